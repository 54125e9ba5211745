"""A service's life: whether it is ready, when it stops, and the ports that tell of it."""

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import grpc
import prometheus_client
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

from bedside_proto.errors import InputError
from bedside_services.runtime.certificates import reporting_authorities
from bedside_services.runtime.settings import ServiceSettings

LIVENESS = "liveness"  # serves while the process does; the unnamed check is readiness

_log = logging.getLogger(__name__)
_READY = prometheus_client.Gauge("bedside_ready", "1 while the readiness probe passes")
_STATUS = health_pb2.HealthCheckResponse


class Lifecycle:
    """One service's. It runs until `stopping` is set, and sets that itself if a part of it dies."""

    def __init__(self, stopping: threading.Event | None = None) -> None:
        self.stopping = stopping or threading.Event()
        self.health = health.HealthServicer()
        self.health.set(LIVENESS, _STATUS.SERVING)
        self.health.set("", _STATUS.NOT_SERVING)
        self.ready = False

    def set_ready(self, ready: bool = True) -> None:
        if ready != self.ready:
            self.ready = ready
            self.health.set("", _STATUS.SERVING if ready else _STATUS.NOT_SERVING)
            _log.info("ready" if ready else "not ready")


@contextmanager
def serving_probes(settings: ServiceSettings, lifecycle: Lifecycle) -> Iterator[None]:
    """Serve the service's health and the whole process's metrics while the block runs."""
    with ExitStack() as stack:
        if settings.tls_ca_file:
            stack.enter_context(reporting_authorities(settings.tls_ca_file))
        if settings.health_port is not None:
            server = grpc.server(ThreadPoolExecutor(2), options=[("grpc.so_reuseport", 0)])
            health_pb2_grpc.add_HealthServicer_to_server(lifecycle.health, server)
            bind(server, settings.host, settings.health_port)
            server.start()
            stack.callback(server.stop, None)
        if settings.metrics_port is not None:
            try:
                metrics, _ = prometheus_client.start_http_server(
                    settings.metrics_port, settings.host
                )
            except OSError:
                raise port_error(settings.host, settings.metrics_port) from None
            stack.callback(metrics.server_close)
            _READY.set_function(lambda: lifecycle.ready)
        yield
    _log.info("stopped")


def bind(
    server: grpc.Server, host: str, port: int, credentials: grpc.ServerCredentials | None = None
) -> int:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    try:
        if credentials is None:
            return server.add_insecure_port(address)
        return server.add_secure_port(address, credentials)
    except RuntimeError:
        raise port_error(host, port) from None


def port_error(host: str, port: int) -> InputError:
    return InputError(f"Can't listen on {host}, port {port}. Is another program using it?")
