"""Settings from BEDSIDE_* environment variables."""

from pathlib import Path
from typing import Any, Literal, Self

import grpc
from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

from bedside_proto.channels import is_loopback, open_channel
from bedside_proto.errors import InputError
from bedside_services.runtime.state_dir import state_dir

HUNG_AFTER_S = 120.0  # twice a step of scoring in which every model's server hangs


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BEDSIDE_", env_ignore_empty=True, frozen=True)

    @classmethod
    def from_environment(cls, **fixed: Any) -> Self:
        """What is `fixed` holds whatever the environment says."""
        try:
            return cls(**fixed)
        except ValidationError as error:
            first = error.errors()[0]  # its value is left out: it may be a secret
            name = f"BEDSIDE_{first['loc'][0]}".upper() if first["loc"] else "A setting"
            raise InputError(f"{name} is not valid: {first['msg']}.") from None
        except SettingsError as error:
            raise InputError(f"A BEDSIDE_* setting is not valid JSON: {error}.") from None


class DatabaseSettings(Settings):
    database_url: SecretStr | None = None  # without one, PostgreSQL is embedded
    database_connections: int = Field(8, ge=2)
    state_dir: Path = Field(default_factory=state_dir)


class ChannelSettings(Settings):
    tls_ca_file: Path | None = None  # trusted when calling other services
    allow_plaintext: bool = False

    def channel_to(self, address: str, *, silence_s: float = 0) -> grpc.Channel:
        tls = False if self.allow_plaintext and self.tls_ca_file is None else None
        return open_channel(address, ca_file=self.tls_ca_file, tls=tls, silence_s=silence_s)


class ServiceSettings(ChannelSettings):
    host: str = "127.0.0.1"
    health_port: int | None = Field(None, ge=0, le=65535)  # plaintext gRPC health checks
    metrics_port: int | None = Field(None, ge=0, le=65535)
    tls_cert_file: Path | None = None
    tls_key_file: Path | None = None
    hung_after_s: float = Field(HUNG_AFTER_S, ge=5)
    clock_file: Path | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    def check(self) -> None:
        """Refuse what can't work, before anything starts."""

    def tls_files(self) -> tuple[Path, Path] | None:
        """The certificate and key to serve with, or None where plaintext is allowed."""
        if self.tls_cert_file and self.tls_key_file:
            return self.tls_cert_file, self.tls_key_file
        if self.tls_cert_file or self.tls_key_file:
            raise InputError("Set both BEDSIDE_TLS_CERT_FILE and BEDSIDE_TLS_KEY_FILE, or neither.")
        if self.allow_plaintext or is_loopback(self.host):
            return None
        raise InputError(
            f"Listening on {self.host} needs TLS. Set BEDSIDE_TLS_CERT_FILE and "
            "BEDSIDE_TLS_KEY_FILE or, behind a proxy that encrypts, BEDSIDE_ALLOW_PLAINTEXT=true."
        )
