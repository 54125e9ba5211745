"""WhatsApp, SMS and calls, through Twilio."""

import json
from collections.abc import Callable
from contextlib import closing
from http import HTTPStatus
from typing import Any

import requests
from twilio.base.exceptions import TwilioRestException
from twilio.http.http_client import TwilioHttpClient
from twilio.rest import Client
from twilio.twiml.voice_response import VoiceResponse
from urllib3.exceptions import MaxRetryError

from bedside_services.alerting.channels.result import Result, not_set_up
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.store.alerts.deliveries import Attempt, Outcome
from bedside_services.store.beds.addresses import Channel

ACKNOWLEDGE_KEY = "1"

# Left alone, Twilio would keep a queued message for ten hours and send a night's alert at noon.
_WAKING_VALIDITY_S = 15 * 60
_NOTICE_VALIDITY_S = 60 * 60
_RING_S = 45
_OUTSIDE_WINDOW = "63016"
_STATUSES = {
    **dict.fromkeys(("delivered", "read", "completed"), Outcome.DELIVERED),
    **dict.fromkeys(("busy", "no-answer"), Outcome.FAILED),
    **dict.fromkeys(("failed", "undelivered", "canceled"), Outcome.REFUSED),
}
_PASSING_CODES = ("30001", "63018")  # a full queue, and a limit on the rate


class Phone:
    def __init__(self, settings: AlertingSettings) -> None:
        self._settings = settings

    def sms(self, message: Message) -> Result:
        sender = self._settings.twilio_from
        return self._text(message, "twilio_from", to=message.to, from_=sender, body=_body(message))

    def whatsapp(self, message: Message) -> Result:
        content = {"body": _body(message)}
        if template := self._settings.twilio_whatsapp_template:
            words = message.words
            # WhatsApp refuses an empty variable.
            variables = {"1": words.title, "2": words.text, "3": message.link_line or "-"}
            content = {"content_sid": template, "content_variables": json.dumps(variables)}
        sender = (self._settings.twilio_whatsapp_from or "").removeprefix("whatsapp:")
        ends = {"to": f"whatsapp:{message.to}", "from_": f"whatsapp:{sender}"}
        return self._text(message, "twilio_whatsapp_from", **ends, **content)

    def call(self, message: Message) -> Result:
        speech = f"This is Bedside. {message.words.title}. {message.words.text}"
        twiml = VoiceResponse()
        twiml.pause(length=1)
        if message.wakes and (action := self._callback("key", message)):
            gather = twiml.gather(action=action, num_digits=1)
            gather.say(f"{speech} Press {ACKNOWLEDGE_KEY} if you are seeing to it.", loop=3)
        else:
            twiml.say(speech, loop=2)
        fields: dict[str, object] = {"to": message.to, "from_": self._settings.twilio_from}
        fields |= {"timeout": _RING_S, "twiml": str(twiml), **self._status_callback(message)}
        if "status_callback" in fields:  # by default, Twilio tells only of a call's end
            fields["status_callback_event"] = ["initiated", "completed"]
        return self._request(lambda client: client.calls.create(**fields), "twilio_from")

    def check(self, attempt: Attempt) -> Result:
        """Ask what became of a message or call, as its callback may never come."""
        sid, is_call = attempt.provider_id, attempt.address.channel == Channel.VOICE
        result = self._request(lambda c: (c.calls if is_call else c.messages)(sid).fetch())
        # If the question failed, that says nothing of the message.
        return result if result.provider_id else Result(Outcome.ACCEPTED)

    def _text(self, message: Message, sender_setting: str, **fields: object) -> Result:
        fields["validity_period"] = _WAKING_VALIDITY_S if message.wakes else _NOTICE_VALIDITY_S
        fields |= self._status_callback(message)
        return self._request(lambda client: client.messages.create(**fields), sender_setting)

    def _status_callback(self, message: Message) -> dict[str, str]:
        url = self._callback("status", message)
        return {"status_callback": url} if url else {}

    def _callback(self, what: str, message: Message) -> str | None:
        # It names our attempt, as it may come before Twilio's answer, or when that was lost.
        base = self._settings.twilio_callback_url
        return base and f"{base}/twilio/{what}/{message.attempt_id}"

    def _request(self, ask: Callable[[Any], Any], *needs: str) -> Result:
        settings, token = self._settings, self._settings.twilio_auth_token
        missing = settings.missing("twilio_account_sid", "twilio_auth_token", *needs)
        if missing or token is None:
            return not_set_up(missing)
        # A client keeps its last answer in a field, so threads can't share one.
        http = TwilioHttpClient(timeout=settings.send_timeout_s)
        client = Client(settings.twilio_account_sid, token.get_secret_value(), http_client=http)
        client.api.base_url = settings.twilio_api_url
        try:
            with closing(http.session):
                answer = ask(client)
        except TwilioRestException as error:
            status = error.status
            passing = status == HTTPStatus.TOO_MANY_REQUESTS or status >= 500
            detail = f"Twilio answered HTTP {status}{_explained(error.code)}"
            return Result(Outcome.FAILED if passing else Outcome.REFUSED, detail)
        except requests.RequestException as error:  # its text holds the account's id
            cause = type(error).__name__
            if error.args and isinstance(error.args[0], MaxRetryError):
                return Result(Outcome.FAILED, f"Could not connect to Twilio ({cause}).")
            return Result(Outcome.UNKNOWN, f"Twilio gave no answer ({cause}).")
        return from_status(answer.status, getattr(answer, "error_code", None), answer.sid)


def from_status(status: str, error_code: int | str | None, sid: str | None) -> Result:
    """The meaning of a message's or a call's status, from an answer or a callback."""
    outcome = _STATUSES.get(status, Outcome.ACCEPTED)
    if outcome in (Outcome.ACCEPTED, Outcome.DELIVERED):
        return Result(outcome, provider_id=sid, ended_call=status == "completed")
    outcome = Outcome.FAILED if str(error_code) in _PASSING_CODES else outcome
    return Result(outcome, f"Twilio reports {status}{_explained(error_code)}", sid)


def _explained(code: int | str | None) -> str:
    if not code:
        return "."
    if str(code) == _OUTSIDE_WINDOW:
        return (
            f", error {code}: WhatsApp takes only an approved template unless the contact wrote "
            "in the last 24 hours. Set BEDSIDE_TWILIO_WHATSAPP_TEMPLATE."
        )
    return f", error {code}: see https://www.twilio.com/docs/errors/{code}"


def _body(message: Message) -> str:
    words = message.words
    return f"{words.title}.\n{words.text}\n{message.link_line or 'From Bedside.'}"
