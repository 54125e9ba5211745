"""Where an address that a caregiver entered may lead: to listed services, on public hosts."""

import ipaddress
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from bedside_proto.errors import InputError
from bedside_services.runtime.settings import Settings
from bedside_services.store.beds.addresses import Address, Channel, is_nearby

# Apprise's other options can name files to read, further hosts, retries or long time-outs.
_PUSH_OPTIONS = ("auth", "token")
_CARRY_IPV4 = [ipaddress.ip_network(net) for net in ("::/96", "::ffff:0:0/96", "64:ff9b::/96")]
_INTERNAL = "This address leads to a private network, which the operator does not allow."

_blocked: ContextVar[list[object] | None] = ContextVar("blocked", default=None)


class AddressPolicy(Settings):
    allow_private_addresses: bool = False
    push_schemes: str = "ntfy,ntfys,gotify,gotifys,pover,pbul,tgram"

    def check_address(self, address: Address) -> None:
        """Refuse what its text shows to be forbidden. `guarding` sees where a name leads."""
        if address.trusted:
            return
        if address.channel == Channel.PUSH:
            url, schemes = urlsplit(address.target), self.push_schemes.replace(",", " ").split()
            if url.scheme not in schemes:
                raise InputError(f"A push address here begins with one of {', '.join(schemes)}.")
            if any(name not in _PUSH_OPTIONS for name, _ in parse_qsl(url.query, True)) or (
                ";" in url.query or url.fragment
            ):
                raise InputError(
                    f"A push address takes only {' and '.join(_PUSH_OPTIONS)} after ?."
                )
        if address.host and is_nearby(address.host) and not self.allow_private_addresses:
            raise InputError(_INTERNAL)

    @contextmanager
    def guarding(self, address: Address) -> Iterator[None]:
        """Within it, this thread connects only where the address may lead, or InputError follows.

        The check is made on each connection, so a name that changes its answer gains nothing.
        """
        self.check_address(address)
        if address.trusted or self.allow_private_addresses:
            yield
            return
        _watch_connections()
        blocked: list[object] = []
        token = _blocked.set(blocked)
        try:
            yield
        finally:
            _blocked.reset(token)
        if blocked:
            raise InputError(_INTERNAL)


def is_public(ip: str) -> bool:
    try:
        address = ipaddress.ip_address(ip)
    except ValueError:
        return False
    if isinstance(address, ipaddress.IPv6Address):
        if address.is_site_local:
            return False
        carried = any(address in network for network in _CARRY_IPV4)
        inner = ipaddress.IPv4Address(int(address) & 0xFFFFFFFF) if carried else address.sixtofour
        address = inner or address
    return address.is_global and not address.is_multicast


@cache
def _watch_connections() -> None:
    """Apprise takes no transport of ours, but Python announces every connection before it."""

    def refuse_private(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "socket.connect" and (blocked := _blocked.get()) is not None:
            sock, to = arguments
            if sock.family not in (socket.AF_INET, socket.AF_INET6) or not is_public(to[0]):
                blocked.append(to)
                raise ConnectionRefusedError(_INTERNAL)

    sys.addaudithook(refuse_private)
