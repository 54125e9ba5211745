"""Random stretches of a night's beats, spoilt in the ways that sensors and hearts spoil them.

A crop is as likely to be spoilt whatever its labels. Some detectors miss beats mostly during
apnea, and a network would otherwise learn to count the misses.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from bedside_models.inputs.tachogram import tachogram
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_proto.arrays import Float32Array, FloatArray, IntArray
from bedside_proto.epoch import EPOCH_S

CELLS = 3  # labels a minute, so that a stretched minute's label still lands near its middle

_MOST_LOG_STRETCH = 0.2  # other heart rates, and other lengths of the apnea cycle
_MIDDLE = 0.2  # of a minute on each side of its centre; only cells there carry its label
_FAULT_CHANCE = 0.12  # of each fault; more cost accuracy on clean nights
_MOST_JITTER_S = 0.02  # about a piezo mat's
_MAT_JITTER_S = (0.005, 0.022)
_MOST_MISSED = 0.2
_MOST_ECTOPIC = 0.04
_EARLY_BY_S = (0.1, 0.3)
_MOST_EXTRA_A_MINUTE = 2
_GAPS = 3
_MEAN_GAP_S = 40
_STRAP_CHANCE = 0.2
_MOST_UNLOGGED = 0.25  # of a strap's intervals; MMASH's logs lack about a fifth
_NOTICED_S = (5, 10)  # a reader sees lost intervals only once they add up to so much
_LOST_MINUTES_CHANCE = 0.15
_MOST_LOST_MINUTES = 0.4
_COARSE_CHANCE = 0.4  # of beats timed to 10 ms, which would otherwise give a database away
_BLEND_CHANCE = 0.6
_MOST_BLENDED = 0.7  # of the other heart's swing: about half of the power
_LEAST_DONOR_TRUST = 0.9


@dataclass(frozen=True, eq=False)
class Crop:
    series: Float32Array
    labels: IntArray  # `CELLS` a minute


def random_crop(
    beats_s: FloatArray, labels: IntArray, minutes: int, random: Generator, mat_chance: float = 0
) -> Crop:
    """A crop may overhang the night, which teaches the network its first and last minutes.

    `mat_chance` is that of a mat's jitter, over and above its place among the faults.
    """
    stretch = np.exp(random.uniform(-_MOST_LOG_STRETCH, _MOST_LOG_STRETCH))
    middle_min = random.choice(np.flatnonzero(labels != UNLABELLED)) + random.random()
    first_min = middle_min - minutes / stretch / 2
    start, stop = np.searchsorted(beats_s, EPOCH_S * (first_min + np.array([0, minutes / stretch])))
    kept_s = (beats_s[start:stop] - EPOCH_S * first_min) * stretch
    if random.random() < mat_chance:
        kept_s = kept_s + random.normal(0, random.uniform(*_MAT_JITTER_S), len(kept_s))
    series = tachogram(spoil(kept_s, EPOCH_S * minutes, random), minutes)

    cells_min = first_min + (np.arange(CELLS * minutes) + 0.5) / CELLS / stretch
    labelled = (
        (cells_min >= 0)
        & (cells_min < len(labels))
        & (np.abs(cells_min % 1 - 0.5) < _MIDDLE)
        & series[1].reshape(len(cells_min), -1).any(axis=1)
    )
    found = labels.take(cells_min.astype(np.int64), mode="clip")
    return Crop(series, np.where(labelled, found, UNLABELLED))


def blend(crops: Sequence[Crop], random: Generator) -> list[Crop]:
    """Mix the rhythm of a crop without apnea into most crops: that makes new sleepers."""
    donors = [
        _swing(crop)[1]
        for crop in crops
        if not (crop.labels == 1).any() and crop.series[1].mean() > _LEAST_DONOR_TRUST
    ]

    def mixed(crop: Crop) -> Crop:
        (level, swing), trusted = _swing(crop), crop.series[1]
        share = random.uniform(0, _MOST_BLENDED)
        other = np.roll(donors[random.integers(len(donors))], random.integers(len(swing)))
        logs = level + np.sqrt(1 - share**2) * swing + share * other
        return Crop(np.array([logs * trusted, trusted], np.float32), crop.labels)

    return [mixed(crop) if donors and random.random() < _BLEND_CHANCE else crop for crop in crops]


def _swing(crop: Crop) -> tuple[float, FloatArray]:
    """The mean of its logs, and the logs less that, in straight lines over what is not trusted."""
    known = np.flatnonzero(crop.series[1])
    logs = crop.series[0, known] if len(known) else np.zeros(1)
    steps = np.arange(crop.series.shape[1])
    return float(logs.mean()), np.interp(steps, known if len(known) else [0], logs - logs.mean())


def spoil(beats_s: FloatArray, duration_s: float, random: Generator) -> FloatArray:
    jitter, missed, ectopic, extra, gaps = random.random(5) < _FAULT_CHANCE
    severity = random.random()
    if jitter:
        beats_s = beats_s + random.normal(0, severity * _MOST_JITTER_S, len(beats_s))
    if missed:
        beats_s = beats_s[random.random(len(beats_s)) > severity**2 * _MOST_MISSED]
    if ectopic:
        early = random.random(len(beats_s)) < severity**2 * _MOST_ECTOPIC
        beats_s = beats_s - early * random.uniform(*_EARLY_BY_S, len(beats_s))
    if extra:
        count = round(severity * _MOST_EXTRA_A_MINUTE * duration_s / EPOCH_S)
        beats_s = np.append(beats_s, random.uniform(0, duration_s, count))
    for start_s in random.uniform(0, duration_s, _GAPS * gaps):
        end_s = start_s + random.exponential(_MEAN_GAP_S)
        beats_s = beats_s[(beats_s < start_s) | (beats_s > end_s)]
    if random.random() < _LOST_MINUTES_CHANCE:
        lost = random.random(int(duration_s // EPOCH_S) + 2) < severity * _MOST_LOST_MINUTES
        beats_s = beats_s[~lost[(beats_s // EPOCH_S).astype(np.int64)]]
    if random.random() < _STRAP_CHANCE and len(beats_s) > 1:
        beats_s = _as_logged(np.sort(beats_s), random)
    return np.unique(beats_s.round(2) if random.random() < _COARSE_CHANCE else beats_s)


def _as_logged(beats_s: FloatArray, random: Generator) -> FloatArray:
    """A strap's log loses intervals in silence. Their time comes back as a gap, now and then."""
    intervals_s = np.diff(beats_s)
    lost = random.random(len(intervals_s)) < random.uniform(0, _MOST_UNLOGGED)
    owed_s = np.cumsum(intervals_s * lost) % random.uniform(*_NOTICED_S)
    return np.asarray((beats_s[1:] - owed_s)[~lost])
