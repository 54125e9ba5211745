"""Beats that a file gives more than once."""

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import BoolArray, FloatArray

_SAME_BEAT_S = 0.15  # the usual tolerance between two marks of one beat
_PROBES, _STRETCH = 5, 30  # stretches that are looked for again, and their intervals
_UNCORRECTED = 0.66  # of a stretch's intervals, at the least
_ROUNDING_S = 0.0006
_RESENT = 3  # rows, which by chance don't recur with their stamps when summer time ends


def without_doubles(request: Request, times_s: FloatArray) -> FloatArray:
    """Where beats are marked twice as a rule, the first mark of each."""
    again = np.diff(times_s, prepend=-np.inf) < _SAME_BEAT_S
    if again.mean() < 0.2:
        return times_s
    request.warn(f"marks {np.count_nonzero(again):,} beat(s) twice. Each counts once.")
    return times_s[~again]


def second_copy(intervals_s: FloatArray) -> int:
    """The row at which the list begins again, with some values corrected. 0 if it does not."""
    rows = np.flatnonzero(np.isfinite(intervals_s))
    if len(rows) < 4 * _STRETCH:
        return 0
    values_s = intervals_s[rows]
    firsts = np.linspace(0, len(rows) // 3 - _STRETCH, _PROBES).astype(int)
    lags = [lag for first in firsts.tolist() if (lag := _lag_of_a_copy(values_s, first))]
    if len(lags) <= _PROBES // 2:
        return 0
    # Corrections add and remove beats, so a heading near that row tells the place better.
    headed = np.flatnonzero(np.diff(rows) > 1) + 1
    off = abs(headed - lags[0])
    if (off <= _STRETCH).any():
        return int(rows[headed[off.argmin()]])
    return int(rows[lags[0]]) if lags[0] > 0.4 * len(rows) else 0


def _lag_of_a_copy(values_s: FloatArray, first: int) -> int:
    """How far on a stretch recurs, if that is a half or a third of the way. Else 0."""
    places = len(values_s) - _STRETCH + 1
    equal = np.zeros(places, dtype=np.int8)
    for offset, value_s in enumerate(values_s[first:][:_STRETCH]):
        later_s = values_s[offset:][:places]
        equal += (later_s > value_s - _ROUNDING_S) & (later_s < value_s + _ROUNDING_S)
    # A paced or a simulated heart comes round many times, which is no export's doing.
    lags = np.flatnonzero(equal >= _UNCORRECTED * _STRETCH) - first
    copies = len(lags)
    fits = copies in (2, 3) and lags[0] == 0 and abs(copies * lags[1] / len(values_s) - 1) < 0.1
    return int(lags[1]) if fits else 0


def seen_before(intervals_s: FloatArray, stamps_s: FloatArray) -> BoolArray:
    """The rows of each stretch that stands further up too, with the same stamps."""
    again = np.zeros(len(intervals_s), dtype=bool)
    if len(again) > _RESENT:
        codes = np.unique(intervals_s + 1j * stamps_s, return_inverse=True, equal_nan=False)[1]
        stretches = np.lib.stride_tricks.sliding_window_view(codes, _RESENT)
        _, firsts, kinds = np.unique(stretches, axis=0, return_index=True, return_inverse=True)
        begins = np.flatnonzero(firsts[kinds] + _RESENT <= np.arange(len(kinds)))
        again[begins[:, None] + np.arange(_RESENT)] = True
    return again
