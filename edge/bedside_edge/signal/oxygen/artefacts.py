"""Which seconds of SpO2 are the probe's doing and not the blood's.

The range is that of pobm, the oximetry toolbox. Its filter on any fall of 4% in one step is left
out: oximeters hold a value for seconds and then jump, so it would erase real events.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bedside_proto.arrays import FloatArray, IntArray

LIMITS_PERCENT = (50, 100)  # devices mark a probe that is off with 0, 127 or 255
SPIKE_S = 4  # blood does not leave its level and come back so soon
PLUNGE_S = 30

_SPIKE_PERCENT = 4
_PLUNGE_PERCENT = 15  # in one step; an apnea's fall takes several


def in_range(spo2: FloatArray) -> FloatArray:
    """To a tenth of a percent, so that an EDF's 100.002 is a reading."""
    low, high = LIMITS_PERCENT
    rounded = spo2.clip(0, 2 * high).round(1)
    return np.where((rounded >= low) & (rounded <= high), rounded, np.nan)


def without_artefacts(spo2: FloatArray) -> FloatArray:
    """Takes a value a second, in range or NaN. A second depends on `PLUNGE_S` on each side."""
    spiked = np.abs(spo2 - medians(_around(spo2))) > _SPIKE_PERCENT
    kept = np.where(spiked, np.nan, spo2)
    steps = np.diff(spo2, prepend=np.nan, append=np.nan)
    for first, stop in pairwise([0, *breaks(spo2).tolist(), len(spo2)]):
        # Each end is a jump or a gap, as when a probe slips off or settles.
        fell, rose = steps[first], steps[stop]
        if stop - first <= PLUNGE_S and (fell < 0 or rose > 0) and not (fell > 0 or rose < 0):
            kept[first:stop] = np.nan
    return kept


def breaks(spo2: FloatArray) -> IntArray:
    """The seconds that follow a jump, or at which a gap begins or ends."""
    jumps = np.abs(np.diff(spo2)) >= _PLUNGE_PERCENT
    return np.flatnonzero(jumps | np.diff(np.isnan(spo2))) + 1


def medians(rows: FloatArray) -> FloatArray:
    """Each row's upper median, leaving out NaN."""
    middles = np.isfinite(rows).sum(axis=1) // 2
    return np.asarray(np.sort(rows, axis=1)[np.arange(len(rows)), middles])


def _around(spo2: FloatArray) -> FloatArray:
    return sliding_window_view(np.pad(spo2, SPIKE_S, constant_values=np.nan), 2 * SPIKE_S + 1)
