"""How every client reaches a Bedside service: TLS, unless the service is on this machine."""

import ipaddress
from pathlib import Path
from typing import cast

import grpc

from bedside_proto.errors import InputError
from bedside_proto.renewing_channel import RenewingChannel

CLIENT_OPTIONS = (
    # Without it, a channel to a headless Kubernetes Service sticks to one pod.
    ("grpc.service_config", '{"loadBalancingConfig": [{"round_robin": {}}]}'),
    # gRPC's own back-off grows to two minutes, long after a restarted service is back.
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 5000),
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def open_channel(
    address: str, *, ca_file: Path | None = None, tls: bool | None = None, silence_s: float = 0
) -> grpc.Channel:
    """A channel to `host:port`. By default it is plaintext only on loopback with no CA file.

    With `silence_s`, a server that has answered no ping for so long during a call is dropped.
    """
    options: tuple[tuple[str, object], ...] = CLIENT_OPTIONS
    if silence_s:
        limits = ("keepalive_time_ms", "keepalive_timeout_ms", "http2.ping_timeout_ms")
        options += tuple((f"grpc.{name}", round(1000 * silence_s / 2)) for name in limits)
    if tls is None:
        host = address.removeprefix("dns:///").rpartition(":")[0]
        tls = ca_file is not None or not is_loopback(host)
    if not tls:
        return grpc.insecure_channel(address, options)

    def trusting(roots: bytes | None) -> grpc.Channel:
        return grpc.secure_channel(address, grpc.ssl_channel_credentials(roots), options)

    if ca_file is None:
        return trusting(None)
    return cast(grpc.Channel, RenewingChannel(ca_file, read_pem(ca_file), trusting))


def read_pem(path: Path) -> bytes:
    try:
        pem = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} can't be read: {error.strerror}.") from None
    if b"-----BEGIN" not in pem:
        raise InputError(f"{path} is not a certificate or key in PEM form.")
    return pem


def bearer(token: str) -> tuple[tuple[str, str], ...]:
    """The metadata of a call made with this token."""
    if not (token.isascii() and token.isprintable()):
        raise InputError("The token holds characters that no token has. Copy it again.")
    return (("authorization", f"Bearer {token}"),)
