"""The report's numbers: totals for a run of minutes, and the same hour by hour."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import groupby
from statistics import median

from bedside_models.night.minute import Minute
from bedside_models.night.result import Night
from bedside_proto.epoch import EPOCH_S
from bedside_services.report import words

_MAX_HOURLY_MIN = 12 * 60  # more rows would spill onto a third printed page


@dataclass(frozen=True)
class Figures:
    minutes: int
    scored: int
    asleep: int  # of the scored
    apnea: int  # of those
    heart_rate_bpm: float | None  # the median
    breathing_rate_bpm: float | None
    spo2_lowest: float | None
    gaps: list[tuple[str, int]]  # unscored minutes by cause, the commonest first


def figures_of(minutes: Sequence[Minute]) -> Figures:
    gaps = Counter(words.gap_cause(minute) for minute in minutes if minute.probability is None)
    return Figures(
        minutes=len(minutes),
        scored=len(minutes) - gaps.total(),
        asleep=sum(minute.counts for minute in minutes),
        apnea=sum(minute.counts and bool(minute.apnea) for minute in minutes),
        heart_rate_bpm=_median(minute.heart_rate_bpm for minute in minutes),
        breathing_rate_bpm=_median(minute.breathing_rate_bpm for minute in minutes),
        spo2_lowest=min(filter(None, (minute.spo2_lowest for minute in minutes)), default=None),
        gaps=gaps.most_common(),
    )


def breakdown(night: Night) -> list[tuple[str, Figures]]:
    """Figures for each hour or two, or for each day from noon to noon in a long recording."""
    by_day = len(night.minutes) > words.LONGEST_NIGHT_MIN
    hours = 1 if len(night.minutes) <= _MAX_HOURLY_MIN else 2

    def label(index: int) -> str:
        when = night.time_at(EPOCH_S * index)
        if when is None:
            step_min = 60 * (24 if by_day else hours)
            return words.moment(night, EPOCH_S * (index - index % step_min)).capitalize()
        if by_day:
            return words.day(when - timedelta(hours=12))
        return f"{when.hour // hours * hours:02}:00"

    return [
        (name, figures_of([night.minutes[index] for index in indices]))
        for name, indices in groupby(range(len(night.minutes)), key=label)
    ]


def _median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None
