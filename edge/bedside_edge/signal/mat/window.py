"""Each minute of a mat with its surroundings, resampled to 50 Hz."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np
from numpy.fft import irfft, rfft, rfftfreq

from bedside_edge.signal import minutes
from bedside_edge.signal.mat.lost import lost_samples
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import EPOCH_S

MAT_HZ = 50  # the rate of Qi et al., which fixes the wavelet bands
LOOK_BACK_S = 20
LOOK_AHEAD_S = 5

_BAND_EDGE_HZ = (14, 20)  # a heartbeat has nothing above
_FINE_HZ = 200  # fine enough for straight lines between samples
_BRIDGED_S = 0.2  # a shorter gap hides no beat
_STUCK_S = 2.0  # a live sensor never holds one value for so long


@dataclass(frozen=True, eq=False)
class Window:
    """One minute and its surroundings. Missing samples are bridged by straight lines."""

    samples: FloatArray
    missing: BoolArray
    minute: slice
    start_s: float  # of the window, from the start of the stream


class Windows:
    """A window depends on its own samples alone, so chunking can't change it."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        # At a fractional rate, the cutter's edges may round the other way than `_sample_at`.
        slack_s = 1 / rate_hz if rate_hz % 1 else 0.0
        self._cutter = minutes.MinuteCutter(rate_hz, LOOK_BACK_S + slack_s, LOOK_AHEAD_S + slack_s)

    def push(self, samples: FloatArray) -> Iterator[Window]:
        return map(self._window, self._cutter.push(samples))

    def flush(self) -> Iterator[Window]:
        return map(self._window, self._cutter.flush())

    def _sample_at(self, time_s: float) -> int:
        """The first sample at or after a time, whichever way the product rounds."""
        near = round(time_s * self._rate_hz)
        return near if near / self._rate_hz >= time_s else near + 1

    def _window(self, cut: minutes.Window) -> Window:
        opens_s = EPOCH_S * cut.index
        start_s = max(0, opens_s - LOOK_BACK_S)
        first = self._sample_at(start_s)
        stop = min(cut.span.stop, self._sample_at(opens_s + EPOCH_S + LOOK_AHEAD_S))
        raw = cut.samples[first - cut.span.start : stop - cut.span.start]
        count = max(1, int((stop / self._rate_hz - start_s) * MAT_HZ))
        times_s = start_s - first / self._rate_hz + np.arange(count) / MAT_HZ
        opens = (opens_s - start_s) * MAT_HZ
        minute = slice(min(opens, count - 1), min(opens + EPOCH_S * MAT_HZ, count))
        return Window(*_resample(raw, self._rate_hz, times_s), minute, start_s)


def runs(mask: BoolArray, shortest: float = 1) -> list[slice]:
    """The unbroken stretches of True that have at least `shortest` elements."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)
    return [slice(*pair) for pair in edges[edges[:, 1] - edges[:, 0] >= shortest].tolist()]


@lru_cache(maxsize=64)
def fast_length(least: int) -> int:
    """The next length with no prime factor over 5. SciPy's `fft` has this, but takes 2 MB."""
    powers = range(least.bit_length())
    odd_parts: Iterator[int] = (3**threes * 5**fives for threes in powers for fives in powers)
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in odd_parts)


def _resample(raw: FloatArray, rate_hz: float, times_s: FloatArray) -> tuple[FloatArray, BoolArray]:
    known = ~lost_samples(raw)
    if not known.any():
        return np.zeros(len(times_s)), np.ones(len(times_s), dtype=bool)
    if not known.all():
        raw = np.interp(np.arange(len(raw)), np.flatnonzero(known), raw[known])
    lost = np.zeros(len(raw), dtype=bool)
    for gap in runs(~known, _BRIDGED_S * rate_hz) + runs(raw[1:] == raw[:-1], _STUCK_S * rate_hz):
        lost[gap] = True

    # A second of mirrored signal on each side keeps the transform's seam out of the window.
    pad = ceil(rate_hz)
    size = fast_length(len(raw) + 2 * pad)
    padded = np.pad(raw - raw[0], (pad, size - len(raw) - pad), "reflect")
    seam, band = _weights(pad, size, rate_hz)
    padded[:pad] *= seam[:pad]
    padded[-pad:] *= seam[pad:]
    spectrum = rfft(padded) * band
    fine_size = fast_length(ceil(size * _FINE_HZ / rate_hz))
    fine = irfft(spectrum, fine_size) * (fine_size / size)
    places = times_s * rate_hz
    samples = np.interp((places + pad) * (fine_size / size), np.arange(fine_size), fine)
    return samples, lost[np.clip(places.astype(np.int64), 0, len(raw) - 1)]


@lru_cache(maxsize=1)
def _weights(pad: int, size: int, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Of the samples at the seam, and of each frequency."""
    return np.hanning(2 * pad), np.interp(rfftfreq(size, 1 / rate_hz), _BAND_EDGE_HZ, (1, 0))
