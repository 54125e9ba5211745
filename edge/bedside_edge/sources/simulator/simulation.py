"""A simulated night: its truth, and its samples rendered on demand."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np
from numpy.random import Generator, default_rng
from scipy.ndimage import gaussian_filter1d

from bedside_edge.recording import Bcg, Ecg
from bedside_edge.sources.simulator.body import GRID_HZ, cells, live, on_grid, slow_noise
from bedside_edge.sources.simulator.scenario import Scenario, Span
from bedside_edge.sources.simulator.sensors import (
    SHAPE_HZ,
    SHAPE_TIMES_S,
    Posture,
    bcg_posture,
    ecg_posture,
)
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import EPOCH_S, Sensor

FULL_SCALE = 32767

_TURN_S = 8  # to turn over, or to get in or out of bed
_MOVEMENT_HZ = (0.3, 8)
_BODY, _POSTURES, _WANDER, _SAMPLES = range(4)  # a random stream each, so none shifts another


class SimulatedNight:
    """Times are seconds from the start. `beats_s` are R or J peaks, while the bed is occupied."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._body = live(scenario, self._rng(_BODY))
        self.events = self._body.events
        self.holds = tuple(sorted(scenario.holds))
        self.exits = tuple(sorted(scenario.exits))
        self.movements = _movements(scenario)

        grid = len(self._body.phase)
        self._present = 1 - _envelope(self.exits, grid)
        self._moving = _envelope(self.movements, grid)
        self._wander = slow_noise(grid, 6, self._rng(_WANDER))

        beats_s = self._body.beats_s
        beats_s = beats_s[on_grid(self._present, beats_s) > 0.5]
        self.beats_s: FloatArray = beats_s[beats_s < scenario.duration_s]

        rng = self._rng(_POSTURES)
        changes_s = sorted([*scenario.turns_s, *(away.end_s for away in self.exits)])
        self._changes_s = np.array(changes_s) + _TURN_S / 2
        posture = ecg_posture if scenario.sensor == Sensor.ECG else bcg_posture
        self._postures = [posture(rng) for _ in range(len(changes_s) + 1)]
        self._scatter = rng.standard_normal(len(self.beats_s))

    @property
    def apnea(self) -> BoolArray:
        """For each minute, whether an obstructive event overlaps it."""
        labels = np.zeros(ceil(self.scenario.minutes), dtype=bool)
        for event in self.events:
            labels[int(event.start_s // EPOCH_S) : ceil(event.end_s / EPOCH_S)] = True
        return labels

    @property
    def breaths_s(self) -> FloatArray:
        """When each breath is at its fullest."""
        phase = self._body.phase
        tops = np.arange(0.5, phase[-1])
        times_s = np.interp(tops, phase, np.arange(len(phase)) / GRID_HZ)
        seen = (times_s < self.scenario.duration_s) & (on_grid(self._present, times_s) > 0.5)
        return np.asarray(times_s[seen])

    def chunks(self) -> Iterator[FloatArray]:
        """Whole ADC counts, a minute at a time. Each call gives the same samples."""
        rate_hz = self.scenario.rate_hz
        rng = self._rng(_SAMPLES)
        total, step = round(self.scenario.duration_s * rate_hz), ceil(EPOCH_S * rate_hz)
        shake_gain = np.sqrt(rate_hz / (np.pi * _MOVEMENT_HZ[1]))  # back to about unit spread
        for first in range(0, total, step):
            times_s = np.arange(first, min(total, first + step)) / rate_hz
            samples = np.empty(len(times_s))
            postures = np.searchsorted(self._changes_s, times_s[[0, -1]], "right")
            edges = [0, *np.searchsorted(times_s, self._changes_s[slice(*postures)]), len(times_s)]
            for i, posture in enumerate(self._postures[postures[0] : postures[1] + 1]):
                if (part := slice(edges[i], edges[i + 1])).start < part.stop:
                    samples[part] = self._at_rest(times_s[part], posture, rng)
            if (moving := on_grid(self._moving, times_s)).any():
                from scipy.signal import butter, sosfilt  # 46 MB, which a still sleeper spares

                shake = butter(1, _MOVEMENT_HZ, "bandpass", fs=rate_hz, output="sos")
                shaking = shake_gain * sosfilt(shake, rng.standard_normal(len(times_s)))
                samples += self._postures[0].movement * moving * shaking
            yield np.clip(np.rint(samples), -FULL_SCALE, FULL_SCALE) + 0.0  # no negative zero

    def recording(self) -> Ecg | Bcg:
        kind = Ecg if self.scenario.sensor == Sensor.ECG else Bcg
        return kind(np.concatenate(list(self.chunks())), self.scenario.rate_hz)

    def _rng(self, stream: int) -> Generator:
        return default_rng([self.scenario.seed, stream])

    def _at_rest(self, times_s: FloatArray, posture: Posture, rng: Generator) -> FloatArray:
        scenario = self.scenario
        sleeper = posture.breath * (self._body.chest(times_s) - 0.5)
        sleeper += posture.wander * on_grid(self._wander, times_s)
        samples = sleeper * on_grid(self._present, times_s) + self._heartbeats(times_s, posture)
        samples += scenario.noise * posture.noise * rng.standard_normal(len(times_s))
        if scenario.mains_hz is not None:
            height = scenario.hum * self._postures[0].beat.max()
            samples += height * np.sin(2 * np.pi * scenario.mains_hz * times_s + 1)
        return samples

    def _heartbeats(self, times_s: FloatArray, posture: Posture) -> FloatArray:
        rate_hz = self.scenario.rate_hz
        near = slice(*np.searchsorted(self.beats_s, (times_s[0] - 1, times_s[-1] + 1)))
        beats_s = self.beats_s[near]
        heights = 1 + posture.breath_sway * (self._body.chest(beats_s) - 0.5)
        heights += posture.beat_scatter * self._scatter[near]
        onsets = (beats_s + SHAPE_TIMES_S[0] - times_s[0])[:, None] * rate_hz
        width = int((len(SHAPE_TIMES_S) - 1) / SHAPE_HZ * rate_hz)
        places = np.ceil(onsets).astype(np.int64) + np.arange(width)
        in_shape = np.rint((places - onsets) * (SHAPE_HZ / rate_hz)).astype(np.int64)
        values = heights[:, None] * posture.beat[in_shape]
        inside = (places >= 0) & (places < len(times_s))
        return np.asarray(np.bincount(places[inside], values[inside], len(times_s)), np.float64)


def simulate(scenario: Scenario) -> SimulatedNight:
    return SimulatedNight(scenario)


def _movements(scenario: Scenario) -> tuple[Span, ...]:
    starts_s = [
        *scenario.turns_s,
        *(away.start_s - _TURN_S for away in scenario.exits),
        *(away.end_s for away in scenario.exits),
    ]
    return tuple(sorted([*scenario.movements, *(Span(start_s, _TURN_S) for start_s in starts_s)]))


def _envelope(spans: Sequence[Span], count: int) -> FloatArray:
    inside = np.zeros(count)
    for span in spans:
        inside[cells(span)] = 1
    return np.asarray(gaussian_filter1d(inside, 1))
