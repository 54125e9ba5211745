"""The front end for beats that another device found."""

import math

import numpy as np

from bedside_edge.signal.beats.derived_breathing import derived_breathing_bpm
from bedside_edge.signal.beats.intervals import heart_rate_bpm, rhythm_state
from bedside_edge.signal.reading import Reading
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, MAX_BEATS, State


class BeatsFrontEnd:
    """Streams beat times, in seconds from the run's start, to readings and their durations.

    A minute ends with the first beat beyond it, and the run with its last beat. How the beats are
    chunked changes nothing, and one that is repeated counts once.
    """

    def __init__(self) -> None:
        self._held_s: FloatArray = np.empty(0)
        self._minute = 0
        self._reached_s = 0.0

    def push(self, times_s: FloatArray) -> list[tuple[Reading, float]]:
        self._held_s = np.union1d(self._held_s, times_s)
        return self.skip_to(float(self._held_s.max(initial=0)))

    def skip_to(self, time_s: float) -> list[tuple[Reading, float]]:
        """No more beats will come before then."""
        self._reached_s = max(self._reached_s, time_s)
        begun = math.ceil(self._reached_s / EPOCH_S)
        return [
            self._read(int(self._held_s.searchsorted(EPOCH_S * following)))
            for following in range(self._minute + 1, begun)
        ]

    def flush(self) -> list[tuple[Reading, float]]:
        unread = len(self._held_s) or self._reached_s > EPOCH_S * self._minute
        return [self._read(len(self._held_s))] if unread else []

    def _read(self, count: int) -> tuple[Reading, float]:
        start_s = EPOCH_S * self._minute
        duration_s = min(EPOCH_S, self._reached_s - start_s + 0.001)
        beats_s, self._held_s = self._held_s[:count] - start_s, self._held_s[count:]
        self._minute += 1
        if (heart_bpm := heart_rate_bpm(beats_s, duration_s)) is None:
            return Reading(rhythm_state(beats_s, duration_s), beats_s[:MAX_BEATS]), duration_s
        breathing_bpm = derived_breathing_bpm(beats_s, np.empty((0, len(beats_s))))
        return Reading(State.OK, beats_s[:MAX_BEATS], heart_bpm, breathing_bpm), duration_s
