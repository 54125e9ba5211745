"""A still stretch of a mat's signal, and the ways to search it for a pulse."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.fft import irfft, rfft

from bedside_edge.signal.mat.j_peaks import find_j_peaks
from bedside_edge.signal.mat.presence.pulse import Pulse, finer
from bedside_edge.signal.mat.separation import breathing_band
from bedside_edge.signal.mat.window import MAT_HZ
from bedside_proto.arrays import FloatArray

_FINER = 4  # places strokes between samples
_RIDGE = 1e-3  # keeps the fit from blowing up where strokes overlap


@dataclass(frozen=True, eq=False, kw_only=True)
class Bands:
    """At 50 Hz. The three add up to the mat's signal."""

    heart: FloatArray
    breathing: FloatArray
    tones: FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Stretch(Bands):
    known_s: FloatArray  # its beats that the minute before has reported

    @classmethod
    def of(cls, bands: Bands, span: slice, known_s: FloatArray) -> "Stretch":
        start_s, end_s = span.start / MAT_HZ, span.stop / MAT_HZ
        return cls(
            heart=bands.heart[span],
            breathing=bands.breathing[span],
            tones=bands.tones[span],
            known_s=known_s[(known_s >= start_s) & (known_s < end_s)] - start_s,
        )

    def search(self, *, steady: bool = False) -> Pulse | None:
        times_s = find_j_peaks(self.heart + self.breathing, self.heart, self.known_s, steady=steady)
        return self._pulse(times_s, self.heart)

    def search_quick(self) -> Pulse | None:
        """At half speed, which brings a pulse of up to 300 a minute into the tracker's range.

        The tones are put back, because so quick a heart's harmonics stand alone as tones do.
        """
        heart = self.heart + self.tones
        slowed = finer(heart, 2)
        slowed -= breathing_band(slowed)
        return self._pulse(find_j_peaks(slowed, slowed, 2 * self.known_s) / 2, heart)

    def without(self, part: FloatArray) -> "Stretch":
        return replace(self, heart=self.heart - part)

    def _pulse(self, times_s: FloatArray, heart: FloatArray) -> Pulse | None:
        times_s = times_s[(times_s >= 0) & (times_s < len(heart) / MAT_HZ)]
        return Pulse(times_s, heart, self.breathing) if len(times_s) > 1 else None


def strokes(pulse: Pulse) -> FloatArray:
    """The part of the heart's band that a pulse's beats make, as far as they are all alike."""
    size = len(pulse.heart) + 2 * MAT_HZ
    places = pulse.times_s * MAT_HZ * _FINER
    whole = places.astype(np.int64)
    train = np.bincount(whole, 1 - places % 1, _FINER * size)
    train += np.bincount(whole + 1, places % 1, _FINER * size)
    spikes = irfft(rfft(train)[: size // 2 + 1], size)
    period = round(60 * MAT_HZ / pulse.rate_bpm)
    lags = np.arange(-(period // 2), period // 2 + 2)
    copies = spikes[np.arange(len(pulse.heart))[:, None] - lags]
    gram = copies.T @ copies
    beat = np.linalg.solve(gram + _RIDGE * gram[0, 0] * np.eye(len(lags)), pulse.heart @ copies)
    return np.asarray(copies @ beat)
