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


def mean_probability(minutes: Sequence[Minute]) -> float | None:
    """What a model's AHI is fitted to; None where too little was scored for a grade."""
    scored = [minute.probability for minute in minutes if minute.probability is not None]
    return fmean(scored) if len(scored) >= MIN_SCORED_MINUTES else None


def grade_night(spec: ModelSpec | None, minutes: Sequence[Minute]) -> Grade:
    if spec is None:
        return Grade(reason="No minute has been scored yet.")
    if (mean := mean_probability(minutes)) is None:
        scored = sum(minute.probability is not None for minute in minutes)
        return Grade(
            reason=f"A grade needs {MIN_SCORED_MINUTES} scored minutes, which is four hours, "
            f"and this night has {scored or 'none'}."
        )
    if spec.ahi is None:
        return Grade(reason=f"{spec.name} has no AHI calibration.")
    ahi = spec.ahi.estimate(mean)
    return Grade(ahi=ahi, ahi_range=spec.ahi.range_of(ahi), severity=severity_of(ahi))
