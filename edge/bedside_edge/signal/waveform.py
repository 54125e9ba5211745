"""Each minute's signal at 100 Hz, for the models that read its shape."""

import math

import numpy as np

from bedside_edge.signal.ecg.conditioning import MAINS_HZ, alias_hz, bridged
from bedside_edge.signal.minutes import MinuteCutter, Window
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import WAVEFORM_RATE_HZ

_MARGIN_S = 2  # where the filter's ringing dies away
_PASS_HZ, _STOP_HZ = 42, 48  # mains, and all that would alias, lies above
_NOTCH_HZ = (0.6, 1.6)  # from an alias of mains: silent within the first, whole beyond the second
_FINE_RATE_HZ = 1000  # straight lines between such samples err by under 1% at 42 Hz
_LARGEST = 1e30  # what the wire can carry


class WaveformCutter:
    """Streams like a front end. A waveform keeps the sensor's unit, less the minute's median."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._cutter = MinuteCutter(rate_hz, _MARGIN_S, _MARGIN_S)
        self._points = 1 << self._cutter.length.bit_length()
        frequencies_hz = np.fft.rfftfreq(self._points, 1 / rate_hz)
        self._gain = np.interp(frequencies_hz, (_PASS_HZ, _STOP_HZ), (1, 0))
        for mains_hz in MAINS_HZ:
            heard_hz = alias_hz(mains_hz, rate_hz)
            if heard_hz > _PASS_HZ / 2:  # a slow mat's alias lies on the heartbeat itself
                self._gain *= np.interp(np.abs(frequencies_hz - heard_hz), _NOTCH_HZ, (0, 1))

    def push(self, samples: FloatArray) -> list[Float32Array]:
        return [self._resample(window) for window in self._cutter.push(samples)]

    def flush(self) -> list[Float32Array]:
        return [self._resample(window) for window in self._cutter.flush()]

    def _resample(self, window: Window) -> Float32Array:
        missing = ~(np.abs(window.samples) < _LARGEST)
        signal = bridged(np.where(missing, np.nan, window.samples))
        # A ramp back to the first value closes the circle that the transform assumes.
        ramp = np.linspace(signal[-1], signal[0], self._points - len(signal))
        spectrum = np.fft.rfft(np.concatenate([signal, ramp]) - np.median(signal)) * self._gain
        finer = 1 << max(0, math.ceil(math.log2(_FINE_RATE_HZ / self._rate_hz)))
        fine = np.fft.irfft(spectrum, finer * self._points) * finer

        count = max(1, round(window.duration_s * WAVEFORM_RATE_HZ))
        positions = (np.arange(count) / WAVEFORM_RATE_HZ - window.start_s) * self._rate_hz
        waveform = np.interp(positions * finer, np.arange(len(fine)), fine)
        waveform[missing[np.rint(positions).astype(np.intp)]] = np.nan
        return waveform.astype(np.float32)
