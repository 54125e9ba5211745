"""Hikmah et al.'s breathing rate, from the swing of the intervals with each breath."""

import numpy as np

from bedside_edge.signal.beats.tachogram import TACHOGRAM_RATE_HZ
from bedside_proto.arrays import FloatArray

_SPLINE = np.array([1, 3, 3, 1]) / 8
_LEVEL_2_APPROXIMATION = np.convolve(_SPLINE, np.kron(_SPLINE, [1, 0])[:-1])
_MOVING_AVERAGE = np.full(TACHOGRAM_RATE_HZ, 1 / TACHOGRAM_RATE_HZ)  # 1 s; the paper gives no width
_SMOOTHING = np.convolve(_LEVEL_2_APPROXIMATION, _MOVING_AVERAGE)
_LEAST_SLOPE_MS = 1e-3  # below this, a rise is rounding error


def tachogram_peaks_bpm(tachogram_ms: FloatArray, covered_s: float) -> float:
    """Peaks a minute of the smoothed tachogram. They thin out in apnea, which is their use.

    `covered_s` leaves out the gaps, where the tachogram is only a bridge.
    """
    smooth_ms = np.convolve(tachogram_ms, _SMOOTHING, "valid")
    slopes_ms = smooth_ms[1:] - smooth_ms[:-1]
    rising = slopes_ms[np.abs(slopes_ms) > _LEAST_SLOPE_MS] > 0
    return 60 * int(np.count_nonzero(rising[:-1] & ~rising[1:])) / covered_s
