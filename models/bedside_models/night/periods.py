"""A night is a sleep: minutes of it, joined across runs, gaps and short risings."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from bedside_models.night.columns import NO, MinuteColumns, columns_of
from bedside_models.night.minute import Minute, Timeline
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import EPOCH_S

MIN_SLEEP_MINUTES = 180  # what four hours in bed usually hold; less is a nap
LONGEST_BREAK_MIN = 180  # of a sleep, whether it was spent awake or not recorded
MARGIN_MIN = 60  # after a sleep, a night goes on for so long
MOST_SHIFT = timedelta(hours=12)  # of a night's start from noon

_LONGEST_WAKING_MIN = 120  # within one break
_SHORTEST_BOUT_MIN = 10  # a shorter one alone is stillness, and neither begins nor prolongs a sleep
_SHORTEST_DAY = timedelta(hours=8)  # between one night's sleep and the next one's
_MINUTE = timedelta(seconds=EPOCH_S)


def find_sleeps(minutes: Sequence[Minute]) -> list[range]:
    """Each sleep from its first minute to its last, naps included."""
    columns = columns_of(minutes)
    bounded = np.concatenate([[False], columns.counts, [False]])
    ends: list[int] = np.flatnonzero(bounded[1:] != bounded[:-1]).tolist()
    if ends and not columns.rows["asleep"].any() and np.isnan(columns.rows["spo2_mean"]).all():
        return [range(ends[0], ends[-1])]  # stored before sleep was told from wake
    awake = columns.rows["asleep"] == NO
    bouts = _joined(awake, list(map(range, ends[::2], ends[1::2])), _SHORTEST_BOUT_MIN)
    long = [bout for bout in bouts if len(bout) >= _SHORTEST_BOUT_MIN]
    return _joined(awake, long, LONGEST_BREAK_MIN)


def find_periods(minutes: Sequence[Minute]) -> list[range]:
    """The sleeps that are long enough to be a night."""
    columns = columns_of(minutes)
    return [s for s in find_sleeps(columns) if len(slept(columns, s)) >= MIN_SLEEP_MINUTES]


def slept(columns: MinuteColumns, *sleeps: range) -> FloatArray:
    """The probability of each of their minutes that counts."""
    parts = [slice(sleep.start, sleep.stop) for sleep in sleeps]
    return np.concatenate([[], *(columns.rows["probability"][p][columns.counts[p]] for p in parts)])


def next_night_start(timeline: Timeline, noon: datetime) -> datetime:
    """When the night that `timeline` begins with gives way to the next: at noon, or beside a sleep.

    A sleep that is under way at noon stays whole. It is the earlier night's, unless that has had
    its own sleep and a day has passed since, as for someone who works nights.
    """
    if not any(minute.presumed_asleep for minute in timeline.minutes):
        return noon
    sleeps = [
        (timeline.time_of(s.start), timeline.time_of(s.stop)) for s in find_sleeps(timeline.minutes)
    ]
    for began, ended in sleeps:
        if began < noon < ended + MARGIN_MIN * _MINUTE:
            if any(
                timeline.time_of(period.stop) + _SHORTEST_DAY < began
                for period in find_periods(timeline.minutes)
            ):
                return max(began - MARGIN_MIN * _MINUTE, noon - MOST_SHIFT)
            return min(ended + MARGIN_MIN * _MINUTE, noon + MOST_SHIFT)
    return noon


def _joined(awake: BoolArray, parts: Sequence[range], most_break_min: int) -> list[range]:
    joined: list[range] = []
    for part in parts:
        if joined and part.start - joined[-1].stop <= most_break_min:
            between = awake[joined[-1].stop : part.start]
            if np.count_nonzero(between) <= _LONGEST_WAKING_MIN:
                part = range(joined.pop().start, part.stop)
        joined.append(part)
    return joined
