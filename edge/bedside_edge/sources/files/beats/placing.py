"""Intervals laid end to end, and placed by the clock where some were lost."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from bedside_edge.recording import Beats
from bedside_edge.sources.files.beats.intervals import BEAT_S
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing import clock
from bedside_edge.sources.files.timing.stamps import DAY_S
from bedside_proto.arrays import BoolArray, FloatArray

_WINDOW_BEATS = 20  # Polar's stamps of pulse intervals can stray for ten beats and come back
_LEAST_GAP_S = 0.3
_MAX_DRIFT_S = 2.0  # twice the resolution of common stamps
_CLEAR_GAP_S = 3.0  # too long to pass for an interval


@dataclass(frozen=True)
class Placed:
    times_s: FloatArray
    first_s: float  # the clock's time at 0

    def counted_from(self, start: datetime | None) -> Beats:
        """The beats of a clock that counts from the start that a header states."""
        if start is None or not -BEAT_S[1] < self.first_s < DAY_S:
            return Beats(self.times_s, start=start)
        if self.first_s < 0:
            return Beats(self.times_s, start=start + timedelta(seconds=round(self.first_s, 3)))
        return Beats((self.times_s + self.first_s).round(6), start=start)


def place_beats(
    request: Request,
    intervals_s: FloatArray,
    *,
    stamps_s: FloatArray | None = None,
    doubted: BoolArray | None = None,
) -> Placed:
    """Beat times from 0, where the first interval begins. A stamp marks an interval's end.

    A missing or doubted interval keeps its time but loses its beat, which leaves a long one.
    """
    known = np.isfinite(intervals_s)
    if not known.all():
        request.warn(f"lacks {np.count_nonzero(~known):,} interval(s). Each leaves a gap.")
        usual_s = np.minimum(intervals_s[known], BEAT_S[1])
        guessed_s = np.interp(np.arange(len(known)), np.flatnonzero(known), usual_s)
        intervals_s = np.where(known, intervals_s, guessed_s)
    if doubted is not None and doubted.any():
        request.warn(f"flags {np.count_nonzero(doubted):,} interval(s) as bad. Each leaves a gap.")
        known &= ~doubted
    ends_s = np.cumsum(intervals_s)
    gaps_s, first_s = np.zeros(len(ends_s)), 0.0
    if stamps_s is not None:
        gaps_s, first_s = _gaps_s(request, ends_s, clock.find_anchors(request, stamps_s))
    ends_s += np.cumsum(gaps_s)
    opens = gaps_s >= _CLEAR_GAP_S
    opens[0] = True
    times_s = np.concatenate([(ends_s - intervals_s)[opens & known], ends_s[known]])
    return Placed(np.sort(times_s).round(6), first_s)


def _gaps_s(
    request: Request, ends_s: FloatArray, anchors: clock.Anchors
) -> tuple[FloatArray, float]:
    """The time lost before each interval, and the clock's time at 0."""
    gaps_s = np.zeros(len(ends_s))
    if not anchors.rows.size:
        return gaps_s, 0.0
    lag = clock.lag_s(anchors, ends_s[anchors.rows])
    window = max(1, round(_WINDOW_BEATS * len(lag) / len(ends_s)))
    # A stamp that many beats share is off by up to one of them.
    at, jumps_s = clock.find_jumps(lag, window, _LEAST_GAP_S if window > 2 else _MAX_DRIFT_S)
    first_s = float(lag[0])
    resets = (jumps_s < 0) & (anchors.times_s[at] < anchors.times_s[at - 1])
    clock.warn_of_resets(request, jumps_s[resets])
    for anchor, jump_s in zip(at[resets], jumps_s[resets], strict=True):
        lag[anchor:] -= jump_s

    edges = [0, *at[jumps_s > 0].tolist(), len(lag)]
    placed_s = float(np.median(lag[: min(edges[1], 3 * window)]))
    for begin, end in pairwise(edges):
        for part in range(begin, end, 3 * window):
            late_s = float(np.median(lag[part : min(end, part + 3 * window)])) - placed_s
            # Single lost beats hide in the stamps' jitter until they add up.
            if late_s > (_LEAST_GAP_S if part == begin else _MAX_DRIFT_S):
                gaps_s[anchors.rows[part]] = late_s
                placed_s += late_s

    ahead_s = placed_s - float(np.median(lag[max(edges[-2], len(lag) - window) :]))
    if ahead_s > max(60, 0.2 * ends_s[-1]):
        raise request.error(
            f"has intervals that add up to {ahead_s:,.0f} s more than its times span. "
            "Export one row for each beat."
        )
    if ahead_s > 30:
        request.warn(f"has intervals that run {ahead_s:,.0f} s ahead of its times by the end.")
    if gaps_s.any():
        request.warn(f"has {np.count_nonzero(gaps_s):,} gap(s), {gaps_s.sum():,.0f} s in all.")
    return gaps_s, first_s
