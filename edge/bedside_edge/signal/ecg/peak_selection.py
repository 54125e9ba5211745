"""Chooses among doubtful peaks by the rhythm that they would make."""

import math

import numpy as np

from bedside_edge.signal.beats.intervals import running_median
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray

# An interval costs its log ratio to the local pace, but no more than this: pauses do happen.
MOST_SURPRISE = 0.9

_EVEN_SHARE = 0.25  # a false or a missed beat changes an interval by more
_PACE_BEATS = 15
_LOOK_BACK = 8  # peaks; further back, every interval has the highest cost


def likeliest_beats(
    times_s: FloatArray, evidence: FloatArray, weights: Float32Array, pace_setters: BoolArray
) -> BoolArray:
    """The peaks whose evidence, less the weighted surprise of their intervals, sums highest.

    A peak that outweighs both its intervals is taken as it is. The search (Viterbi's) runs only
    between such peaks, and a clean minute needs none.
    """
    chosen = evidence > 2 * MOST_SURPRISE * weights
    if chosen.all() or (pace_setters.all() and _is_even(times_s)):
        return chosen | pace_setters
    setters_s = times_s[pace_setters]
    if len(setters_s) < 4:
        return pace_setters
    # Averaged in pairs, an early beat and its pause give the underlying pace.
    paces_s = running_median((setters_s[2:] - setters_s[:-2]) / 2, _PACE_BEATS)
    paces_s = np.interp(times_s, setters_s[1:-1], paces_s)
    surprises = np.full(len(times_s) + 1, MOST_SURPRISE)
    np.abs(np.log((times_s[1:] - times_s[:-1]) / paces_s[1:]), out=surprises[1:-1])
    chosen |= evidence > weights * (surprises[:-1] + surprises[1:])
    if chosen.all():
        return chosen
    # A beat far off on either side anchors the runs at the ends.
    peaks = [
        (-math.inf, 0.0, 0.0, 1.0),
        *zip(times_s.tolist(), evidence.tolist(), weights.tolist(), paces_s.tolist(), strict=True),
        (math.inf, 0.0, 0.0, 1.0),
    ]
    anchors = np.concatenate([[True], chosen, [True]]).nonzero()[0]
    for run in (anchors[1:] - anchors[:-1] > 1).nonzero()[0].tolist():
        first, last = int(anchors[run]), int(anchors[run + 1])
        for index in _best_path(peaks[first : last + 1]):
            chosen[first + index - 1] = True
    return chosen


def _is_even(times_s: FloatArray) -> bool:
    lengths_s = times_s[1:] - times_s[:-1]
    return bool((np.abs(lengths_s[1:] - lengths_s[:-1]) < _EVEN_SHARE * lengths_s[1:]).all())


def _best_path(peaks: list[tuple[float, float, float, float]]) -> list[int]:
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
