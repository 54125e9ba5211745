"""A night is a sleep: minutes of it, joined across runs, gaps and short risings."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby

from bedside_models.night.minute import Minute, Timeline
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
    counted = [index for index, minute in enumerate(minutes) if minute.counts]
    if counted and all(minute.asleep is None and minute.spo2_mean is None for minute in minutes):
        return [range(counted[0], counted[-1] + 1)]  # stored before sleep was told from wake
    unbroken = (list(run) for _, run in groupby(enumerate(counted), lambda pair: pair[1] - pair[0]))
    bouts = _joined(minutes, [range(r[0][1], r[-1][1] + 1) for r in unbroken], _SHORTEST_BOUT_MIN)
    long = [bout for bout in bouts if len(bout) >= _SHORTEST_BOUT_MIN]
    return _joined(minutes, long, LONGEST_BREAK_MIN)


def find_periods(minutes: Sequence[Minute]) -> list[range]:
    """The sleeps that are long enough to be a night."""
    return [s for s in find_sleeps(minutes) if len(slept(minutes, s)) >= MIN_SLEEP_MINUTES]


def slept(minutes: Sequence[Minute], *sleeps: range) -> list[Minute]:
    return [minutes[index] for sleep in sleeps for index in sleep if minutes[index].counts]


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


def _joined(minutes: Sequence[Minute], parts: Sequence[range], most_break_min: int) -> list[range]:
    joined: list[range] = []
    for part in parts:
        if joined and part.start - joined[-1].stop <= most_break_min:
            between = minutes[joined[-1].stop : part.start]
            if sum(minute.asleep is False for minute in between) <= _LONGEST_WAKING_MIN:
                part = range(joined.pop().start, part.stop)
        joined.append(part)
    return joined
