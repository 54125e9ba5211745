"""Push messages to a phone, through Apprise: ntfy, Gotify, Pushover, Telegram and others."""

import logging
import re
from contextvars import ContextVar
from urllib.parse import quote, urlencode, urlsplit

from bedside_services.alerting.channels.result import Result, from_http_error
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.store.alerts.deliveries import Outcome

# Each service's words for the priority of a notice, a waking alert and an urgent one.
_PRIORITIES = {
    "ntfy": ("default", "high", "max"),
    "gotify": ("normal", "high", "emergency"),
    "pover": ("normal", "high", "high"),  # its emergency repeats until answered in its own app
}
_LINK_OPTIONS = {"ntfy": "click", "pover": "url"}
_HTTP_STATUS = re.compile(r"error=(\d{3})")

_statuses: ContextVar[list[int]] = ContextVar("statuses")


def _read_status(record: logging.LogRecord) -> bool:
    """Apprise says why a send failed only in its log. That quotes secrets, so it ends here."""
    _statuses.get([]).extend(map(int, _HTTP_STATUS.findall(record.getMessage())))
    return False


logging.getLogger("apprise").addFilter(_read_status)
logging.getLogger("apprise").setLevel(logging.WARNING)


class Push:
    def __init__(self, settings: AlertingSettings) -> None:
        self._settings = settings

    def send(self, message: Message) -> Result:
        # Imported here, since its plug-ins take 30 MB.
        from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyType
        from apprise.conversion import convert_between

        asset = AppriseAsset(app_id="Bedside", app_desc="Bedside", image_url_mask="")
        service = Apprise.instantiate(self._url(message), asset=asset)
        if service is None:
            return Result(Outcome.REFUSED, "Apprise can't read this address. Check its form.")
        words, form = message.words, service.resolve_format(NotifyFormat.TEXT)
        title, body = words.title, f"{words.text}\n{message.link_line}".strip()
        if form != NotifyFormat.TEXT:  # only a body is escaped, and a name must stay text
            title, body = "", f"{title}\n{body}"
            body = convert_between(NotifyFormat.TEXT, form, body)  # type: ignore[no-untyped-call]
        kind = NotifyType.WARNING if message.wakes else NotifyType.INFO
        statuses: list[int] = []
        _statuses.set(statuses)
        # The service itself, since `Apprise.notify` would leave this thread and its guard.
        if service.notify(body=body, title=title, notify_type=kind, body_format=form):
            return Result(Outcome.DELIVERED)
        if statuses:
            return from_http_error(statuses[-1])
        return Result(Outcome.FAILED, "The push service is out of reach, or gave no answer.")

    def _url(self, message: Message) -> str:
        service = urlsplit(message.to).scheme.removesuffix("s")
        timeout_s = self._settings.send_timeout_s
        options: dict[str, object] = {"cto": timeout_s, "rto": timeout_s, "redirect": "no"}
        if service in _PRIORITIES and (message.wakes or "priority=" not in message.to):
            options["priority"] = _PRIORITIES[service][message.wakes + message.urgent]
        if service in _LINK_OPTIONS and (link := message.ack_url or message.url):
            options[_LINK_OPTIONS[service]] = link
        return (
            f"{message.to}{'&' if '?' in message.to else '?'}{urlencode(options, quote_via=quote)}"
        )
