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
from bedside_services.runtime.progress import Progress
from bedside_services.runtime.settings import HUNG_AFTER_S, ServiceSettings

LIVENESS = "liveness"  # serves unless a loop hangs; the unnamed check is readiness

_log = logging.getLogger(__name__)
_READY = prometheus_client.Gauge("bedside_ready", "1 while the readiness probe passes")
_STATUS = health_pb2.HealthCheckResponse


class Lifecycle:
    """One service's. It runs until `stopping` is set, and sets that itself if a part of it dies.

    It is ready while each of its loops has the database, and has done a step within half of
    `hung_after_s`. It is live until one has not moved at all for `hung_after_s`.
    """

    def __init__(
        self, stopping: threading.Event | None = None, *, hung_after_s: float = HUNG_AFTER_S
    ) -> None:
        self.stopping = stopping or threading.Event()
        self.health = _Health(self)
        self._hung_after_s = hung_after_s
        self._loops: list[Progress] = []
        self._serving = False

    @property
    def ready(self) -> bool:
        within_s = self._hung_after_s / 2
        return self._serving and all(loop.has_succeeded(within_s) for loop in self._loops)

    @property
    def hung(self) -> list[str]:
        return [loop.name for loop in self._loops if not loop.has_moved(self._hung_after_s)]

    def set_ready(self, ready: bool = True) -> None:
        """Whether it is to serve at all. Its loops have their say too."""
        self._serving = ready
        self.health.refresh()

    def follow(self, name: str) -> Progress:
        """From now on, the probes depend on this loop."""
        self._loops.append(progress := Progress(name, self.health.refresh))
        self.set_ready()
        return progress


class _Health(health.HealthServicer):  # type: ignore[misc]
    """Each probe is judged afresh, since a loop that hangs can't say so."""

    def __init__(self, lifecycle: Lifecycle) -> None:
        super().__init__()
        self._lifecycle = lifecycle
        self._judging = threading.Lock()
        self._ready, self._live = False, True
        self.set("", _STATUS.NOT_SERVING)
        self.set(LIVENESS, _STATUS.SERVING)

    def Check(
        self, request: health_pb2.HealthCheckRequest, context: grpc.ServicerContext
    ) -> health_pb2.HealthCheckResponse:
        self.refresh()
        return super().Check(request, context)

    def refresh(self) -> None:
        with self._judging:
            ready, hung = self._lifecycle.ready, self._lifecycle.hung
            if ready != self._ready:
                self.set("", _STATUS.SERVING if ready else _STATUS.NOT_SERVING)
                _log.info("ready" if ready else "not ready")
            if bool(hung) == self._live:
                self.set(LIVENESS, _STATUS.NOT_SERVING if hung else _STATUS.SERVING)
                _log.warning("a loop hangs" if hung else "no loop hangs", extra={"loops": hung})
            self._ready, self._live = ready, not hung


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
