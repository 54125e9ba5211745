"""The night's grade: an AHI estimate and its severity class."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import sqrt

import numpy as np

from bedside_models.night.columns import IS_UNREADABLE, RHYTHM_CODES, MinuteColumns, columns_of
from bedside_models.night.minute import Minute
from bedside_models.night.periods import MIN_SLEEP_MINUTES, find_periods, find_sleeps, slept
from bedside_models.spec import AhiCalibration, ModelSpec
from bedside_proto.arrays import FloatArray

MIN_SCORED_MINUTES = 240  # the AASM's four hours for a home test
SEVERITY_LIMITS = (5, 15, 30)  # events an hour

UNREADABLE_REASON = (
    "For much of the time the heart's rhythm was too uneven, or too even, for Bedside to read "
    "breathing from it. That can have many causes. Please see a doctor about it, who can also "
    "test for sleep apnea in another way."
)

_MUCH_UNREADABLE_SHARE = 0.25  # of the minutes whose rhythm is known
_MUCH_UNREADABLE_MIN = 120  # in a day-long recording, where a whole night is a small share
_FEWEST_UNREADABLE_MIN = 5
# Of the error's variance, which comes back every night for one sleeper. It is 0.4 in the nine
# people of Apnea-ECG who have several nights: too few not to round up.
_OWN_ERROR_SHARE = 0.5


class Severity(StrEnum):
    NORMAL = "normal"
    MILD = "mild"
    MODERATE = "moderate"
    SEVERE = "severe"


@dataclass(frozen=True)
class Period:
    """One sleep, and its own grade. It covers so many `minutes` from `first_minute` on."""

    first_minute: int
    minutes: int
    sleep_minutes: int  # those of them that the grade rests on
    ahi: float | None = None
    ahi_range: tuple[float, float] | None = None
    severity: Severity | None = None


@dataclass(frozen=True, kw_only=True)
class Grade:
    """Either an estimate over all periods of sleep, or the reason why there is none."""

    ahi: float | None = None
    ahi_range: tuple[float, float] | None = None
    severity: Severity | None = None
    reason: str | None = None
    periods: tuple[Period, ...] = ()


def severity_of(ahi: float) -> Severity:
    return list(Severity)[bisect_right(SEVERITY_LIMITS, ahi)]


def grade_night(spec: ModelSpec | None, minutes: Sequence[Minute]) -> Grade:
    if spec is None:
        return Grade(reason="No minute has been scored yet.")
    minutes = columns_of(minutes)
    sleeps = find_periods(minutes)
    graded = graded_probabilities(minutes, sleeps)
    if not len(graded) or spec.ahi is None:
        return Grade(
            reason=f"{spec.name} has no AHI calibration." if len(graded) else _why_not(minutes),
            periods=tuple(Period(s.start, len(s), len(slept(minutes, s))) for s in sleeps),
        )
    periods = tuple(
        Period(sleep.start, len(sleep), len(own), *_estimate(spec.ahi, own, nights=1))
        for sleep in sleeps
        for own in [slept(minutes, sleep)]
    )
    ahi, ahi_range, severity = _estimate(spec.ahi, graded, nights=len(periods))
    return Grade(ahi=ahi, ahi_range=ahi_range, severity=severity, periods=periods)


def graded_probabilities(
    minutes: Sequence[Minute], periods: list[range] | None = None
) -> FloatArray:
    """Those of the minutes that a grade rests on; none if they are too few for one."""
    columns = columns_of(minutes)
    if np.count_nonzero(columns.scored) < MIN_SCORED_MINUTES:
        return np.empty(0)
    return slept(columns, *(find_periods(columns) if periods is None else periods))


def apnea_share(probabilities: FloatArray, least: float, most: float) -> float:
    return float(((probabilities - least) / (most - least)).clip(0, 1).mean())


def estimate_ahi(fit: AhiCalibration, probabilities: FloatArray) -> float:
    if (curve := fit.curve) is None:
        return max(0.0, fit.slope * float(probabilities.mean()) + fit.intercept)
    share = apnea_share(probabilities, curve.least, curve.most)
    return float(np.interp(share, curve.shares, curve.ahis))


def range_of(ahi: float, root_spread: float, nights: int = 1) -> tuple[float, float]:
    """More nights narrow it, but never below the error that is the sleeper's own."""
    spread = root_spread * sqrt(_OWN_ERROR_SHARE + (1 - _OWN_ERROR_SHARE) / nights)
    return min(ahi, max(0.0, sqrt(ahi) - spread) ** 2), (sqrt(ahi) + spread) ** 2


def much_unreadable(minutes: Sequence[Minute]) -> int:
    """The minutes in a rhythm that can't be read, if they are enough to speak of; or else 0."""
    rows = columns_of(minutes).rows
    known = np.count_nonzero(rows["heart_unread"] | (rows["rhythm"] != RHYTHM_CODES[None]))
    unreadable = int(np.count_nonzero(rows["heart_unread"] | IS_UNREADABLE[rows["rhythm"]]))
    least = min(_MUCH_UNREADABLE_SHARE * int(known), _MUCH_UNREADABLE_MIN)
    return unreadable if unreadable >= max(least, _FEWEST_UNREADABLE_MIN) else 0


def _estimate(
    fit: AhiCalibration, probabilities: FloatArray, *, nights: int
) -> tuple[float, tuple[float, float] | None, Severity]:
    ahi = estimate_ahi(fit, probabilities)
    spread = fit.root_spread
    return ahi, None if spread is None else range_of(ahi, spread, nights), severity_of(ahi)


def _why_not(minutes: MinuteColumns) -> str:
    if much_unreadable(minutes):
        return UNREADABLE_REASON
    if (scored := np.count_nonzero(minutes.scored)) < MIN_SCORED_MINUTES:
        return (
            f"A grade needs {MIN_SCORED_MINUTES} scored minutes, which is four hours, "
            f"and this night has {scored or 'none'}."
        )
    longest = max((len(slept(minutes, sleep)) for sleep in find_sleeps(minutes)), default=0)
    found = f"the longest here has {longest}" if longest else "none was found here"
    return (
        f"A grade needs a sleep of {MIN_SLEEP_MINUTES} minutes, which is three hours, and {found}."
    )
