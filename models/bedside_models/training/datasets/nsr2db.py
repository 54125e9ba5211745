"""PhysioNet's nsr2db: a day and a night of beats from each of some adults in sinus rhythm.

Nobody scored their sleep or their breathing. Sleep and wake are model-labelled here, from the
day's pulse, and only the waking hours are taken to be free of apnea.
"""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

from bedside_edge.recording import Beats
from bedside_models.training.datasets.labelled import IN_BED, UNLABELLED, LabelledNight
from bedside_models.training.datasets.wfdb_records import read_qrs
from bedside_proto.arrays import FloatArray, IntArray
from bedside_proto.epoch import EPOCH_S

NAME = "nsr2db"
CREDIT = (
    "PhysioNet Normal Sinus Rhythm RR Interval Database, Stein, ODC-By 1.0, doi:10.13026/C2S881"
)

_SURE_SLEEP_MIN = 4 * 60  # the slowest so long are taken for sleep
_POSSIBLE_SLEEP_MIN = 9 * 60  # and none of the slowest so long for wake
_PACE_BEATS = 61
_SMOOTHING_MIN = 15
_LEAST_WAKING_RISE = 0.3  # of the way from the night's pulse to the day's; below may be a nap


def read(data: Path) -> list[LabelledNight]:
    nights = []
    for path in sorted((data / NAME).glob("*.ecg")):
        beats = read_qrs(path)
        if beats.duration_s > 2 * _POSSIBLE_SLEEP_MIN * EPOCH_S:
            sleep = sleep_by_pulse(beats.times_s)
            nights.append(
                LabelledNight(
                    database=NAME,
                    record=path.stem,
                    person=f"{NAME}/{path.stem}",
                    labels=np.where(sleep == 0, 0, UNLABELLED),
                    sources={"beats": partial(Beats, beats.times_s)},
                    sleep=sleep,
                    whole_day=True,
                )
            )
    return nights


def daytime_intervals_s(beats_s: FloatArray) -> FloatArray:
    """All outside the possible sleep, rests and naps included: from rising until bedtime."""
    night = _slowest(_pulse(beats_s), _POSSIBLE_SLEEP_MIN)
    went, rose = beats_s.searchsorted((EPOCH_S * night.start, EPOCH_S * night.stop))
    return np.concatenate([np.diff(beats_s[rose:]), np.diff(beats_s[:went])])


def sleep_by_pulse(beats_s: FloatArray) -> IntArray:
    pulse = _pulse(beats_s)
    sure, possible = (_slowest(pulse, span) for span in (_SURE_SLEEP_MIN, _POSSIBLE_SLEEP_MIN))
    night, day = np.median(pulse[sure]), np.median(np.delete(pulse, possible))
    sleep = np.where(pulse > night + _LEAST_WAKING_RISE * (day - night), 0, UNLABELLED)
    sleep[possible], sleep[sure] = UNLABELLED, IN_BED
    return sleep


def _pulse(beats_s: FloatArray) -> FloatArray:
    """Each minute's, smoothed."""
    middles_s = np.arange(EPOCH_S / 2, beats_s[-1], EPOCH_S)
    pace_s = np.interp(middles_s, beats_s[1:], median_filter(np.diff(beats_s), _PACE_BEATS))
    return np.asarray(median_filter(1 / pace_s, _SMOOTHING_MIN))


def _slowest(pulse: FloatArray, length: int) -> slice:
    first = int(np.convolve(pulse, np.ones(length), "valid").argmin())
    return slice(first, first + length)
