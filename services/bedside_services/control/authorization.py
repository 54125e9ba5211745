"""Who may call control, and the transaction in which a call runs."""

import functools
import hmac
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

import grpc
import psycopg

from bedside_proto.errors import InputError
from bedside_services.control.decisions import WrongState
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.rpc import Refused, bearer_token, rpc
from bedside_services.store.beds.changes import is_bed_token, lock_bed
from bedside_services.store.beds.records import Bed, find_bed, token_hash
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.users.audit import add_entry

_ACTOR_HEADER = "bedside-actor-bin"
_MAX_ACTOR = 100

_Servicer = TypeVar("_Servicer", bound="OperatorServicer")
_Request = TypeVar("_Request")
_Response = TypeVar("_Response")


@dataclass(frozen=True)
class Call:
    """A change and its audit entry are committed together, or neither is."""

    conn: Connection
    now: datetime
    actor: str

    def audit(self, action: str, details: str = "", *, bed_id: str | None = None) -> int:
        return add_entry(self.conn, self.now, self.actor, action, bed_id, details)

    def bed(self, bed_id: str, *, to_change: bool = False) -> Bed:
        if to_change:
            lock_bed(self.conn, bed_id)
        bed = find_bed(self.conn, bed_id)
        if bed is None:
            raise Refused(
                grpc.StatusCode.NOT_FOUND,
                f"There is no bed {bed_id[:80]!r}. `bedside bed list` shows them all.",
            )
        return bed


class OperatorServicer:
    """The base of the servicers that only the operator may call."""

    def __init__(self, database: Database, clock: Clock, operator_token: str) -> None:
        self._database = database
        self._clock = clock
        self._operator_hash = token_hash(operator_token)  # hashes are of one length

    def check(self, context: grpc.ServicerContext) -> None:
        token = bearer_token(context)
        if hmac.compare_digest(token_hash(token), self._operator_hash):
            return
        with self._database.transaction() as conn:
            if is_bed_token(conn, token, self._clock()):
                raise Refused(
                    grpc.StatusCode.PERMISSION_DENIED,
                    "This is a bed's token, which can only upload. Use the operator's token.",
                )
        raise Refused(
            grpc.StatusCode.UNAUTHENTICATED,
            "This is not the operator's token. Check BEDSIDE_OPERATOR_TOKEN.",
        )

    @contextmanager
    def enter(self, context: grpc.ServicerContext) -> Iterator[Call]:
        self.check(context)
        try:
            with self._database.transaction() as conn:
                yield Call(conn, self._clock(), _actor(context))
        except WrongState as error:
            raise Refused(grpc.StatusCode.FAILED_PRECONDITION, str(error)) from None
        except psycopg.DataError:
            raise InputError(
                "The request holds what can't be stored, such as a NUL character."
            ) from None


def operator_rpc(
    method: Callable[[_Servicer, _Request, Call], _Response],
) -> Callable[[_Servicer, _Request, grpc.ServicerContext], _Response]:
    """An `rpc` that checks the token, and then runs whole in one transaction."""

    @functools.wraps(method)
    def answer(self: _Servicer, request: _Request, context: grpc.ServicerContext) -> _Response:
        with self.enter(context) as call:
            return method(self, request, call)

    return rpc(answer)


def _actor(context: grpc.ServicerContext) -> str:
    for key, value in context.invocation_metadata():
        if key == _ACTOR_HEADER and isinstance(value, bytes):
            name = "".join(filter(str.isprintable, value.decode(errors="replace")))
            return name[:_MAX_ACTOR] or "operator"
    return "operator"
