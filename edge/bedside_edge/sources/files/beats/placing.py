"""Intervals laid end to end, and placed by the clock where some were lost."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from bedside_edge.recording import Beats
from bedside_edge.sources.files.beats.intervals import BEAT_S
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing import clock
from bedside_proto.arrays import BoolArray, FloatArray

_WINDOW_BEATS = 20  # Polar's stamps of pulse intervals can stray for ten beats and come back
_LEAST_GAP_S = 0.3
_MAX_DRIFT_S = 2.0  # twice the resolution of common stamps
_CLEAR_GAP_S = 3.0  # too long to pass for an interval
_EXACT_S = 0.005  # between a stamp's step and its interval, where the stamps are the beats' own
_MOST_BRIDGES = 2  # in seven intervals; more would outvote the true ones in a running median
_LATEST_FIRST_S = 3600  # a clock that begins later counts from something else than the start


@dataclass(frozen=True)
class Placed:
    times_s: FloatArray
    first_s: float  # the clock's time at 0

    def counted_from(self, start: datetime | None) -> Beats:
        """The beats of a clock that counts from the start that a header states."""
        if start is None or not -BEAT_S[1] < self.first_s < _LATEST_FIRST_S:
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
    trusted = known
    if doubted is not None and doubted.any():
        request.warn(f"flags {np.count_nonzero(doubted):,} interval(s) as bad. Each leaves a gap.")
        trusted = known & ~doubted

    if stamps_s is not None and _are_the_beats_own(stamps_s, intervals_s):
        intervals_s, stamps_s, trusted = intervals_s[known], stamps_s[known], trusted[known]
        gaps_s, first_s = _exact_gaps_s(stamps_s, intervals_s)
        opens = gaps_s > 0
    else:
        usual_s = np.minimum(intervals_s[known], BEAT_S[1])
        guessed_s = np.interp(np.arange(len(known)), np.flatnonzero(known), usual_s)
        intervals_s = np.where(known, intervals_s, guessed_s)
        gaps_s, first_s = np.zeros(len(known)), 0.0
        if stamps_s is not None:
            anchors = clock.find_anchors(request, stamps_s)
            gaps_s, first_s = _gaps_s(request, np.cumsum(intervals_s), anchors)
        opens = gaps_s >= _CLEAR_GAP_S
    if (lost_s := gaps_s[~opens | (gaps_s > 1.5 * intervals_s)]).any():
        request.warn(f"has {np.count_nonzero(lost_s):,} gap(s), {lost_s.sum():,.0f} s in all.")
    if not trusted.any():
        raise request.error("flags every interval as bad. Check the strap's contact.")

    opens[0] = True
    ends_s = np.cumsum(intervals_s) + np.cumsum(gaps_s)
    measured = opens | (np.append(True, trusted[:-1]) & (gaps_s == 0))
    begins_s = (ends_s - intervals_s)[opens & trusted]
    times_s = np.concatenate([begins_s, ends_s[trusted]])
    bridges = np.concatenate([np.ones(len(begins_s), dtype=bool), ~measured[trusted]])
    order = times_s.argsort(kind="stable")
    beat_s = float(np.median(intervals_s[trusted]))
    return Placed(_unless_mostly_lost(request, times_s[order], bridges[order], beat_s), first_s)


def _unless_mostly_lost(
    request: Request, times_s: FloatArray, bridges: BoolArray, beat_s: float
) -> FloatArray:
    """A lost beat leaves a doubled interval. Many of them would pass for a slow heart."""
    lengths_s = np.diff(times_s, prepend=times_s[0])
    doubled = bridges & (lengths_s > 1.5 * beat_s) & (lengths_s <= _CLEAR_GAP_S)
    crowded = np.convolve(doubled, np.ones(7))[3:-3] > _MOST_BRIDGES
    crowded[[0, -1]] = False
    if crowded.any():
        request.warn(
            f"lacks so many of its beats in places that {lengths_s[crowded].sum():,.0f} s are left "
            "unscored."
        )
    return times_s[~crowded].round(6)


def _are_the_beats_own(stamps_s: FloatArray, intervals_s: FloatArray) -> bool:
    """Whether the stamps are when the heart beat, and not when a row arrived."""
    late_s = (np.diff(stamps_s) - intervals_s[1:])[np.isfinite(intervals_s[1:])]
    if len(late_s) < 5 or not np.isfinite(stamps_s[np.isfinite(intervals_s)]).all():
        return False
    exact, lost = abs(late_s) < _EXACT_S, (late_s > BEAT_S[0]) | np.isnan(late_s)
    return bool(exact.mean() > 0.1 and (exact | lost).mean() > 0.99 and not (late_s < -1).any())


def _exact_gaps_s(stamps_s: FloatArray, intervals_s: FloatArray) -> tuple[FloatArray, float]:
    """As `_gaps_s`. An interval also tells its first beat, so one lost row loses no beat."""
    late_s = np.append(0, np.diff(stamps_s) - intervals_s[1:])
    return np.where(late_s > BEAT_S[0], late_s, 0), float(stamps_s[0] - intervals_s[0])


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
    return gaps_s, first_s
