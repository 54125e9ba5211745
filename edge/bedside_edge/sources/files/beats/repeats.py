"""Beats that a file gives more than once."""

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import BoolArray, FloatArray, IntArray

_SAME_BEAT_S = 0.15  # the usual tolerance between two marks of one beat
_STRETCH = 6  # intervals; in a list with one in twenty corrected, most such stretches are untouched
_FEWEST_BEATS, _MOST_BEATS = 50, 2_000_000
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
    if not 2 * _FEWEST_BEATS < len(rows) < _MOST_BEATS:
        return 0
    earliest = _earliest_like(intervals_s[rows], _STRETCH)
    places = np.arange(len(earliest))
    again = earliest < places
    # Short stretches recur by chance. A copy goes on from the list's beginning.
    onward = again[:-_STRETCH] & (earliest[_STRETCH:] == earliest[:-_STRETCH] + _STRETCH)
    begins = np.flatnonzero(onward & (earliest[:-_STRETCH] < places[:-_STRETCH] / 10))
    at = int(begins[0] - earliest[begins[0]]) if begins.size else 0
    # A simulated series may come round many times, which is no export's doing.
    if at < _FEWEST_BEATS or not 1.8 < len(rows) / at < 3.3 or again[at:].mean() < 0.3:
        return 0
    # Corrections add and remove beats, so a heading near that row tells the place better.
    headed = np.flatnonzero(np.diff(rows) > 1) + 1
    near = headed[abs(headed - at) <= _STRETCH]
    return int(rows[near[0] if near.size else at])


def seen_before(rows: np.ndarray) -> BoolArray:
    """The rows of each stretch that stands in the same order further up."""
    again = np.zeros(len(rows), dtype=bool)
    if len(rows) > _RESENT:
        earliest = _earliest_like(np.unique(rows, return_inverse=True)[1], _RESENT)
        begins = np.flatnonzero(earliest + _RESENT <= np.arange(len(earliest)))
        again[begins[:, None] + np.arange(_RESENT)] = True
    return again


def _earliest_like(values: np.ndarray, length: int) -> IntArray:
    """For each stretch of this length, where the first one with the same values begins."""
    weights = np.random.default_rng(0).random(length)
    keys = sum(
        weight * values[at:][: len(values) - length + 1] for at, weight in enumerate(weights)
    )
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return firsts[inverse]
