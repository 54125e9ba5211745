"""How widely the intervals spread: time-domain, Poincaré and histogram measures."""

from math import sqrt

import numpy as np

from bedside_edge.signal.beats.intervals import NormalIntervals
from bedside_proto.arrays import FloatArray

_BIN_MS = 1000 / 128  # the 1996 Task Force's histogram
# Beats lie on a 0.1 ms grid, so rounding must not decide whether exactly 50 ms is over 50.
_OVER_50_MS = 50.05


def spread_features(intervals: NormalIntervals) -> dict[str, float]:
    """SD2 follows the standard identity; Hikmah et al. misprint it."""
    lengths_ms, steps_ms = intervals.lengths_ms, intervals.steps_ms
    sdnn, sdsd = _deviation(lengths_ms), _deviation(steps_ms)
    return {
        "rr": float(lengths_ms.sum()) / len(lengths_ms),
        "sdnn": sdnn,
        "sdhr": _deviation(60_000 / lengths_ms),
        "rmssd": sqrt((steps_ms * steps_ms).sum() / len(steps_ms)),
        "sdsd": sdsd,
        "pnn50": 100 * int(np.count_nonzero(np.abs(steps_ms) > _OVER_50_MS)) / len(steps_ms),
        "sd1": sdsd / sqrt(2),
        "sd2": sqrt(max(0.0, 2 * sdnn**2 - sdsd**2 / 2)),
        "tinn": tinn_ms(lengths_ms),
    }


def tinn_ms(lengths_ms: FloatArray) -> float:
    """The base of the triangle that fits the histogram best, with its apex on the tallest bin."""
    bins = (lengths_ms / _BIN_MS).astype(np.intp)
    counts = np.bincount(bins - bins.min())
    apex = int(counts.argmax())
    return _BIN_MS * (_foot(counts[apex:].astype(float)) + _foot(counts[apex::-1].astype(float)))


def _foot(counts: FloatArray) -> int:
    """How many bins from the apex, `counts[0]`, the best-fitting side reaches zero."""
    feet = np.arange(1, len(counts) + 1)
    # The squared error of the side 1 - k / foot, expanded, less the part that no foot changes.
    overlap = counts.cumsum() - (counts * (feet - 1)).cumsum() / feet
    own = (feet + 1) * (2 * feet + 1) / (6 * feet)
    return int((counts[0] * own - 2 * overlap).argmin()) + 1


def _deviation(values: FloatArray) -> float:
    """`std(ddof=1)`, at a third of its cost on short arrays."""
    centred = values - values.sum() / len(values)
    return sqrt((centred * centred).sum() / (len(values) - 1))
