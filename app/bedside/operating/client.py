"""The connection to control, with its refusals in words."""

import getpass
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import grpc
from pydantic import SecretStr

from bedside_proto.channels import bearer
from bedside_proto.errors import InputError
from bedside_proto.v1 import fleet_pb2, rollouts_pb2
from bedside_proto.v1.fleet_pb2_grpc import FleetServiceStub
from bedside_proto.v1.rollouts_pb2_grpc import RolloutServiceStub
from bedside_services.runtime.settings import ChannelSettings

_TIMEOUT_S = 300  # erasing years of a bed, or sending a large bundle
_NOT_THE_CALLER = (
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.INTERNAL,
    grpc.StatusCode.UNKNOWN,
    grpc.StatusCode.CANCELLED,
)


class ClientSettings(ChannelSettings):
    control: str = "127.0.0.1:50053"
    operator_token: SecretStr | None = None


class Control:
    """Its stubs send the token and a time-out with each call.

    It also holds their messages, which are too slow to import at the top of a command's module.
    """

    fleet_pb = fleet_pb2
    rollouts_pb = rollouts_pb2

    def __init__(self, channel: grpc.Channel, token: str) -> None:
        self.fleet = FleetServiceStub(channel)
        self.rollouts = RolloutServiceStub(channel)
        actor = ("bedside-actor-bin", _user().encode(errors="replace"))
        for stub in (self.fleet, self.rollouts):
            for name, call in vars(stub).items():
                setattr(
                    stub, name, partial(call, metadata=(*bearer(token), actor), timeout=_TIMEOUT_S)
                )


@contextmanager
def connect(settings: ClientSettings | None = None) -> Iterator[Control]:
    settings = settings or ClientSettings.from_environment()
    if settings.operator_token is None:
        raise InputError(
            "Set BEDSIDE_OPERATOR_TOKEN to the token that control runs with, and BEDSIDE_CONTROL "
            f"to its address if that is not {settings.control}. At home, start `bedside home` "
            "instead, with the same BEDSIDE_STATE_DIR if you set one."
        )
    with settings.channel_to(settings.control) as channel:
        try:
            yield Control(channel, settings.operator_token.get_secret_value().strip())
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                raise InputError(
                    f"The service at {settings.control} is not control, or is an older release. "
                    "Check BEDSIDE_CONTROL."
                ) from None
            if error.code() not in _NOT_THE_CALLER:
                raise InputError(error.details()) from None
            print(f"The call to control at {settings.control} failed:", file=sys.stderr)
            print(error.details(), file=sys.stderr)
            if error.code() == grpc.StatusCode.UNAVAILABLE:
                print("Check BEDSIDE_CONTROL and BEDSIDE_TLS_CA_FILE.", file=sys.stderr)
            raise SystemExit(1) from None
        except UnicodeError:
            raise InputError("An argument holds bytes that are not text in UTF-8.") from None


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # a container's user may have no name
        return ""
