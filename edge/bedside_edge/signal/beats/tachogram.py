"""Values known at each beat, as an evenly sampled series."""

import numpy as np

from bedside_proto.arrays import FloatArray

TACHOGRAM_RATE_HZ = 4


def evenly_sampled(times_s: FloatArray, values: FloatArray) -> FloatArray:
    """Interpolate from the first time to the last, along the last axis.

    The cubic is local (Catmull-Rom). Straight lines would lose a third of the power at the
    breathing rate, and a global spline swings wide across a gap.
    """
    index = np.arange(len(times_s))
    before, after = np.maximum(index - 1, 0), np.minimum(index + 1, index[-1])
    slopes = (values[..., after] - values[..., before]) / (times_s[after] - times_s[before])
    spans_s = times_s[1:] - times_s[:-1]
    rises = values[..., 1:] - values[..., :-1]
    leaving, arriving = slopes[..., :-1] * spans_s, slopes[..., 1:] * spans_s
    cubic = leaving + arriving - 2 * rises
    square = rises - leaving - cubic

    position = np.interp(np.arange(times_s[0], times_s[-1], 1 / TACHOGRAM_RATE_HZ), times_s, index)
    span = np.minimum(position.astype(np.intp), len(spans_s) - 1)
    part = position - span
    series: FloatArray = cubic.take(span, axis=-1)
    for coefficient in (square, leaving, values):
        series = series * part + coefficient.take(span, axis=-1)
    return series
