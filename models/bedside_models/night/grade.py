"""The night's grade: an AHI estimate and its severity class."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean

from bedside_models.night.minute import Minute
from bedside_models.spec import ModelSpec

MIN_SCORED_MINUTES = 240  # the AASM's four hours for a home test
SEVERITY_LIMITS = (5, 15, 30)  # events an hour


class Severity(StrEnum):
    NORMAL = "normal"
    MILD = "mild"
    MODERATE = "moderate"
    SEVERE = "severe"


@dataclass(frozen=True)
class Grade:
    """Either an estimate, or the reason why there is none."""

    ahi: float | None = None
    ahi_range: tuple[float, float] | None = None
    severity: Severity | None = None
    reason: str | None = None


def severity_of(ahi: float) -> Severity:
    return list(Severity)[bisect_right(SEVERITY_LIMITS, ahi)]


def grade_night(spec: ModelSpec, minutes: Sequence[Minute]) -> Grade:
    scored = [minute.probability for minute in minutes if minute.probability is not None]
    if len(scored) < MIN_SCORED_MINUTES:
        return Grade(
            reason=f"A grade needs {MIN_SCORED_MINUTES} scored minutes, which is four hours, "
            f"and this night has {len(scored) or 'none'}."
        )
    if spec.ahi is None:
        return Grade(reason=f"{spec.name} has no AHI calibration.")
    ahi = spec.ahi.estimate(fmean(scored))
    return Grade(ahi=ahi, ahi_range=spec.ahi.range_of(ahi), severity=severity_of(ahi))
