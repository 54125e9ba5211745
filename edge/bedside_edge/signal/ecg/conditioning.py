"""Brings an ECG of any rate, unit and offset to the one form that the detector reads."""

import math

import numpy as np

from bedside_edge.signal.ecg.filters import correlate, phases
from bedside_proto.arrays import Float32Array, FloatArray

WORKING_RATE_HZ = 125
MAINS_HZ = (50, 60)

_SIZES = (1e-25, 1e25)  # well within single precision
_SHARP_HZ = 25  # the middle of the detector's upper band
_LOWEST_RATE_HZ = 110  # halving stops here, where mains still lies clear of the QRS band


class Conditioner:
    """Bridges gaps, scales to a range of 1, removes mains and resamples, with no delay.

    It takes windows of one length, so that the resampling weights are worked out only once.
    """

    def __init__(self, rate_hz: float, length: int, duration_s: float) -> None:
        self._halvings = max(0, math.floor(math.log2(rate_hz / _LOWEST_RATE_HZ)))
        halved_hz = rate_hz / 2**self._halvings
        self._taps = _mains_filter(halved_hz, self._halvings)
        # Rows lie end to end, so each must still start on a sample after the last halving.
        self._row = 2**self._halvings * (length // 2**self._halvings + 4)
        for _ in range(self._halvings):
            length = (length - 3) // 2
        self._lowered_length = length
        # Each halving centres its first output 1.5 samples in, and the filter half its length.
        self.delay_s = 1.5 * (2**self._halvings - 1) / rate_hz + len(self._taps) // 2 / halved_hz
        self.count = round(duration_s * WORKING_RATE_HZ)
        positions = np.arange(self.count) * (halved_hz / WORKING_RATE_HZ)
        self._resampling = halved_hz != WORKING_RATE_HZ
        self._sources = np.clip(
            positions.astype(np.intp) + np.arange(-1, 3)[:, None], 0, length - len(self._taps)
        )
        self._weights = _cubic_weights(positions % 1)

    def __call__(self, windows: list[FloatArray], out: Float32Array) -> None:
        """Fill a row of `out` from each window."""
        signals, sizes = self._lowered(windows)
        for i, size in enumerate(sizes.tolist()):
            if not _SIZES[0] < size < _SIZES[1]:
                (signals[i],), (sizes[i],) = self._lowered([_rescaled(windows[i])])
        taps = np.divide(self._taps[:, None], np.maximum(sizes, _SIZES[0]), dtype=np.float32)
        filtered = signals[:, : 1 - len(taps)] if self._resampling else out
        correlate(signals, taps[..., None], out=filtered)
        if self._resampling:
            for signal, row in zip(filtered, out, strict=True):
                (signal.take(self._sources) * self._weights).sum(axis=0, out=row)

    @np.errstate(all="ignore")
    def _lowered(self, windows: list[FloatArray]) -> tuple[Float32Array, Float32Array]:
        """The samples at the halved rate, and their range: NaN or infinite if any of them is."""
        signals = np.empty((len(windows), self._row), np.float32)
        for samples, row in zip(windows, signals, strict=True):
            # The offset goes in double precision: a 24-bit board's can dwarf its signal.
            np.subtract(samples, samples[len(samples) // 2], out=row[: len(samples)])
        signals[:, len(windows[0]) :] = 0
        for _ in range(self._halvings):
            signals = _halved(signals)
        signals = signals[:, : self._lowered_length]
        return signals, signals.max(axis=1) - signals.min(axis=1)


def bridged(samples: FloatArray) -> FloatArray:
    """With a straight line across each gap, which no filter takes for a beat."""
    known = np.isfinite(samples)
    if not known.any():
        return np.zeros(len(samples))
    result = samples.copy()
    result[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), samples[known])
    return result


def alias_hz(frequency_hz: float, rate_hz: float) -> float:
    """Where a frequency appears once it is sampled at this rate."""
    return abs(frequency_hz - rate_hz * round(frequency_hz / rate_hz))


def _rescaled(samples: FloatArray) -> FloatArray:
    """Without gaps, and in a unit that single precision can hold."""
    largest = np.abs(samples[np.isfinite(samples)]).max(initial=0)
    return bridged(samples / largest) if largest else np.zeros(len(samples))


def _halved(signals: Float32Array) -> Float32Array:
    """One level of the quadratic-spline approximation, (1 3 3 1), at half the rate."""
    even, odd = phases(signals.ravel())
    result = np.empty(signals.size // 2, np.float32)
    result[-1] = 0
    inner = np.add(odd[:-1], even[1:], out=result[:-1])
    inner *= 3
    outer = even[:-1]
    outer += odd[1:]
    inner += outer
    return result.reshape(len(signals), -1)


def _mains_filter(rate_hz: float, halvings: int) -> Float32Array:
    """The notch, and three taps that give a QRS the sharpness it has when it comes at 250 Hz."""
    wanted = _sharp_gain(WORKING_RATE_HZ, 1) / _sharp_gain(rate_hz, halvings)
    side = (1 - wanted) / (2 - 2 * math.cos(2 * math.pi * _SHARP_HZ / rate_hz))
    taps = np.convolve(_notch(rate_hz), np.trim_zeros(np.array([side, 1 - 2 * side, side])))
    return np.asarray(taps, np.float32)


def _notch(rate_hz: float) -> FloatArray:
    """Five taps with zeros at both mains frequencies, or at their aliases."""
    first, second = ([1, -2 * math.cos(2 * math.pi * hz / rate_hz), 1] for hz in MAINS_HZ)
    taps = np.convolve(first, second)
    return np.asarray(taps / taps.sum(), float)


def _sharp_gain(rate_hz: float, halvings: int) -> float:
    """Of the halvings that end at this rate, and of the notch."""
    turn = 2 * math.pi * _SHARP_HZ / rate_hz
    halved = math.prod(math.cos(turn / 2 ** (level + 2)) ** 3 for level in range(halvings))
    return halved * float((_notch(rate_hz) * np.cos(turn * np.arange(-2, 3))).sum())


def _cubic_weights(part: FloatArray) -> Float32Array:
    """Lagrange's weights for the four samples around a point `part` of the way between two."""
    a, b, c, d = part + 1, part, part - 1, part - 2
    return np.array([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], np.float32)
