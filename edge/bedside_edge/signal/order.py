"""NumPy's median and quantile without their checks.

Those take longer than a minute's sorting, and load a megabyte of code for masked arrays.
"""

import numpy as np

from bedside_proto.arrays import FloatArray


def median(values: FloatArray) -> float:
    """Of at least one value, none of which is NaN."""
    return float(medians(values))


def medians(values: FloatArray) -> FloatArray:
    """Along the last axis."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2


def quantiles(values: FloatArray, *shares: float) -> list[float]:
    ordered, found = np.sort(values), []
    for share in shares:
        whole, part = divmod((len(values) - 1) * share, 1)
        low, high = (ordered.item(min(int(whole) + i, len(values) - 1)) for i in (0, 1))
        found.append(low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part))
    return found
