"""A night in a few figures, which outlive its minutes."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from bedside_models.night.columns import columns_of
from bedside_models.night.grade import Severity, grade_night, much_unreadable
from bedside_models.night.minute import Timeline
from bedside_models.night.oxygen import oxygen_of
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import BoolArray
from bedside_proto.epoch import State


@dataclass(frozen=True, kw_only=True)
class NightSummary:
    night: date
    ahi: float | None = None
    ahi_low: float | None = None
    ahi_high: float | None = None
    severity: Severity | None = None
    recorded_minutes: int = 0  # from the first to the last, gaps included
    signal_minutes: int = 0  # with any signal, good or bad
    scored_minutes: int = 0
    apnea_minutes: int = 0
    poor_minutes: int = 0  # lost to noise or movement
    sleep_minutes: int | None = None  # that a grade rests on; unknown for the oldest nights
    unreadable_minutes: int = 0  # in a rhythm that can't be read, where that is much of the night
    spo2_mean: float | None = None  # these five are `Oxygen`'s, and None with no oximeter
    spo2_lowest: float | None = None
    below_90_min: float | None = None
    odi3: float | None = None
    odi4: float | None = None
    model: str | None = None
    model_version: str | None = None
    experimental: bool = False
    final: bool = False  # the morning has come; late minutes still correct the figures


def summarize(night: date, timeline: Timeline, spec: ModelSpec | None) -> NightSummary:
    minutes = columns_of(timeline.minutes)
    grade = grade_night(spec, minutes)
    low, high = grade.ahi_range or (None, None)
    poor = minutes.in_state(State.NOISY) | minutes.in_state(State.MOVEMENT)
    oxygen = oxygen_of(timeline.spo2)
    return NightSummary(
        night=night,
        ahi=grade.ahi,
        ahi_low=low,
        ahi_high=high,
        severity=grade.severity,
        recorded_minutes=len(minutes),
        signal_minutes=_count(~minutes.in_state(State.NO_SIGNAL)),
        scored_minutes=_count(minutes.scored),
        apnea_minutes=_count(minutes.apnea),
        sleep_minutes=sum(period.sleep_minutes for period in grade.periods),
        unreadable_minutes=much_unreadable(minutes),
        poor_minutes=_count(poor & ~minutes.scored),
        spo2_mean=oxygen.mean if oxygen else None,
        spo2_lowest=oxygen.lowest if oxygen else None,
        below_90_min=oxygen.below_90_min if oxygen else None,
        odi3=oxygen.odi3 if oxygen else None,
        odi4=oxygen.odi4 if oxygen else None,
        model=spec.name if spec else None,
        model_version=spec.version if spec else None,
        experimental=spec is not None and spec.experimental,
    )


def _count(flags: BoolArray) -> int:
    return int(np.count_nonzero(flags))
