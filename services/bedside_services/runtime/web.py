"""Serving HTTP beside a service's main loop."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp

from bedside_services.runtime.certificates import served_certificate
from bedside_services.runtime.lifecycle import Lifecycle, port_error
from bedside_services.runtime.settings import ServiceSettings

_DRAIN_S = 10


@contextmanager
def serving_http(
    settings: ServiceSettings, lifecycle: Lifecycle, app: ASGIApp, port: int, *, proxies: str = ""
) -> Iterator[None]:
    """Serve while the block runs, then let requests under way finish."""
    config = uvicorn.Config(
        app,
        forwarded_allow_ips=proxies,
        log_config=None,
        access_log=False,  # paths name beds and hold tokens
        server_header=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=_DRAIN_S,
    )
    config.load()
    with served_certificate(settings.tls_files()) as certificate:
        config.ssl = certificate.ssl_context() if certificate else None
        with _running(uvicorn.Server(config), _listen(settings.host, port), lifecycle):
            yield


@contextmanager
def _running(
    server: uvicorn.Server, listener: socket.socket, lifecycle: Lifecycle
) -> Iterator[None]:
    def serve() -> None:
        try:
            server.run([listener])
        finally:
            lifecycle.stopping.set()

    # Off the main thread, uvicorn leaves the signals alone.
    thread = threading.Thread(target=serve, name="http")
    thread.start()
    try:
        yield
    finally:
        lifecycle.set_ready(False)
        server.should_exit = True
        thread.join()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, dualstack_ipv6=host == "::")
    except OSError:
        raise port_error(host, port) from None
    # Connections inherit this. Without it, a page's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
