"""Chooses among doubtful peaks by the rhythm that they would make."""

import math

import numpy as np

from bedside_edge.signal.ecg.rows import Rows
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray, IntArray

# An interval costs its log ratio to the local pace, but no more than this: pauses do happen.
MOST_SURPRISE = 0.9

_EVEN_SHARE = 0.25  # a false or a missed beat changes an interval by more
_FEWEST_SETTERS = 4
_PACE_BEATS = 15
_LOOK_BACK = 8  # peaks; further back, every interval has the highest cost

_Peak = tuple[float, float, float, float]  # time, evidence, weight and pace
# A beat far off on either side anchors the runs at a row's ends.
_LONG_BEFORE, _LONG_AFTER = (-math.inf, 0.0, 0.0, 1.0), (math.inf, 0.0, 0.0, 1.0)


def likeliest_beats(
    rows: Rows,
    times_s: FloatArray,
    evidence: FloatArray,
    weights: Float32Array,
    pace_setters: BoolArray,
) -> BoolArray:
    """In each row, the peaks whose evidence, less their intervals' weighted surprise, sums highest.

    A peak that outweighs both its intervals is taken as it is. The search (Viterbi's) runs only
    between such peaks, and a clean minute needs none.
    """
    chosen = evidence > 2 * MOST_SURPRISE * weights
    lengths_s = times_s[1:] - times_s[:-1]
    uneven = np.abs(lengths_s[1:] - lengths_s[:-1]) >= _EVEN_SHARE * lengths_s[1:]
    others = rows.count(~pace_setters)
    settled = (rows.count(~chosen) == 0) | (others + rows.count(uneven, span=3) == 0)
    paceless = ~settled & (rows.sizes - others < _FEWEST_SETTERS)
    chosen |= settled.repeat(rows.sizes)
    doubtful = (~(chosen | paceless.repeat(rows.sizes))).nonzero()[0]
    np.copyto(chosen, pace_setters, where=paceless.repeat(rows.sizes))
    if not len(doubtful):
        return chosen

    # Each doubtful peak between its neighbours. At a row's end, it stands in for the one it lacks.
    row = rows.of(doubtful)
    before = np.maximum(doubtful - 1, rows.edges[row])
    after = np.minimum(doubtful + 1, rows.edges[row + 1] - 1)
    starts, ends = np.array([before, doubtful]), np.array([doubtful, after])
    paces_s, wanted = np.ones(len(times_s)), np.zeros(len(times_s), bool)
    wanted[ends] = True
    paces_s[wanted] = _paces_s(rows, times_s, pace_setters.nonzero()[0], wanted.nonzero()[0])
    surprises = np.full(ends.shape, MOST_SURPRISE)
    np.log((times_s[ends] - times_s[starts]) / paces_s[ends], out=surprises, where=ends > starts)
    fitting = evidence[doubtful] > weights[doubtful] * np.abs(surprises).sum(axis=0)
    chosen[doubtful[fitting]] = True

    left = np.array([before, doubtful, after])[:, ~fitting]
    peaks = np.stack([column[left] for column in (times_s, evidence, weights, paces_s)], axis=-1)
    chosen[_best_of_runs(left, peaks)] = True
    return chosen


def _best_of_runs(places: IntArray, peaks: FloatArray) -> list[int]:
    """The places of the best peaks in each unbroken run of doubtful ones.

    Both arrays have three rows: what precedes each doubtful peak, the peak, and what follows it.
    """
    befores, owns, afters = places.tolist()
    earlier, doubtful, later = peaks.tolist()
    best: list[int] = []
    first = 0
    for i, own in enumerate(owns):
        if afters[i] > own and owns[i + 1 : i + 2] == [afters[i]]:
            continue
        opening = earlier[first] if befores[first] < owns[first] else _LONG_BEFORE
        closing = later[i] if afters[i] > own else _LONG_AFTER
        path = _best_path([opening, *doubtful[first : i + 1], closing])
        best += [owns[first] + index - 1 for index in path]
        first = i + 1
    return best


def _paces_s(rows: Rows, times_s: FloatArray, setters: IntArray, peaks: IntArray) -> FloatArray:
    """The running median of the setters' intervals, interpolated at these peaks."""
    setters_s = times_s[setters]
    # Averaged in pairs, an early beat and its pause give the underlying pace.
    pairs_s, middles_s = (setters_s[2:] - setters_s[:-2]) / 2, setters_s[1:-1]
    edges, row = rows.keeping(setters).edges, rows.of(peaks)
    first, last = edges[row], edges[row + 1] - 3  # of the row's pairs
    # The pairs on either side of each peak, and then the window of pairs around each of those.
    nearest = setters.searchsorted(peaks, "right") - 2 + np.arange(2)[:, None]
    left, right = nearest = np.minimum(np.maximum(nearest, first), last)
    width = np.minimum(last + 1 - first, _PACE_BEATS)
    opens = np.minimum(np.maximum(nearest - width // 2, first), last + 1 - width)
    steps = np.arange(_PACE_BEATS)
    windows = pairs_s.take(opens[..., None] + steps, mode="clip")
    windows[:, steps >= width[:, None]] = np.inf  # a row with few pairs
    windows.sort()
    low, high = windows[:, np.arange(len(peaks)), width // 2]
    slopes = (high - low) / np.where(right > left, middles_s[right] - middles_s[left], 1)
    return np.asarray(slopes * (times_s[peaks] - middles_s[left]) + low)


def _best_path(peaks: list[_Peak]) -> list[int]:
    """The inner peaks of the best way from the first to the last."""
    scores, previous = [0.0], [0]
    for index in range(1, len(peaks)):
        time_s, evidence, weight, pace_s = peaks[index]
        best, best_from = -math.inf, 0
        for earlier in range(max(0, index - _LOOK_BACK), index):
            surprise = abs(math.log((time_s - peaks[earlier][0]) / pace_s))
            score = scores[earlier] - weight * (
                surprise if surprise < MOST_SURPRISE else MOST_SURPRISE
            )
            if score > best:
                best, best_from = score, earlier
        scores.append(best + evidence)
        previous.append(best_from)
    path, index = [], previous[-1]
    while index:
        path.append(index)
        index = previous[index]
    return path
