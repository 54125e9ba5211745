"""A machine's tones, found as lines in the spectrum and filtered out."""

from collections.abc import Iterator

import numpy as np
from numpy.fft import ifft, irfft, rfft, rfftfreq
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from bedside_edge.signal.mat.window import MAT_HZ, fast_length
from bedside_edge.signal.order import median, medians, quantiles
from bedside_proto.arrays import BoolArray, FloatArray, IntArray

_FRAME = 8 * MAT_HZ
_TAPER = np.hanning(_FRAME)
_BINS_HZ = rfftfreq(_FRAME, 1 / MAT_HZ)
_LOWEST_HZ = 0.8  # of the heart's band
_PULSE_HZ = 2.1  # 126 a minute: a sleeper's first harmonic lies below, and the next no farther off
_HIGHEST_HZ = 19.5  # the resampling lets nothing above 20 Hz through
_FLOOR_BINS = 33  # 4 Hz, of which a line fills less than half
_OVER_FLOOR = 4.0  # in power; noise does not reach it
_OVER_NEIGHBOURS = 4.0  # the harmonics of real and simulated pulses reach 3
_LINE_HZ = 0.25  # half the width of a steady line
_WANDER = 0.04  # of its frequency, twice a wander of 2%
_SKIRT_BINS = 6  # 0.75 Hz, short of the next harmonic of a pulse
_MOST_TONES = 8
_STEADY_SPAN = 6 * MAT_HZ
_STEADY = 0.025  # between the quartiles of its frequency: a wander of under 2%
_SUSPECTS = 2  # the sharpest line may be the heart's own


def lone_tones(samples: FloatArray) -> FloatArray:
    """The part of a signal in lines that stand alone, as no harmonic of a sleeper's pulse does."""
    if len(samples) < _FRAME:
        return np.zeros(len(samples))
    power = _spectrum(samples)
    floor = median_filter(power, _FLOOR_BINS)
    left = np.where(_BINS_HZ > _LOWEST_HZ, power, 0)
    tones = np.zeros(len(power), dtype=bool)
    for peak in sorted(_peaks(power, floor, _PULSE_HZ), key=lambda i: -power[i])[:_MOST_TONES]:
        away_hz, line = _BINS_HZ - _BINS_HZ[peak], _line(peak)
        near = (np.abs(away_hz) <= _PULSE_HZ) & ~line
        below, above = (left[near & side].max(initial=0) for side in (away_hz < 0, away_hz > 0))
        if left[peak] > _OVER_NEIGHBOURS * np.sqrt(below * above):
            tones |= line
            left[line] = floor[line]
    return _part(samples, _skirted(tones, power, floor) * _excess(power, floor))


def suspect_tones(heart: FloatArray) -> Iterator[FloatArray]:
    """The parts in the sharpest lines, one at a time. Only the beats tell whose each is."""
    power = _spectrum(heart)
    floor = median_filter(power, _FLOOR_BINS)
    sharpness = power / uniform_filter1d(power, _FLOOR_BINS // 2)
    for peak in sorted(_peaks(power, floor, _LOWEST_HZ), key=lambda i: -sharpness[i])[:_SUSPECTS]:
        yield _part(heart, _skirted(_line(peak), power, floor) * _excess(power, floor))


def is_steady(tone: FloatArray) -> bool:
    """Whether a line keeps its frequency as a motor does, even with a pulse's line in it."""
    size = fast_length(len(tone))
    turns = np.unwrap(np.angle(ifft(rfft(tone, size), size)[: len(tone)]))
    low, middle, high = quantiles(turns[_STEADY_SPAN:] - turns[:-_STEADY_SPAN], 0.25, 0.5, 0.75)
    return bool(high - low < _STEADY * middle)


def _spectrum(samples: FloatArray) -> FloatArray:
    """Loud frames count for less, so that a movement hides no tone."""
    frames = sliding_window_view(samples, _FRAME)[:: _FRAME // 2]
    power = np.abs(rfft((frames - frames.mean(axis=1, keepdims=True)) * _TAPER)) ** 2
    power = power / (power.max() + 1e-300) + 1e-12
    levels = medians(power[:, _BINS_HZ < _HIGHEST_HZ])
    weights = 1 / np.maximum(levels, median(levels))
    return np.asarray((power * weights[:, None]).sum(axis=0) / weights.sum())


def _peaks(power: FloatArray, floor: FloatArray, lowest_hz: float) -> IntArray:
    peaks = (power == maximum_filter1d(power, 5)) & (power > _OVER_FLOOR * floor)
    return np.flatnonzero(peaks & (lowest_hz < _BINS_HZ) & (_BINS_HZ < _HIGHEST_HZ))


def _line(peak: int) -> BoolArray:
    return np.asarray(np.abs(_BINS_HZ - _BINS_HZ[peak]) <= _LINE_HZ + _WANDER * _BINS_HZ[peak])


def _skirted(lines: BoolArray, power: FloatArray, floor: FloatArray) -> BoolArray:
    """Lines with their slopes down to the floor. Two slopes left standing would beat together."""
    lines, above = lines.copy(), power > floor
    for _ in range(_SKIRT_BINS):
        falls = power[1:] < power[:-1]
        lines[1:] |= lines[:-1] & above[1:] & falls
        lines[:-1] |= lines[1:] & above[:-1] & ~falls
    return lines


def _excess(power: FloatArray, floor: FloatArray) -> FloatArray:
    return np.asarray(np.maximum(0, 1 - np.sqrt(floor / power)))


def _part(samples: FloatArray, shares: FloatArray) -> FloatArray:
    """That share of each frequency."""
    if not shares.any():
        return np.zeros(len(samples))
    size = fast_length(len(samples) + _FRAME)
    spectrum = rfft(samples - np.linspace(samples[0], samples[-1], len(samples)), size)
    spectrum *= np.interp(rfftfreq(size, 1 / MAT_HZ), _BINS_HZ, shares)
    return np.asarray(irfft(spectrum, size)[: len(samples)])
