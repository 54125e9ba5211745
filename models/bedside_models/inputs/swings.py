"""Describing the swings of a series around one minute, in steps of five seconds."""

from dataclasses import dataclass

import numpy as np

from bedside_proto.arrays import BoolArray, FloatArray, IntArray
from bedside_proto.epoch import EPOCH_S

STEP_S = 5  # so that a ring's reading every 4 s shows as much as a hospital's oximeter
STEPS = EPOCH_S // STEP_S

_POINTS = 256
_BAND_EDGES = (0, 10, 16, 24, 36, 52, 80)  # cycles of 128, 80, 53, 36, 25 and 16 s


@dataclass(frozen=True, eq=False)
class Series:
    """`values` is bridged in straight lines where it is not `known`. The minute begins at `now`."""

    values: FloatArray
    known: BoolArray
    now: int

    @classmethod
    def of(cls, samples: FloatArray, minutes: int, before_min: int) -> "Series":
        """From even samples with NaN in their gaps, of which at least one is not."""
        steps = samples.reshape(minutes * STEPS, -1)
        counts = np.isfinite(steps).sum(axis=1)
        places = np.flatnonzero(counts)
        means = np.nansum(steps, axis=1)[places] / counts[places]
        return cls(np.interp(np.arange(len(steps)), places, means), counts > 0, before_min * STEPS)

    def span(self, first: int, stop: int) -> slice:
        """Steps counted from the minute's start."""
        return slice(max(0, self.now + first), self.now + stop)

    def places(self, first: int, stop: int) -> IntArray:
        """Those of a span that are known, or all of them if none is."""
        span = self.span(first, stop)
        every = np.arange(len(self.values))[span]
        return every[self.known[span]] if self.known[span].any() else every

    def band_shares(self, first: int, stop: int) -> FloatArray:
        """How a span's power is shared among cycles of different lengths."""
        part = self.values[self.span(first, stop)]
        power = np.abs(np.fft.rfft((part - part.mean()) * np.hanning(len(part)), _POINTS)) ** 2
        return np.asarray(np.add.reduceat(power, _BAND_EDGES) / (power.sum() + 1e-9))


def below_recent_peak(values: FloatArray, steps: int) -> FloatArray:
    peak = values.copy()
    for back in range(1, steps + 1):
        np.maximum(peak[back:], values[:-back], out=peak[back:])
    return peak - values


def smoothed(values: FloatArray, steps: int) -> FloatArray:
    """A running mean over an odd number of steps."""
    padded = np.concatenate([[values[0]] * (steps // 2), values, [values[-1]] * (steps // 2)])
    return np.convolve(padded, np.full(steps, 1 / steps), "valid")


def peaks(values: FloatArray, steps: int) -> FloatArray:
    """The highest of each so many steps."""
    return np.asarray(values.reshape(-1, steps).max(axis=1))


def quantiles(values: FloatArray, *shares: float) -> FloatArray:
    """By rank, at a tenth of `np.quantile`'s cost."""
    return np.sort(values)[[int(share * len(values)) for share in shares]]
