"""Who may reach a home's pages: this machine, and when asked, the home network."""

import ipaddress
import socket
from collections.abc import Collection
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from bedside_proto.errors import InputError

LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")

_ROUTES = Path("/proc/net/route")
_VIRTUAL = ("br-", "docker", "lxc", "podman", "tap", "tun", "utun", "veth", "virbr", "vmnet", "wg")


def lan_address() -> str | None:
    """This machine's private IPv4 address, on the interface that leads to the router if any."""
    states, routed = psutil.net_if_stats(), _routed_interfaces()
    found = [
        (name not in routed, str(address))
        for name, entries in psutil.net_if_addrs().items()
        if name in states and states[name].isup and not name.startswith(_VIRTUAL)
        for address in (
            ipaddress.ip_address(e.address) for e in entries if e.family == socket.AF_INET
        )
        if address.is_private and not (address.is_loopback or address.is_link_local)
    ]
    return min(found)[1] if found else None


def check_lan_address(address: str) -> None:
    try:
        parsed = ipaddress.IPv4Address(address)
    except ValueError:
        parsed = None
    if parsed is None or parsed.is_global or parsed.is_unspecified or parsed.is_multicast:
        raise InputError(
            f"{address!r} is not an address on a home network, such as 192.168.1.20. "
            "Leave --lan-address out, and Bedside finds this machine's."
        )


def is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port)).close()
    except (OSError, OverflowError, TypeError):
        return False
    return True


class OnlyFromHome:
    """Refuses a caller from the internet, and a request that names another site.

    The first would come through a port that a router forwards. The second comes from a web page
    whose owner has pointed its name at this address, to read our pages as its own.
    """

    def __init__(self, app: ASGIApp, names: Collection[str]) -> None:
        self._app, self._names = app, names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app, name = self._app, None
        with suppress(ValueError):
            name = urlsplit(f"//{Headers(scope=scope).get('host', '')}").hostname
        if not scope.get("client") or ipaddress.ip_address(scope["client"][0]).is_global:
            app = PlainTextResponse("Bedside answers only at home.", HTTPStatus.FORBIDDEN)
        elif name not in self._names:
            refusal = "Open Bedside by the address that `bedside home` printed."
            app = PlainTextResponse(refusal, HTTPStatus.MISDIRECTED_REQUEST)
        await app(scope, receive, send)


def _routed_interfaces() -> set[str]:
    try:
        rows = [line.split() for line in _ROUTES.read_text().splitlines()]
    except OSError:  # not Linux
        return set()
    return {row[0] for row in rows if row[1:2] == ["00000000"]}
