"""Which of a mat's samples are no readings."""

import numpy as np

from bedside_proto.arrays import BoolArray, FloatArray

_SMALLEST, _LARGEST = 1e-100, 1e100  # anything beyond is garbage, and has no square
# The ends of 16, 24, 32 and 64 bits, signed or not; and the largest int32 once it was a float32.
_MARKERS = frozenset(
    float(end)
    for bits in (16, 24, 32, 64)
    for end in (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1, 2**bits - 1, 2**31)
)
_APART = 1.0  # times the range of all other samples; no wave leaps so far to one value


def lost_samples(raw: FloatArray) -> BoolArray:
    """NaN, garbage, and the extreme value with which a board marks a sample that it lost.

    A file's gain and offset may have turned that mark into any number. It is then known by lying
    far from every other value.
    """
    sizes = np.abs(raw)
    lost = ~(sizes < _LARGEST) | ((sizes < _SMALLEST) & (sizes > 0))
    values = raw[~lost] if lost.any() else raw
    if not len(values):
        return lost
    low, high = float(values.min()), float(values.max())
    inner = values[(values > low) & (values < high)]
    floor, ceiling = (float(inner.min()), float(inner.max())) if len(inner) else (low, high)
    for extreme, gap in (low, floor - low), (high, high - ceiling):
        if extreme in _MARKERS or gap > _APART * (ceiling - floor):
            lost |= raw == extreme
    return lost
