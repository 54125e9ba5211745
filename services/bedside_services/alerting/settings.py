"""Alerting's BEDSIDE_* settings. A channel that lacks its own fails with their names."""

import base64
import binascii
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, SecretStr, field_validator

from bedside_services.runtime.address_policy import AddressPolicy
from bedside_services.runtime.settings import DatabaseSettings, ServiceSettings

_MIN_KEY_BYTES = 16

_Url = Annotated[
    str,
    Field(pattern=r"^https?://[^\s/?#]+[^\s?#]*$", max_length=200),
    AfterValidator(lambda url: url.rstrip("/")),
]
_Port = Annotated[int, Field(ge=0, le=65535)]
_TopicPrefix = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+(/[A-Za-z0-9_-]+)*$")]


class AlertingSettings(ServiceSettings, DatabaseSettings, AddressPolicy):
    public_url: _Url | None = None  # the portal's; without it, messages carry no links
    send_timeout_s: float = Field(10, gt=0)
    send_lease_s: float = Field(20, ge=1)  # after a replica dies, until its sends are taken over

    heartbeat_url: SecretStr | None = None
    webhook_secret: SecretStr | None = None

    smtp_host: str | None = None
    smtp_port: _Port = 587
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    smtp_ca_file: Path | None = None
    smtp_username: str | None = None
    smtp_password: SecretStr | None = None
    smtp_from: str | None = Field(None, pattern=r"^[!-?A-~]+@[A-Za-z0-9.-]+$")

    twilio_account_sid: str | None = Field(None, pattern=r"^AC[0-9a-fA-F]{32}$")
    twilio_auth_token: SecretStr | None = None
    twilio_from: str | None = None
    twilio_whatsapp_from: str | None = None
    twilio_whatsapp_template: str | None = Field(None, pattern=r"^HX[0-9a-fA-F]{32}$")
    twilio_api_url: _Url = "https://api.twilio.com"
    twilio_callback_url: _Url | None = None  # under which Twilio reaches /twilio/ on `port`
    port: _Port = 8081

    mqtt_host: str | None = None
    mqtt_port: int = Field(1883, ge=1, le=65535)
    mqtt_tls: bool = False
    mqtt_ca_file: Path | None = None
    mqtt_username: str | None = None
    mqtt_password: SecretStr | None = None
    mqtt_prefix: _TopicPrefix = "bedside"
    mqtt_discovery_prefix: _TopicPrefix = "homeassistant"

    @field_validator("webhook_secret")
    @classmethod
    def _is_a_key(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret and len(signing_key(secret)) < _MIN_KEY_BYTES:
            raise ValueError(f"it needs {_MIN_KEY_BYTES} characters or more")
        return secret

    @field_validator("heartbeat_url")
    @classmethod
    def _is_a_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not re.fullmatch(r"https?://[^\s/?#]+\S*", url.get_secret_value()):
            raise ValueError("it must be an address such as https://example.org/ping")
        return url

    @field_validator("smtp_ca_file", "mqtt_ca_file")
    @classmethod
    def _exists(cls, path: Path | None) -> Path | None:
        if path and not path.is_file():
            raise ValueError(f"there is no file {path}")
        return path

    def missing(self, *names: str) -> list[str]:
        """Those of these settings that are not set, as their variables."""
        return [f"BEDSIDE_{name.upper()}" for name in names if getattr(self, name) is None]


def signing_key(secret: SecretStr) -> bytes:
    """A secret is plain text or, as Standard Webhooks writes it, `whsec_` and base64."""
    text = secret.get_secret_value()
    if not text.startswith("whsec_"):
        return text.encode()
    try:
        return base64.b64decode(text.removeprefix("whsec_"), validate=True)
    except binascii.Error:
        raise ValueError("what follows whsec_ must be base64") from None
