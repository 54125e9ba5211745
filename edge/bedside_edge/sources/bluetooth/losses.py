"""Finds a strap's lost packets, which carry neither a time nor a counter.

A packet's lag is how long after its last beat it came. It stays within one interval while all is
well, and each lost beat adds an interval to it for good. A packet that is only late adds to it too,
but the next ones catch up. So after a pause between packets, the next few are held to see which.
"""

from collections import deque
from dataclasses import dataclass, field
from statistics import median

from bedside_edge.signal.beats.intervals import SHORTEST_S

_PAUSE = 1.5  # times the usual spacing: halfway to a packet that is missing
_CATCH_UP_S = 1.5  # late packets come together, so the next one is on time again
_LONGEST_HOLD_S = 4.0
_LONGEST_PAUSE_S = 5.0  # with a hold, short of a stall; acquisition makes a gap of a longer one
_LAGS = 61  # enough for the beats to have fallen at every point between two packets
_RECENT = 7  # follows apnea's swings of the heart rate
_DOUBT = 0.3  # of the lag's spread: so near a tie, the count of packets decides
_SAME_BY_CHANCE = 4  # of that many packets; a heart seldom repeats itself to the millisecond
_IMPOSSIBLE_LEAD_S = 2.5  # on the usual lag, which is under one interval


@dataclass
class _Hold:
    """The intervals that have come since a pause."""

    since_s: float
    spacing_s: float  # between packets, before it
    until_s: float = 0.0
    unsent_s: float = 0.0  # the time that its packets, at that spacing, don't account for
    intervals_s: list[float] = field(default_factory=list)
    pauses: set[int] = field(default_factory=set)  # the intervals that follow one


class LossMarker:
    """Passes intervals on. Lost ones are added to the next, which is then too long for a beat's."""

    def __init__(self) -> None:
        self._beat_s = 0.0  # the sum of all intervals, lost ones included
        self._lags_s: deque[float] = deque(maxlen=_LAGS)
        self._spacings_s: deque[float] = deque(maxlen=_LAGS)
        self._recent_s: deque[float] = deque(maxlen=_RECENT)
        self._came_s: float | None = None
        self._beats_came_s = 0.0
        self._hold: _Hold | None = None
        self._previous: tuple[float, ...] = ()
        self._same: deque[bool] = deque(maxlen=_LAGS)  # whether each packet equalled the last
        self._repeats = False  # this strap sends an interval again until the next beat
        self.lost = 0  # beats

    def push(self, intervals_s: tuple[float, ...], at_s: float) -> list[float]:
        """Take every packet, even one with no interval."""
        if self._came_s is not None:
            self._note_spacing(at_s - self._came_s, at_s)
        self._came_s, previous, self._previous = at_s, self._previous, intervals_s
        if not intervals_s or (self._repeats and intervals_s == previous):
            return []
        self._beats_came_s = at_s
        self._recent_s += intervals_s
        self._beat_s += sum(intervals_s)
        lag_s = at_s - self._beat_s
        if (hold := self._hold) is not None:
            hold.intervals_s += intervals_s
            return self._release(hold, lag_s) if at_s >= hold.until_s else []
        self._lags_s.append(lag_s)
        self._same.append(intervals_s == previous)
        if sum(self._same) > _SAME_BY_CHANCE and median(self._lags_s) - lag_s > _IMPOSSIBLE_LEAD_S:
            self._repeats = True
        return list(intervals_s)

    def _note_spacing(self, spacing_s: float, at_s: float) -> None:
        if at_s - self._beats_came_s > _LONGEST_PAUSE_S:
            self._lags_s.clear()
            self._hold = None  # what it held can no longer be dated, so it joins the gap
        elif self._lags_s and self._spacings_s and spacing_s > _PAUSE * median(self._spacings_s):
            hold = self._hold = self._hold or _Hold(at_s, median(self._spacings_s))
            hold.until_s = min(at_s + _CATCH_UP_S, hold.since_s + _LONGEST_HOLD_S)
            hold.pauses.add(len(hold.intervals_s))
        if self._hold is not None:
            self._hold.unsent_s += spacing_s - self._hold.spacing_s
        self._spacings_s.append(spacing_s)

    def _release(self, hold: _Hold, lag_s: float) -> list[float]:
        interval_s = max(SHORTEST_S, median(self._recent_s))
        by_lag = (lag_s - median(self._lags_s)) / interval_s
        by_count = hold.unsent_s / interval_s
        doubt = _DOUBT * min(1, hold.spacing_s / interval_s)
        lost = max(0, round(min(max(by_count, by_lag - doubt), by_lag + doubt)))
        for place in hold.pauses:
            hold.intervals_s[place] += lost * interval_s / len(hold.pauses)
        self._beat_s += lost * interval_s
        self._hold, self.lost = None, self.lost + lost
        return hold.intervals_s
