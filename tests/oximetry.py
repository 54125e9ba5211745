"""Nights of SpO2, made up and real."""

import numpy as np
from scipy.io import loadmat

from bedside_edge.recording import Spo2
from bedside_models.training.datasets import hugcdn


def dipping(hours=5, *, every_s=None, depth=6, level=96):
    """A reading a second. Each dip falls for 24 s and recovers in 10."""
    seconds = np.arange(round(3600 * hours))
    if every_s is None:
        return np.full(len(seconds), float(level))
    return level - depth * np.interp(seconds % every_s, (14, 38, 42, 52), (0, 1, 1, 0))


def real_spo2(data, record, **given):
    """At 1 Hz, probe-off marks and all."""
    spo2 = hugcdn.read_oxygen(data / hugcdn.NAME / "SAT" / f"{record}.mat")
    return Spo2(spo2.samples[25::50].round(), 1, **given)


def real_beats(data, record):
    frames = loadmat(data / hugcdn.NAME / "RR" / f"{record}.mat")["RR_notch_abs_pr_ada"].ravel()
    return hugcdn.chain_frames([frame.ravel() / 1000 for frame in frames])
