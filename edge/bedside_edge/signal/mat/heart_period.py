"""The heart's period through a stretch of BCG, from how the signal repeats itself."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.fft import irfft, rfft, rfftfreq
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from bedside_edge.signal.mat.window import MAT_HZ, fast_length
from bedside_proto.arrays import FloatArray

_BAND_HZ = (0.5, 0.85, 6.0, 13.0)  # corners of the weight that follows whitening
_WHITENING_HZ = 2.5  # wider than the spacing of a pulse's harmonics, which so survive
_WHITENING_FLOOR = 1e-4  # of the strongest band: what lies below is not worth raising
_LEVELLING_S = 2.0  # longer than a beat, shorter than a breath

_LAGS = np.arange(int(0.4 * MAT_HZ), int(1.8 * MAT_HZ))  # 33 to 150 beats a minute
_FRAME = 5 * MAT_HZ
_HOP = 2 * MAT_HZ
_TRANSFORM = 384  # holds a frame and the longest lag
_ENVELOPE_S = 0.2  # one swing of a beat's ringing
_SWELL_S = 0.8  # what is slower in the envelope comes from breathing
# These three were chosen on simulated mats and on two real ones played at 0.45-1.5 times speed.
_ENVELOPE_WEIGHT = 0.3
_DOUBLING_COST = 0.3
_CHANGE_COST = 2.5 * np.abs(np.log(_LAGS[:, None] / _LAGS))
# The strength that noise reaches: a mean, and a margin that shrinks with the root of the frames.
_NOISE_STRENGTH = 0.17
_NOISE_MARGIN = 0.55
# A tone, or noise that rings, echoes more half a period on than a whole one on. A pulse doesn't.
_MIDWAY = np.linspace(0.3, 0.7, 13)
_OVER_ECHO = 1.2


@dataclass(frozen=True, eq=False)
class Rhythm:
    white: FloatArray  # the signal with its frequencies evened out
    even: FloatArray  # and its loudness too
    period: FloatArray  # at each sample, in samples
    evidence: float  # how far it repeats itself more than noise or a tone would; above 0 it does


def find_rhythm(heart: FloatArray, *, steady: bool = False) -> Rhythm:
    """Follow the path through short autocorrelations that is highest and changes least.

    The wave's own autocorrelation is sharp, but also peaks where a beat rings. Its envelope's is
    blunt, and peaks at the beat alone. A `steady` path does not change at all.
    """
    white = _whiten(heart / np.abs(heart).max())
    even = _level(white)
    envelope = uniform_filter1d(np.abs(even), round(_ENVELOPE_S * MAT_HZ))
    envelope -= uniform_filter1d(envelope, round(_SWELL_S * MAT_HZ))
    wave = _autocorrelations(even)
    repeats = maximum_filter1d(wave + _ENVELOPE_WEIGHT * _autocorrelations(envelope), 3)
    halves = np.where(2 * _LAGS[0] <= _LAGS, np.maximum(0, repeats[:, _LAGS // 2]), 0)
    fits = repeats[:, _LAGS] - _DOUBLING_COST * halves
    lags = _LAGS[[int(fits.sum(axis=0).argmax())] * len(fits) if steady else _best_path(fits)]
    frames = np.arange(len(lags))
    strength = repeats[frames, lags].mean()
    midway = wave[frames[:, None], np.rint(lags[:, None] * _MIDWAY).astype(np.int64)]
    echo = _OVER_ECHO * np.abs(midway.mean(axis=0)).max()
    chance = max(_NOISE_STRENGTH + _NOISE_MARGIN / np.sqrt(len(lags)), echo)
    period = np.interp(np.arange(len(even)), _FRAME / 2 + _HOP * frames, lags)
    return Rhythm(white, even, period, float(strength - chance))


def _whiten(heart: FloatArray) -> FloatArray:
    """No hum or resonance may dominate, and any mat's noise must look alike."""
    size = fast_length(len(heart) + MAT_HZ)
    spectrum = rfft(heart, size)
    power = uniform_filter1d(np.abs(spectrum) ** 2, round(_WHITENING_HZ * size / MAT_HZ))
    weight = np.interp(rfftfreq(size, 1 / MAT_HZ), _BAND_HZ, (0, 1, 1, 0))
    spectrum *= weight / np.sqrt(power + _WHITENING_FLOOR * power.max())
    return np.asarray(irfft(spectrum, size)[: len(heart)])


def _level(white: FloatArray) -> FloatArray:
    width = round(_LEVELLING_S * MAT_HZ)
    power = uniform_filter1d(uniform_filter1d(white**2, width), width)
    return np.asarray(white / np.sqrt(power + 0.05 * power.mean()))


def _autocorrelations(signal: FloatArray) -> FloatArray:
    frames = sliding_window_view(signal, _FRAME)[::_HOP]
    spectra = rfft(frames - frames.mean(axis=1, keepdims=True), _TRANSFORM)
    products = irfft(spectra.real**2 + spectra.imag**2, _TRANSFORM)
    return np.asarray(products[:, : _LAGS[-1] + 1] / (products[:, :1] + 1e-12))


def _best_path(fits: FloatArray) -> list[int]:
    totals = fits.copy()
    options, rows = np.empty_like(_CHANGE_COST), np.arange(len(_LAGS))
    for before, total in pairwise(totals):
        np.subtract(before, _CHANGE_COST, out=options)
        total += options[rows, options.argmax(axis=1)]  # sooner than `max` on such short rows
    path = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        path.append(int((total - _CHANGE_COST[path[-1]]).argmax()))
    return path[::-1]
