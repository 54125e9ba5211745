"""Which beat-to-beat intervals can be trusted, and what they say about a minute."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bedside_proto.arrays import BoolArray, FloatArray, IntArray
from bedside_proto.epoch import State

SHORTEST_S = 0.25  # 240 beats a minute
LONGEST_S = 2.5  # 24 beats a minute

# The usual 20% rule. A median of seven follows apnea's swings but not a run of ectopic beats.
_NORMAL_TOLERANCE = 0.2
_NEIGHBOURS = 7
# An ectopic beat and its pause stay within these shares of the local pace; a missed beat doesn't.
_PLAUSIBLE_SHARES = (0.5, 1.65)
_MIN_COVERAGE = 0.5
_MIN_INTERVALS = 3


@dataclass(frozen=True, eq=False)
class NormalIntervals:
    """The intervals between normal beats. Where others were removed, there are gaps."""

    ends_s: FloatArray
    lengths_ms: FloatArray
    steps_ms: FloatArray  # differences of intervals that touch; none spans a gap


def normal_intervals(beats_s: FloatArray) -> NormalIntervals:
    """Remove the intervals around ectopic, missed and false beats, and over drop-outs."""
    lengths_s = beats_s[1:] - beats_s[:-1]
    normal = normal_mask(lengths_s)
    lengths_ms = 1000 * lengths_s
    steps_ms = (lengths_ms[1:] - lengths_ms[:-1])[normal[1:] & normal[:-1]]
    return NormalIntervals(beats_s[1:][normal], lengths_ms[normal], steps_ms)


def normal_mask(lengths_s: FloatArray) -> BoolArray:
    usual_s = running_median(lengths_s, _NEIGHBOURS)
    return _possible(lengths_s) & (np.abs(lengths_s - usual_s) <= _NORMAL_TOLERANCE * usual_s)


def heart_rate_bpm(beats_s: FloatArray, duration_s: float) -> float | None:
    """The mean rate, ectopic beats included; None unless the rhythm is readable half the time."""
    if len(beats_s) <= _MIN_INTERVALS:
        return None
    lengths_s = beats_s[1:] - beats_s[:-1]
    # Averaged in pairs, an early beat and its pause give the underlying pace.
    pairs_s = (beats_s[2:] - beats_s[:-2]) / 2
    pace_s = running_median(np.concatenate([pairs_s, pairs_s[-1:]]), 2 * _NEIGHBOURS + 1)
    low, high = _PLAUSIBLE_SHARES
    plausible = _possible(lengths_s) & (lengths_s > low * pace_s) & (lengths_s < high * pace_s)
    count, covered_s = int(np.count_nonzero(plausible)), float(lengths_s[plausible].sum())
    if count < _MIN_INTERVALS or covered_s < _MIN_COVERAGE * duration_s:
        return None
    return 60 * count / covered_s


def rhythm_state(beats_s: FloatArray, duration_s: float) -> State:
    """A minute's state, judged by its beat times alone."""
    if heart_rate_bpm(beats_s, duration_s) is not None:
        return State.OK
    return State.NOISY if len(beats_s) > _MIN_INTERVALS else State.NO_SIGNAL


def running_median(values: FloatArray, width: int) -> FloatArray:
    """The median of the `width` values around each; at the ends, of the nearest `width`."""
    windows = values.take(neighbourhoods(len(values), width))
    windows.sort()
    return windows[:, windows.shape[1] // 2] if len(values) else values


@lru_cache(maxsize=256)
def neighbourhoods(count: int, width: int) -> IntArray:
    """For each of `count` places, a row with the `width` nearest."""
    width = min(width, count)
    return np.clip(np.arange(count) - width // 2, 0, count - width)[:, None] + np.arange(width)


def _possible(lengths_s: FloatArray) -> BoolArray:
    return (lengths_s >= SHORTEST_S) & (lengths_s <= LONGEST_S)
