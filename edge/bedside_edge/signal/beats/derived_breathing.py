"""The breathing rate of a minute, from how each breath sways the beats' size and timing."""

import numpy as np

from bedside_edge.signal.beats.intervals import normal_mask
from bedside_edge.signal.beats.tachogram import TACHOGRAM_RATE_HZ, evenly_sampled
from bedside_proto.arrays import FloatArray

RATE_LIMITS_BPM = (6, 40)

_POINTS = 512
_RATES_BPM = np.fft.rfftfreq(_POINTS, 1 / TACHOGRAM_RATE_HZ) * 60
_PEAK = np.ones(7)  # bins: the power within 1.5 breaths a minute of a rate counts for it
# Apnea and blood pressure sway the beats too, more slowly and often more strongly.
_HIGH_PASS = 1 / (1 + (10 / np.maximum(_RATES_BPM, 1)) ** 4)
_LEAST_COVERED_S = 40
# The peak's share of the power, chosen on BIDMC. One series alone peaks by chance more easily.
_LEAST_SHARE, _LEAST_SHARE_ALONE = 0.3, 0.45
_LEAST_SWAY = 1e-3  # of a series' mean; less is the rounding of a machine's beats


def derived_breathing_bpm(beats_s: FloatArray, sizes: FloatArray) -> float | None:
    """None unless one rate stands out. `sizes` has a row for each measure of the beats, if any."""
    lengths_s = beats_s[1:] - beats_s[:-1]
    normal = normal_mask(lengths_s)
    covered_s = float(lengths_s[normal].sum())
    if covered_s < _LEAST_COVERED_S:
        return None
    measures = np.concatenate([lengths_s[None], sizes[:, 1:]])[:, normal]
    usual = np.sort(measures)[:, measures.shape[1] // 2, None]
    sways = (measures - usual) / (usual + 1e-12)
    # One artefact must not outweigh a minute of breaths.
    limit = 4 * np.sort(np.abs(sways))[:, measures.shape[1] // 2, None]
    series = evenly_sampled(beats_s[1:][normal], np.minimum(np.maximum(sways, -limit), limit))
    power = np.abs(np.fft.rfft(series, _POINTS)) ** 2 * _HIGH_PASS
    # Beats sample the breathing, so they can't show a rate over half their own.
    highest_bpm = min(RATE_LIMITS_BPM[1], 30 / float(usual[0, 0]))
    power *= (RATE_LIMITS_BPM[0] <= _RATES_BPM) & (highest_bpm >= _RATES_BPM)
    power /= power.sum(axis=1, keepdims=True) + (_LEAST_SWAY * series.shape[1]) ** 2
    shares = np.array([np.correlate(row, _PEAK, "same") for row in power])
    # A series with one clear peak has the most say.
    weights = shares.max(axis=1, keepdims=True) ** 2
    weights /= weights.sum() + 1e-12
    fused = (shares * weights).sum(axis=0)
    best = int(fused.argmax())
    if fused[best] < (_LEAST_SHARE if len(sizes) else _LEAST_SHARE_ALONE):
        return None
    near = slice(best - len(_PEAK) // 2, best + len(_PEAK) // 2 + 1)
    peak = (power[:, near] * weights).sum(axis=0)
    return float((peak * _RATES_BPM[near]).sum() / peak.sum())
