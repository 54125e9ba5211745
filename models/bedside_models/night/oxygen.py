"""A night's oxygen in the figures that a doctor asks for, from a reading a second.

They are taken over all the time that has a reading, asleep or not, as an oximeter's own are.
"""

from dataclasses import dataclass

import numpy as np

from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S

LOW_PERCENT = 90

_LOW_SHARE, _LOW_LEAST_MIN, _LOW_MOST_MIN = 0.1, 5, 30  # our own limits, set to err toward telling
_SHORTEST_S = 10  # of a desaturation, as in pobm, after Jung et al. 2018
_LONGEST_FALL_S = 120  # a slower one is drift
_RECOVERY_PERCENT = 2  # a rise of 1 is an oximeter's rounding
_SMOOTHING_S = 5  # of a running median, against an oximeter's flicker
_BASELINE_S, _BASELINE_RANK = 60, 0.9  # so that a brief overshoot is no baseline
_LONGEST_GAP_S = 10  # within one desaturation
_MANY_DIPS = 15  # an hour; as many events would be moderate apnea


@dataclass(frozen=True)
class Oxygen:
    """Saturation is in percent. An ODI is the desaturations an hour, of at least 3 or 4 points."""

    mean: float
    lowest: float
    below_90_min: float
    odi3: float
    odi4: float
    recorded_min: float  # with a reading


def oxygen_of(spo2: FloatArray | None) -> Oxygen | None:
    """From a value a second, NaN where there is none. None with under a minute of them."""
    if spo2 is None or len(read := spo2[np.isfinite(spo2)]) < EPOCH_S:
        return None
    depths = desaturation_depths(spo2)
    odi3, odi4 = (3600 * int((depths >= least).sum()) / len(read) for least in (3, 4))
    return Oxygen(
        mean=float(read.mean()),
        lowest=float(read.min()),
        below_90_min=int((read < LOW_PERCENT).sum()) / EPOCH_S,
        odi3=odi3,
        odi4=odi4,
        recorded_min=len(read) / EPOCH_S,
    )


def stayed_low(below_90_min: float, recorded_min: float) -> bool:
    """Whether a doctor should hear of it even with no apnea, since lungs and heart can cause it."""
    return below_90_min >= max(_LOW_LEAST_MIN, min(_LOW_MOST_MIN, _LOW_SHARE * recorded_min))


def dipped_often(odi4: float, recorded_min: float) -> bool:
    return odi4 >= _MANY_DIPS and recorded_min >= 60


def by_minute(spo2: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each whole minute's mean and lowest; NaN where it has no reading."""
    minutes = spo2.reshape(-1, EPOCH_S)
    counts = np.isfinite(minutes).sum(axis=1)
    means = (np.nansum(minutes, axis=1) / counts.clip(1)).round(1)
    return np.where(counts, means, np.nan), np.fmin.reduce(minutes, axis=1)


def desaturation_depths(spo2: FloatArray) -> FloatArray:
    """How far each dip goes below the baseline just before it, as the AASM's rules measure it.

    A dip begins at the highest level since the dip before, within two minutes of its lowest, and
    lasts until oxygen is within a point of the baseline or falls anew. The baseline is that level,
    or the 90th percentile of the minute up to it if that is lower.
    """
    seconds = np.flatnonzero(np.isfinite(spo2))
    depths = [
        depth
        for part in np.split(seconds, np.flatnonzero(np.diff(seconds) > _LONGEST_GAP_S + 1) + 1)
        if len(part) > _SHORTEST_S
        for depth in _depths(np.interp(np.arange(part[0], part[-1] + 1), part, spo2[part]))
    ]
    return np.round(depths, 1)


def _depths(spo2: FloatArray) -> list[float]:
    from scipy.ndimage import median_filter  # slow to load, and most nights never come here

    spo2, depths = median_filter(spo2, _SMOOTHING_S, mode="nearest"), []
    turns = _turns(spo2)
    for top, bottom, following in zip(turns[::2], turns[1::2], turns[2::2], strict=False):
        fall = spo2[max(top, bottom - _LONGEST_FALL_S) : bottom + 1][::-1]
        falling_s = int(fall.argmax())
        before = np.sort(spo2[: bottom - falling_s + 1][-_BASELINE_S:])
        baseline = min(fall[falling_s], before[int(_BASELINE_RANK * len(before))])
        back = spo2[bottom : following + 1] >= baseline - 1
        rising_s = int(back.argmax()) if back.any() else len(back)
        if falling_s + rising_s >= _SHORTEST_S:
            depths.append(baseline - spo2[bottom])
    return depths


def _turns(spo2: FloatArray) -> list[int]:
    """The seconds at which peaks and troughs are reached, by turns, beginning with a peak."""
    changes = np.flatnonzero(np.diff(spo2, prepend=np.inf))
    turns, sign, extreme = [0], 1, spo2[0]
    for second, value in zip(changes.tolist(), spo2[changes].tolist(), strict=True):
        if sign * (value - extreme) > 0:
            turns[-1], extreme = second, value
        elif round(sign * (extreme - value), 1) >= _RECOVERY_PERCENT:
            turns.append(second)
            sign, extreme = -sign, value
    return turns
