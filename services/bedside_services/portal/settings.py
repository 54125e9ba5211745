"""The portal's settings."""

from urllib.parse import urlsplit

from pydantic import Field, field_validator

from bedside_proto.channels import is_loopback
from bedside_proto.errors import InputError
from bedside_services.runtime.address_policy import AddressPolicy
from bedside_services.runtime.settings import DatabaseSettings, ServiceSettings
from bedside_services.store.beds.addresses import Channel


class PortalSettings(ServiceSettings, DatabaseSettings, AddressPolicy):
    port: int = Field(8080, ge=0, le=65535)
    public_url: str | None = None  # as browsers reach it; by default, the port on this machine
    trusted_proxies: str = ""  # addresses or networks, by commas, whose X-Forwarded-For is true
    session_hours: float = Field(7 * 24, gt=0, le=365 * 24)
    # Not MQTT: the broker is the whole fleet's, so a topic could be another bed's or a device's.
    caregiver_channels: str = "push,sms,whatsapp,voice,email,webhook"
    upload_mb: float = Field(250, ge=0)  # 0 turns uploads off
    upload_seconds: float = Field(120, gt=0)  # to score one
    upload_memory_mb: int = Field(1000, gt=0)  # a night of ECG in 190 MB of text peaks at 620

    @field_validator("caregiver_channels")
    @classmethod
    def _names_channels(cls, names: str) -> str:
        if not set(names.replace(",", " ").split()) <= {*Channel, "none"}:
            raise ValueError(f"write none, or some of {', '.join(Channel)}")
        return names

    @field_validator("public_url")
    @classmethod
    def _is_an_origin(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url.rstrip("/"))
        if parts.scheme not in ("http", "https") or not parts.hostname or any(parts[2:]):
            raise ValueError("write it as in https://bedside.example.org, with no path")
        return parts.geturl()

    @property
    def url(self) -> str:
        scheme = "https" if self.tls_cert_file else "http"
        return self.public_url or f"{scheme}://127.0.0.1:{self.port}"

    @property
    def https(self) -> bool:
        """Whether browsers come over TLS, be it ours or a proxy's."""
        return self.url.startswith("https:")

    def check(self) -> None:
        self.tls_files()  # refuses plaintext off loopback
        if not (
            self.https or self.allow_plaintext or is_loopback(urlsplit(self.url).hostname or "")
        ):
            raise InputError(
                f"Passwords would reach {self.url} unencrypted. Give BEDSIDE_PUBLIC_URL an https "
                "address, or set BEDSIDE_ALLOW_PLAINTEXT=true."
            )
