"""The gateway's settings: a TOML file, then BEDSIDE_EDGE_* variables, then flags."""

import os
import re
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    AwareDatetime,
    Field,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict

from bedside_edge.recording import checked_rate
from bedside_edge.sources.boards import BOARDS, Board
from bedside_edge.sources.boards.port import describe_ports
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

_PREFIX = "BEDSIDE_EDGE_"
_ADDRESS = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+):(\d{1,5})")
_TOKEN = re.compile(r"[!-~]+")  # what a gRPC header can carry
# macOS hides a device's address, and gives it a UUID instead.
_BLUETOOTH = re.compile(
    r"([0-9A-F]{2}[:-]){5}[0-9A-F]{2}|(?P<uuid>[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12})"
)
_PATH_KEYS = ("ca_file", "spool")


def _default_spool() -> Path:
    if folder := os.environ.get("STATE_DIRECTORY"):  # systemd's
        return Path(folder, "spool.db")
    return Path(os.environ.get("XDG_STATE_HOME") or "~/.local/state", "bedside", "spool.db")


class Settings(BaseSettings):
    """`docs/gateway.md` explains each."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX, env_ignore_empty=True, extra="forbid", frozen=True
    )

    server: str | None = None
    token: SecretStr | None = None
    ca_file: Path | None = None
    tls: bool | None = None
    port: str | None = None
    board: Literal["text", "cyton", "olimex", "bedside"] = "text"
    baud: int | None = Field(None, ge=300, le=12_000_000)
    channel: int = Field(1, ge=1)
    sensor: Literal["ecg", "bcg"] | None = None
    strap: str | None = None
    oximeter: str | None = None
    rate_hz: float | None = None
    start: AwareDatetime | None = None
    spool: Path = Field(default_factory=_default_spool)
    spool_days: float = Field(31, gt=0, le=3650)
    waveform: bool = False
    hilbert_huang: bool = False
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def wire(self) -> Board:
        return BOARDS[self.board]

    @property
    def port_baud(self) -> int:
        return self.baud or self.wire.baud

    @property
    def has_board(self) -> bool:
        """So it has unless Bluetooth takes its place. A `sensor` with no port is a mistake."""
        return not self.strap and bool(self.port or self.sensor or not self.oximeter)

    def require_port(self) -> str:
        if self.port is None:
            hint = "For a Bluetooth strap or oximeter, run `bedside edge scan`."
            raise missing("port", f"{describe_ports()} {hint}")
        return self.port

    def require_sensor(self) -> Sensor:
        if self.sensor is None:
            raise missing("sensor", "Say ecg for electrodes, or bcg for a piezo mat.")
        return Sensor(self.sensor)

    @field_validator("board", "sensor", "log_level", mode="before")
    @classmethod
    def _ignore_case(cls, name: object) -> object:
        return name.lower() if isinstance(name, str) else name

    @field_validator(*_PATH_KEYS)
    @classmethod
    def _expand_home(cls, path: Path | None) -> Path | None:
        return path and path.expanduser()

    @field_validator("server")
    @classmethod
    def _check_server(cls, server: str | None) -> str | None:
        if server is not None:
            found = _ADDRESS.fullmatch(server)
            if not found or not 0 < int(found[2]) < 2**16:
                raise ValueError("it must be host:port, as in bedside.example.org:443")
        return server

    @field_validator("strap", "oximeter")
    @classmethod
    def _check_address(cls, address: str | None) -> str | None:
        if address is None:
            return None
        if not (found := _BLUETOOTH.fullmatch(address.strip().upper())):
            raise ValueError(
                "it must be a Bluetooth address, as in A0:9E:1A:12:34:56; "
                "`bedside edge scan` lists them"
            )
        return found["uuid"] or found[0].replace("-", ":")

    @field_validator("token")
    @classmethod
    def _check_token(cls, token: SecretStr | None) -> SecretStr | None:
        if token is None:
            return None
        if not _TOKEN.fullmatch(text := token.get_secret_value().strip()):
            raise ValueError("it must be one word of plain ASCII; copy it again")
        return SecretStr(text)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.channel > self.wire.channels:
            raise ValueError(
                f"The channel is {self.channel}, but a {self.board} board has {self.wire.channels}."
            )
        if self.rate_hz is not None and self.sensor is not None:
            checked_rate(Sensor(self.sensor), self.rate_hz)
        if self.start is not None and not 1970 < self.start.year < 2199:
            raise ValueError(f"The start is in the year {self.start.year}; use 1971-2198.")
        if self.strap is not None and self.port is not None:
            raise ValueError("Both strap and port are set, but a bed has one heart. Remove one.")
        if self.strap is not None and self.strap == self.oximeter:
            raise ValueError("The strap and the oximeter have the same address. Remove one.")
        if (self.strap or self.oximeter) and self.start is not None:
            raise ValueError("Bluetooth is always live, so it can't be replayed. Remove the start.")
        if self.tls is False and self.ca_file is not None:
            raise ValueError("ca_file is set but tls is false. Remove one of them.")
        return self


def load_settings(config: Path | None = None, **flags: object) -> Settings:
    """A flag that is None was not given."""
    values = {
        **(_read_file(config) if config else {}),
        **EnvSettingsSource(Settings)(),
        **{name: value for name, value in flags.items() if value is not None},
    }
    try:
        return Settings(**values)
    except ValidationError as error:
        # pydantic's own text quotes the input, which may be the token.
        raise InputError(" ".join(_explain(each) for each in error.errors())) from None


def missing(name: str, hint: str = "") -> InputError:
    flag = "" if name == "token" else f", pass --{name}"
    return InputError(
        f"The {name} is not set. Put `{name}` in the --config file{flag} "
        f"or set {_PREFIX}{name.upper()}. {hint}".strip()
    )


def _read_file(config: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(config.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"The settings in {config} can't be read: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{config} is not valid TOML: {error}.") from None
    for name in values:
        if name not in Settings.model_fields:
            close = get_close_matches(name, Settings.model_fields, n=1, cutoff=0.5)
            hint = f"Did you mean `{close[0]}`?" if close else "See docs/gateway.md."
            raise InputError(f"{config} has an unknown setting, `{name}`. {hint}")
    for name in _PATH_KEYS:
        if isinstance(values.get(name), str):
            values[name] = config.parent / Path(values[name]).expanduser()
    return values


def _explain(error: Any) -> str:
    reason = str(error["msg"]).removeprefix("Value error, ")
    if not error["loc"]:
        return reason
    name = error["loc"][0]
    if name == "start":
        reason = "it must be a time with its zone, as in 2026-01-01T22:00:00+00:00"
    value = "" if name == "token" else f" = {str(error['input'])!r}"
    return f"The setting {name}{value} can't be used: {reason[0].lower()}{reason[1:]}."
