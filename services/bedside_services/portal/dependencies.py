"""What the portal is handed. Reading a file takes the gateway's code, which it may not import."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bedside_models.night.result import Night
from bedside_services.runtime.dependencies import Dependencies


@dataclass(frozen=True, kw_only=True)
class Upload:
    folder: Path  # holds the recordings, and nothing else
    oximeter: Path | None  # the same night's
    signal: str | None
    rate_hz: float | None
    channel: str | None
    time_zone: str  # of a start that names none
    most_s: float
    most_mb: int


@dataclass(frozen=True)
class ScoredFile:
    sleeps: list[Night]  # the whole of it, if it has fewer than two
    warnings: list[str]


ScoreUpload = Callable[[Upload], list[ScoredFile]]  # raises InputError


@dataclass(frozen=True)
class PortalDependencies(Dependencies):
    score_upload: ScoreUpload
