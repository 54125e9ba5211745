"""Where a message can go."""

import ipaddress
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from urllib.parse import urlsplit

from psycopg.types.json import Jsonb

from bedside_proto.errors import InputError

_MAX_LENGTH = 1000
_PHONE = re.compile(r"\+[1-9][0-9]{6,14}")  # E.164
_EMAIL = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[\w-]+(\.[\w-]+)*", re.A)
_TOPIC = re.compile(r"[\w.-]+(/[\w.-]+)*", re.A)
_HOME_DOMAINS = (".local", ".lan", ".internal", ".home.arpa", ".svc")


class Channel(StrEnum):
    WHATSAPP = "whatsapp"
    SMS = "sms"
    VOICE = "voice"
    EMAIL = "email"
    WEBHOOK = "webhook"
    MQTT = "mqtt"


@dataclass(frozen=True)
class Address:
    channel: Channel
    target: str  # a phone number, an e-mail address, a URL or a topic

    @property
    def shown(self) -> str:
        """The target without a webhook's password and path, which are often secrets."""
        if self.channel != Channel.WEBHOOK:
            return self.target
        url = urlsplit(self.target)
        return f"{url.scheme}://{url.netloc.rpartition('@')[2]}/…"


Route = tuple[Address, ...]  # in the order in which they are tried


def parse_address(channel: str, target: str) -> Address:
    """Check an address as an operator typed it."""
    if channel not in list(Channel):
        raise InputError(f"There is no channel {channel!r}. Choose one of {', '.join(Channel)}.")
    kind, target = Channel(channel), target.strip()
    if len(target) > _MAX_LENGTH:
        raise InputError(f"The {kind} address is longer than {_MAX_LENGTH} characters.")
    match kind:
        case Channel.WEBHOOK:
            _check_url(target)
        case Channel.EMAIL:
            if not _EMAIL.fullmatch(target):
                raise InputError(f"{target!r} is not an e-mail address such as ana@example.org.")
        case Channel.MQTT:
            if not _TOPIC.fullmatch(target):
                raise InputError(
                    f"{target!r} is not an MQTT topic such as home/hall/chime. "
                    "Use letters, digits, '.', '-' and '_' between the slashes."
                )
        case _:
            number = re.sub(r"[ ().-]", "", target)
            if "(0)" in target or not _PHONE.fullmatch(number):
                raise InputError(
                    f"{target!r} is not a full phone number. Write it as it is dialled from "
                    "abroad, with + and the country code, as in +12025550123."
                )
            target = number
    return Address(kind, target)


def route_json(route: Route) -> Jsonb:
    return Jsonb([[address.channel, address.target] for address in route])


def route_from(stored: Iterable[Sequence[str]]) -> Route:
    return tuple(Address(Channel(channel), target) for channel, target in stored)


def _check_url(target: str) -> None:
    try:
        url = urlsplit(target)
        host = url.hostname if url.port != 0 else None
    except ValueError:
        host = None
    if not host or url.scheme not in ("http", "https") or not re.fullmatch(r"[!-~]+", target):
        raise InputError("A webhook's address is a URL such as https://example.org/hook.")
    if url.scheme == "http" and not _is_nearby(host):
        raise InputError(f"A webhook to {host} would cross the internet unencrypted. Use https://.")


def _is_nearby(host: str) -> bool:
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_HOME_DOMAINS)
