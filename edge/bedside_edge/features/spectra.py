"""The power of the interval series in the three standard bands, by two methods."""

import numpy as np

from bedside_edge.signal.beats.tachogram import TACHOGRAM_RATE_HZ
from bedside_proto.arrays import FloatArray

BAND_EDGES_HZ = (0.0033, 0.04, 0.15, 0.4)
# At 2 Hz, Hikmah et al.'s 256 points span 128 s, enough to resolve apnea's 30-90 s cycle.
SPECTRUM_RATE_HZ = 2
SEGMENT = 256
AR_ORDER = 16  # the usual order for HRV; Fahruzi gives none

_WINDOW = np.hamming(SEGMENT + 1)[:-1]
_AR_POINTS = 2048
_LAGS = np.abs(np.subtract.outer(np.arange(AR_ORDER), np.arange(AR_ORDER)))
_LEAST_POWER_MS2 = 1e-6  # a pacemaker's rhythm has no spectrum to take ratios of


def spectral_features(tachogram_ms: FloatArray) -> dict[str, float]:
    series_ms = tachogram_ms[:: TACHOGRAM_RATE_HZ // SPECTRUM_RATE_HZ]
    vlf, lf, hf = band_powers(welch_density(series_ms))
    features = {"vlf": vlf, "lf": lf, "hf": hf}
    if hf > _LEAST_POWER_MS2:
        features |= {"lfnu": 100 * lf / (lf + hf), "hfnu": 100 * hf / (lf + hf), "lfhf": lf / hf}
        powers = band_powers(autoregressive_density(series_ms))
        features |= zip(("arvlf", "arlf", "arhf"), powers, strict=True)
    return features


def welch_density(series_ms: FloatArray) -> FloatArray:
    """One-sided, in ms²/Hz, from half-overlapping segments centred in the series."""
    hop = SEGMENT // 2
    starts = np.arange(len(series_ms) % hop // 2, len(series_ms) - SEGMENT + 1, hop)
    segments = series_ms[starts[:, None] + np.arange(SEGMENT)]
    segments -= segments.sum(axis=1, keepdims=True) / SEGMENT
    power: FloatArray = (np.abs(np.fft.rfft(segments * _WINDOW)) ** 2).sum(axis=0)
    return power * float(2 / (len(starts) * SPECTRUM_RATE_HZ * (_WINDOW * _WINDOW).sum()))


def autoregressive_density(series_ms: FloatArray) -> FloatArray:
    """One-sided, in ms²/Hz, by the Yule-Walker equations."""
    centred = series_ms - series_ms.sum() / len(series_ms)
    padded = np.concatenate([centred, np.zeros(AR_ORDER)])
    covariance = np.correlate(padded, centred) / len(centred)
    weights = np.linalg.solve(covariance[_LAGS], covariance[1:])
    innovation = float(covariance[0] - (weights * covariance[1:]).sum())
    response = np.fft.rfft(np.concatenate([[1.0], -weights]), _AR_POINTS)
    density: FloatArray = 2 * innovation / SPECTRUM_RATE_HZ / (response.real**2 + response.imag**2)
    return density


def band_powers(density: FloatArray) -> list[float]:
    """VLF, LF and HF in ms². A bin that straddles an edge is shared between its bands."""
    bin_hz = SPECTRUM_RATE_HZ / 2 / (len(density) - 1)
    upper_edges_hz = (np.arange(len(density)) + 0.5) * bin_hz
    below = np.interp(BAND_EDGES_HZ, upper_edges_hz, density.cumsum() * bin_hz)
    return [float(power) for power in below[1:] - below[:-1]]
