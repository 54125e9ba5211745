"""Breathing and heartbeat, parted by the db5 wavelet at five levels (Qi et al. 2023).

Departures from the paper:
- The transform is undecimated, so that a beat has the same shape wherever it falls.
- The heartbeat keeps D4 and D5 (0.8-3 Hz), where real mats put much of it.
- Details are not thresholded: the matched filter that finds the beats weighs the noise itself.
"""

from functools import cache

import numpy as np
import pywt

from bedside_proto.arrays import FloatArray

_WAVELET = "db5"
_LEVELS = 5
_REACH = 6  # in steps of the coarsest level; beyond it the response is negligible


def breathing_band(samples: FloatArray, levels: int = _LEVELS) -> FloatArray:
    """The approximation of samples at 50 Hz: below 0.8 Hz. What is left is the heart's band."""
    response = _approximation_response(levels)
    padded = np.pad(samples, len(response) // 2, "reflect", reflect_type="odd")
    return np.convolve(padded, response, "valid")


def slow_heart_band(samples: FloatArray) -> FloatArray:
    """The details with D6 (0.4-0.8 Hz), which holds the fundamental of a pulse under 47."""
    return samples - breathing_band(samples, _LEVELS + 1)


@cache
def _approximation_response(levels: int) -> FloatArray:
    """The undecimated transform is linear and shift-invariant, so one convolution does its work."""
    reach = _REACH * 2**levels
    impulse = np.zeros(4 * reach)
    impulse[2 * reach] = 1
    response = pywt.mra(impulse, _WAVELET, levels, transform="swt")[0][reach : 3 * reach + 1]
    return np.asarray(response / response.sum())
