"""SciPy's `find_peaks` for a short, smooth curve. Loading `scipy.signal` would cost 46 MB."""

import numpy as np

from bedside_proto.arrays import FloatArray


def prominent_peaks(curve: FloatArray, distance: int, prominence: float) -> dict[int, float]:
    """The place and prominence of each peak with no higher one kept within `distance` of it."""
    steps = np.flatnonzero(np.diff(curve))
    rises = np.diff(curve)[steps] > 0
    tops = ((steps[:-1] + 1 + steps[1:]) // 2)[rises[:-1] & ~rises[1:]]  # the middle of a flat one
    kept: list[int] = []
    for top in tops[np.argsort(curve[tops])[::-1]].tolist():
        if all(abs(top - other) >= distance for other in kept):
            kept.append(top)
    heights = {top: min(_fall(curve[top::-1]), _fall(curve[top:])) for top in sorted(kept)}
    return {top: height for top, height in heights.items() if height >= prominence}


def _fall(side: FloatArray) -> float:
    """From its first value to its lowest, before it climbs above the first."""
    return float(side[0] - side[np.maximum.accumulate(side) <= side[0]].min())
