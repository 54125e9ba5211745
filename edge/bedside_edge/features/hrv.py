"""The heart rate variability of five minutes, under the names that epochs carry.

The names are short, and have no unit, because each travels in every epoch. `docs/signals.md`
defines them.
"""

from datetime import datetime

import numpy as np

from bedside_edge.features.dfa import dfa_features
from bedside_edge.features.respiration import tachogram_peaks_bpm
from bedside_edge.features.spectra import spectral_features
from bedside_edge.features.spread import spread_features
from bedside_edge.signal.beats.intervals import normal_intervals
from bedside_edge.signal.beats.tachogram import evenly_sampled
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, FEATURE_WINDOW_EPOCHS

HIKMAH_FEATURES = (
    *("sdnn", "rmssd", "sdsd", "pnn50"),
    *("vlf", "lf", "hf", "lfnu", "hfnu", "lfhf"),
    *("sd1", "sd2", "edr"),
)
HIKMAH_SELECTED = ("sd2", "edr", "sdnn", "lfhf", "pnn50")
FAHRUZI_FEATURES = (
    *("rr", "sdnn", "sdhr", "rmssd", "tinn", "sd1", "sd2"),
    *("vlf", "lf", "hf", "arvlf", "arlf", "arhf"),
    *("dfa1", "res1", "dfa2", "res2"),
)
FAHRUZI_SELECTED = ("tinn", "sd2", "vlf", "dfa1", "dfa2")
HRV_FEATURES = tuple(dict.fromkeys(HIKMAH_FEATURES + FAHRUZI_FEATURES))

_MIN_COVERED_S = 135  # one Welch segment, and a little over
_MIN_STEPS = 30
_LOOK_BACK_S = (FEATURE_WINDOW_EPOCHS - 1) * EPOCH_S  # from the start of the latest minute


class BeatHistory:
    """The beats that the features look back on. It goes by time, so a bed's runs can share one."""

    def __init__(self) -> None:
        self._minutes: list[tuple[datetime, FloatArray]] = []

    def advance(self, start: datetime, beats_s: FloatArray) -> FloatArray:
        """Add a minute, and give the beats of the five minutes that end with it."""
        self._minutes = [
            (earlier, its_beats_s)
            for earlier, its_beats_s in self._minutes
            if 0 < (start - earlier).total_seconds() < _LOOK_BACK_S + EPOCH_S
        ] + [(start, beats_s)]
        origin = self._minutes[0][0]
        times_s = np.concatenate([s + (at - origin).total_seconds() for at, s in self._minutes])
        return times_s[times_s >= (start - origin).total_seconds() - _LOOK_BACK_S]


def hrv_features(beats_s: FloatArray) -> dict[str, float]:
    """The features of the normal intervals among these beats; none where they are too few."""
    intervals = normal_intervals(beats_s)
    covered_s = float(intervals.lengths_ms.sum()) / 1000
    if covered_s < _MIN_COVERED_S or len(intervals.steps_ms) < _MIN_STEPS:
        return {}
    tachogram_ms = evenly_sampled(intervals.ends_s, intervals.lengths_ms)
    return {
        **spread_features(intervals),
        **spectral_features(tachogram_ms),
        **dfa_features(intervals.lengths_ms),
        "edr": tachogram_peaks_bpm(tachogram_ms, covered_s),
    }
