"""The ECG front end: from samples to each minute's beats, state and breathing rate.

Each minute is read from its own samples and a margin, and from nothing before. So chunking can't
matter, and no artefact is remembered.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from bedside_edge.signal.beats.derived_breathing import derived_breathing_bpm
from bedside_edge.signal.beats.intervals import heart_rate_bpm
from bedside_edge.signal.ecg.conditioning import WORKING_RATE_HZ, Conditioner
from bedside_edge.signal.ecg.filters import groups
from bedside_edge.signal.ecg.qrs import REFRACTORY_S, find_complexes
from bedside_edge.signal.ecg.quality import heartbeats, likeness, minute_state
from bedside_edge.signal.minutes import MinuteCutter, Window
from bedside_edge.signal.reading import Reading
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, State

_MARGIN_S = 4  # two of the detector's blocks
_BATCH = 96  # minutes at once, if that many wait; more gain nothing
_FILTER_ROOM_S = 0.1
_SEAM_S = 0.02  # two windows may time one beat this far apart
_QRS = np.arange(-6, 7)[:, None]  # samples: 50 ms on each side


@dataclass(frozen=True, eq=False)
class _Minute:
    signal: Float32Array  # conditioned, with its margins
    start_s: float  # of the signal, from the minute's start
    duration_s: float
    positions: FloatArray  # of the heartbeats in the signal
    own: slice  # those within the minute
    beats_s: FloatArray  # their times


class _Detector:
    def __init__(self, rate_hz: float) -> None:
        margin_s = _MARGIN_S + _FILTER_ROOM_S
        self._cutter = MinuteCutter(rate_hz, margin_s, margin_s)
        self._condition = Conditioner(rate_hz, self._cutter.length, EPOCH_S + 2 * _MARGIN_S)
        self._signals = np.empty((_BATCH, self._condition.count), np.float32)
        self._last_beat_s = -math.inf

    def push(self, samples: FloatArray) -> Iterator[_Minute]:
        return self._detect(self._cutter.push(samples))

    def flush(self) -> Iterator[_Minute]:
        return self._detect(self._cutter.flush())

    def _detect(self, windows: Iterator[Window]) -> Iterator[_Minute]:
        """Use each minute before taking the next: a later batch overwrites its signal."""
        while batch := list(islice(windows, _BATCH)):
            signals = self._signals[: len(batch)]
            for group in groups(len(batch)):
                self._condition([window.samples for window in batch[group]], out=signals[group])
            yield from self._minutes(batch, signals)

    def _minutes(self, windows: list[Window], signals: Float32Array) -> Iterator[_Minute]:
        found = find_complexes(signals)
        kept = heartbeats(signals, found).nonzero()[0]
        positions, rows = found.positions[kept], found.rows.keeping(kept)
        starts_s = [window.start_s + self._condition.delay_s for window in windows]
        times_s = np.repeat(starts_s, rows.sizes) + positions / WORKING_RATE_HZ
        beats_s, edges = np.maximum(times_s, 0), rows.edges.tolist()
        for i, window in enumerate(windows):
            low, high = edges[i : i + 2]
            # A beat on the border goes to one minute: the earlier, if that one found it.
            from_s = max(-_SEAM_S, self._last_beat_s + REFRACTORY_S)
            first = bisect_left(times_s.data, from_s, low, high)
            stop = bisect_left(times_s.data, window.duration_s, first, high)
            self._last_beat_s = beats_s.item(stop - 1) - EPOCH_S if stop > first else -math.inf
            own, own_s = slice(first - low, stop - low), beats_s[first:stop]
            yield _Minute(
                signals[i], starts_s[i], window.duration_s, positions[low:high], own, own_s
            )


class EcgFrontEnd:
    def __init__(self, rate_hz: float) -> None:
        self._detector = _Detector(rate_hz)

    def push(self, samples: FloatArray) -> list[Reading]:
        return [_read(minute) for minute in self._detector.push(samples)]

    def flush(self) -> list[Reading]:
        return [_read(minute) for minute in self._detector.flush()]


def detect_r_peaks(samples: FloatArray, rate_hz: float) -> FloatArray:
    """The front end's beats, in seconds from the first sample."""
    detector = _Detector(rate_hz)
    minutes_s = [minute.beats_s for minute in detector.push(samples)]
    minutes_s += [minute.beats_s for minute in detector.flush()]
    return np.concatenate([beats_s + EPOCH_S * i for i, beats_s in enumerate(minutes_s)])


def _read(minute: _Minute) -> Reading:
    signal, positions, own = minute.signal, minute.positions, minute.own
    waves = signal.take(np.rint(positions).astype(np.intp) + _QRS, mode="clip")
    beats_s, heights = minute.beats_s, (waves.max(axis=0) - waves.min(axis=0))[own]
    first = round(-minute.start_s * WORKING_RATE_HZ)
    trace = signal[first : first + round(minute.duration_s * WORKING_RATE_HZ)]
    heart_bpm = heart_rate_bpm(beats_s, len(trace) / WORKING_RATE_HZ)
    alike = likeness(signal, positions)[own]
    state = minute_state(trace, beats_s, alike, heights, readable=heart_bpm is not None)
    if state != State.OK:
        return Reading(state, beats_s)
    breathing_bpm = derived_breathing_bpm(positions / WORKING_RATE_HZ, _sizes(waves))
    return Reading(state, beats_s, heart_bpm, breathing_bpm)


def _sizes(waves: Float32Array) -> FloatArray:
    """Each complex's energy, and that of its slopes. Sums hardly depend on where samples fall."""
    swings, slopes = waves - waves.sum(axis=0) / len(waves), waves[1:] - waves[:-1]
    energies = (swings * swings).sum(axis=0) / len(waves), (slopes * slopes).sum(axis=0)
    return np.sqrt(energies).astype(np.float64)
