"""JSON over HTTP, signed as the Standard Webhooks specification has it."""

import base64
import hmac
import json

import httpx

from bedside_services.alerting.channels.result import Result, from_http_error, not_set_up
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings, signing_key
from bedside_services.store.alerts.deliveries import Outcome


class Webhook:
    def __init__(self, settings: AlertingSettings) -> None:
        self._settings = settings
        self._tls = httpx.create_ssl_context()

    def send(self, message: Message) -> Result:
        secret = self._settings.webhook_secret
        if secret is None:
            return not_set_up(self._settings.missing("webhook_secret"))
        body = json.dumps(message.fields()).encode()
        key, timestamp = str(message.delivery.key), str(int(message.now.timestamp()))
        signed = hmac.digest(signing_key(secret), f"{key}.{timestamp}.".encode() + body, "sha256")
        headers = {
            "content-type": "application/json",
            "user-agent": "bedside",
            "webhook-id": key,
            "webhook-timestamp": timestamp,
            "webhook-signature": f"v1,{base64.b64encode(signed).decode()}",
        }
        # Streamed, so that the answer's body, which may have no end, is never read.
        request = httpx.stream(
            "POST",
            message.to,
            content=body,
            headers=headers,
            timeout=self._settings.send_timeout_s,
            verify=self._tls,
        )
        try:
            with request as response:
                if response.is_success:
                    return Result(Outcome.DELIVERED)
                return from_http_error(response.status_code)
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            return Result(Outcome.FAILED, f"Could not connect: {error}")
        except httpx.TransportError as error:
            return Result(Outcome.UNKNOWN, f"The receiver gave no answer ({type(error).__name__}).")
