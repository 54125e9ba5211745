"""A board's true sampling rate, from the times at which its samples were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bedside_edge.signal.order import median
from bedside_proto.arrays import FloatArray

_BLOCK_S = 3.0  # long enough to hold one prompt read, even over Bluetooth
_MIN_BLOCKS = 6
_MIN_STEPS = 3
_JITTER_S = 0.02  # USB adapters hold bytes for up to 16 ms
_OUTLIER_SPREADS = 5
_MAX_STRAY_SAMPLES = 2  # this many missing in one read are damaged lines, not a lead coming off


@dataclass(frozen=True, eq=False)
class Arrival:
    """The samples of one read."""

    samples: FloatArray
    at_s: float  # on the monotonic clock
    paced: bool = True  # whether their number tells how much time has passed


def is_paced(samples: FloatArray) -> bool:
    """For a board with no counter: whether it sent these at its usual pace.

    A sketch that prints as fast as its baud rate allows sends the short `!` lines faster.
    """
    missing = int(np.isnan(samples).sum())
    return missing <= _MAX_STRAY_SAMPLES and missing < len(samples)


def measure_rate(arrivals: Sequence[Arrival]) -> float | None:
    """Samples a second, or None if too few reads tell.

    Samples come late but never early, so each block of reads is stood for by its promptest.
    A step from block to block that is unlike the others holds a stall, and is left out.
    """
    if len(arrivals) < _MIN_BLOCKS or arrivals[-1].at_s <= arrivals[0].at_s:
        return None
    times_s = np.array([arrival.at_s for arrival in arrivals]) - arrivals[0].at_s
    counts = np.cumsum([len(arrival.samples) for arrival in arrivals])
    unpaced = np.cumsum([not arrival.paced for arrival in arrivals])
    paced = np.diff(unpaced) == 0
    if not (paced_s := np.diff(times_s)[paced].sum()):
        return None
    lags_s = times_s - counts * paced_s / np.diff(counts)[paced].sum()
    blocks = times_s // min(_BLOCK_S, paced_s / _MIN_BLOCKS)
    edges = [0, *(np.flatnonzero(np.diff(blocks)) + 1), len(blocks)]
    prompt = [first + np.argmin(lags_s[first:end]) for first, end in pairwise(edges)]
    usable = (np.diff(unpaced[prompt]) == 0) & (np.diff(times_s[prompt]) > 0)
    steps_s, steps = np.diff(times_s[prompt])[usable], np.diff(counts[prompt])[usable]
    if len(steps) < _MIN_STEPS:
        return None
    errors_s = np.abs(steps_s - steps * median(steps_s / steps))
    steady = errors_s <= max(_JITTER_S, _OUTLIER_SPREADS * median(errors_s))
    return float(steps[steady].sum() / steps_s[steady].sum())
