"""Where a message can go."""

import ipaddress
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any
from urllib.parse import urlsplit

from psycopg.types.json import Jsonb

from bedside_proto.errors import InputError

_MAX_LENGTH = 1000
_PHONE = re.compile(r"\+[1-9][0-9]{6,14}")  # E.164
_EMAIL = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[\w-]+(\.[\w-]+)*", re.A)
_TOPIC = re.compile(r"[\w.-]+(/[\w.-]+)*", re.A)
_HOSTED_PUSH = ("ntfy", "ntfys", "gotify", "gotifys")
_NTFY_TOPIC = re.compile(r"/?[A-Za-z0-9_-]{1,64}/?")
_HOME_DOMAINS = (".local", ".lan", ".internal", ".home.arpa", ".svc")


class Channel(StrEnum):
    WHATSAPP = "whatsapp"
    SMS = "sms"
    VOICE = "voice"
    EMAIL = "email"
    WEBHOOK = "webhook"
    MQTT = "mqtt"
    PUSH = "push"


TWILIO = (Channel.WHATSAPP, Channel.SMS, Channel.VOICE)


@dataclass(frozen=True)
class Address:
    channel: Channel
    target: str  # a phone number, an e-mail address, a URL or a topic
    trusted: bool = field(default=True, compare=False)  # the operator entered it, not a caregiver

    @property
    def shown(self) -> str:
        """The target without a URL's password and path, which are often secrets."""
        if self.channel not in (Channel.WEBHOOK, Channel.PUSH):
            return self.target
        url = urlsplit(self.target)
        if self.channel == Channel.PUSH and self.host is None:
            return f"{url.scheme}://…"  # most services have a token where a host would be
        return f"{url.scheme}://{url.netloc.rpartition('@')[2]}/…"

    @property
    def host(self) -> str | None:
        """The server that it names, if it names one."""
        if self.channel not in (Channel.WEBHOOK, Channel.PUSH):
            return None
        url = urlsplit(self.target)
        hosted = url.scheme in _HOSTED_PUSH and url.path.strip("/")
        return url.hostname if hosted or self.channel == Channel.WEBHOOK else None


Route = tuple[Address, ...]  # in the order in which they are tried


def parse_address(channel: str, target: str, *, trusted: bool = True) -> Address:
    """Check an address as it was typed. `AddressPolicy` limits where an untrusted one may lead."""
    if channel not in list(Channel):
        raise InputError(f"There is no channel {channel!r}. Choose one of {', '.join(Channel)}.")
    kind, target = Channel(channel), target.strip()
    if len(target) > _MAX_LENGTH:
        raise InputError(f"The {kind} address is longer than {_MAX_LENGTH} characters.")
    match kind:
        case Channel.WEBHOOK:
            _check_url(target)
        case Channel.PUSH:
            target = _push_url(target)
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
    return Address(kind, target, trusted)


def route_json(route: Route) -> Jsonb:
    return Jsonb([[a.channel, a.target] + ([] if a.trusted else [False]) for a in route])


def route_from(stored: Iterable[Sequence[Any]]) -> Route:
    return tuple(Address(Channel(channel), *rest) for channel, *rest in stored)


def _check_url(target: str) -> None:
    try:
        url = urlsplit(target)
        host = url.hostname if url.port != 0 else None
    except ValueError:
        host = None
    if not host or url.scheme not in ("http", "https") or not re.fullmatch(r"[!-~]+", target):
        raise InputError("A webhook's address is a URL such as https://example.org/hook.")
    if url.scheme == "http" and not is_nearby(host):
        raise InputError(f"A webhook to {host} would cross the internet unencrypted. Use https://.")


def _push_url(target: str) -> str:
    """Apprise's URL. The web address of an ntfy topic, which its app shows, is taken too."""
    target = re.sub(r"^(?:(?:https?|ntfy)://)?(?=ntfy\.sh/)", "ntfys://", target, flags=re.I)
    target = re.sub(r"^http(s?)://", r"ntfy\1://", target)
    try:
        url, host = urlsplit(target), Address(Channel.PUSH, target).host
        sound = re.fullmatch(r"[a-z][a-z0-9]*://[!-~]+", target) and (not host or url.port != 0)
    except ValueError:
        sound = False
    if not sound or not url.netloc:
        raise InputError("A push address is a URL such as https://ntfy.sh/your-own-topic.")
    if url.scheme.startswith("ntfy") and not _NTFY_TOPIC.fullmatch(
        url.path if host else url.netloc
    ):
        raise InputError(
            "An ntfy address ends in one topic of up to 64 letters, digits, '-' or '_', as in "
            "https://ntfy.sh/your-own-topic."
        )
    if host and not url.scheme.endswith("s") and not is_nearby(host):
        raise InputError(
            f"A push message to {host} would cross the internet unencrypted. Use {url.scheme}s://."
        )
    return target


def is_nearby(host: str) -> bool:
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_HOME_DOMAINS)
