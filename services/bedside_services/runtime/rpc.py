"""Serving gRPC: TLS, health, reflection, metrics, and the one map from errors to status codes."""

import functools
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NoReturn, TypeVar

import grpc
import psycopg
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import Counter, Histogram

from bedside_proto.errors import InputError
from bedside_services.runtime.certificates import served_certificate
from bedside_services.runtime.lifecycle import Lifecycle, bind
from bedside_services.runtime.settings import ServiceSettings

_Servicer = TypeVar("_Servicer")
_Request = TypeVar("_Request")
_Response = TypeVar("_Response")
_Method = Callable[[_Servicer, _Request, grpc.ServicerContext], _Response]

_STOP_GRACE_S = 10

_log = logging.getLogger(__name__)
_CALLS = Counter("bedside_rpc_calls", "gRPC calls answered", ["method", "code"])
_SECONDS = Histogram("bedside_rpc_seconds", "Time to answer a gRPC call", ["method"])


class Refused(Exception):
    """A call that is answered with this status, and this message."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(message)
        self.code = code


def rpc(method: _Method[_Servicer, _Request, _Response]) -> _Method[_Servicer, _Request, _Response]:
    """Measure a servicer's method, and answer its errors with the right status."""
    name = method.__name__
    succeeded, seconds = _CALLS.labels(name, "OK"), _SECONDS.labels(name)

    @functools.wraps(method)
    def answer(self: _Servicer, request: _Request, context: grpc.ServicerContext) -> _Response:
        started = time.perf_counter()
        try:
            response = method(self, request, context)
        except Exception as error:
            _abort(name, error, context)
        finally:
            seconds.observe(time.perf_counter() - started)
        succeeded.inc()
        return response

    return answer


def _abort(method: str, error: Exception, context: grpc.ServicerContext) -> NoReturn:
    match error:
        case Refused():
            code, message = error.code, str(error)
        case InputError():
            code, message = grpc.StatusCode.INVALID_ARGUMENT, str(error)
        case psycopg.OperationalError():
            code, message = grpc.StatusCode.UNAVAILABLE, "The database is out of reach. Try again."
        case _:
            _log.error("a call failed", exc_info=error, extra={"method": method})
            code, message = grpc.StatusCode.INTERNAL, "The service failed; its log has the cause."
    _CALLS.labels(method, code.name).inc()
    context.abort(code, message)


def bearer_token(context: grpc.ServicerContext) -> str:
    for key, value in context.invocation_metadata():
        if key == "authorization" and isinstance(value, str) and value[:7].lower() == "bearer ":
            return value[7:].strip()
    raise Refused(
        grpc.StatusCode.UNAUTHENTICATED, "The call has no token. Send 'authorization: Bearer …'."
    )


@contextmanager
def serving(
    settings: ServiceSettings,
    lifecycle: Lifecycle,
    port: int,
    add_servicers: Callable[[grpc.Server], None],
    *,
    names: Sequence[str],
    threads: int,
    connection_age_s: int = 300,
) -> Iterator[None]:
    """Serve while the block runs, then let calls under way finish.

    After `connection_age_s` a client reconnects, and so finds replicas that were added since.
    """
    options = (
        ("grpc.so_reuseport", 0),  # a second server on the port is a mistake, not a replica
        ("grpc.max_connection_age_ms", 1000 * connection_age_s),
        ("grpc.http2.bdp_probe", 0),  # a ping after each call, to size windows that we never fill
    )
    with (
        served_certificate(settings.tls_files()) as certificate,
        ThreadPoolExecutor(threads) as executor,
    ):
        credentials = certificate.grpc_credentials() if certificate else None
        server = grpc.server(executor, options=options)
        add_servicers(server)
        health_pb2_grpc.add_HealthServicer_to_server(lifecycle.health, server)
        reflection.enable_server_reflection(
            [*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server
        )
        port = bind(server, settings.host, port, credentials)
        server.start()
        _log.info("listening", extra={"port": port, "tls": credentials is not None})
        try:
            yield
        finally:
            lifecycle.set_ready(False)
            server.stop(_STOP_GRACE_S).wait()
