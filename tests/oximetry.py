"""Nights of SpO2, made up and real, and their figures by Bedside and by pobm."""

import warnings
from unittest.mock import patch

import numpy as np
from scipy import stats
from scipy.io import loadmat

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Spo2
from bedside_models.inputs.history import laid_out
from bedside_models.night.oxygen import oxygen_of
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


def figures(samples, rate_hz=1):
    pieces = [(60 * e.index, e.spo2) for e in recording_epochs(Spo2(samples, rate_hz))]
    return oxygen_of(laid_out(pieces, len(pieces)))


def by_pobm(samples):
    """The mean, the lowest, minutes under 90%, ODI 3% and ODI 4%, after its own filter of range."""
    with (
        warnings.catch_warnings(),
        # It still uses two names that NumPy and SciPy have since moved.
        patch.object(np, "RankWarning", np.exceptions.RankWarning, create=True),
        patch.object(stats, "median_absolute_deviation", stats.median_abs_deviation, create=True),
    ):
        from pobm.obm.burden import HypoxicBurdenMeasures
        from pobm.obm.desat import DesaturationsMeasures
        from pobm.obm.general import OverallGeneralMeasures
        from pobm.prep import set_range

        kept = set_range(samples)
        kept = kept[np.isfinite(kept)]
        general = OverallGeneralMeasures().compute(kept)
        hours = np.array_split(kept, len(kept) // 3600)  # it fails beyond 127 dips
        odis = [  # it measures a dip from its first lowered reading, so from a point further down
            np.mean([DesaturationsMeasures(depth - 1).compute(hour).ODI for hour in hours])
            for depth in (3, 4)
        ]
        dip = np.array([1]), np.array([2])  # which its time below a level does not depend on
        burden = HypoxicBurdenMeasures(*dip, CT_Threshold=89.5).compute(kept)
    return general.AV, general.Min, burden.CT / 100 * len(kept) / 60, *odis
