"""The front end for beats that another device found."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bedside_edge.signal.beats.derived_breathing import derived_breathing_bpm
from bedside_edge.signal.beats.intervals import rhythm_state
from bedside_edge.signal.reading import Reading
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, MAX_BEATS, State


def beat_readings(times_s: FloatArray) -> Iterator[tuple[Reading, float]]:
    """Each minute up to the last beat, with its length in seconds."""
    end_s = float(times_s[-1])
    starts_s = EPOCH_S * np.arange(max(1, math.ceil(end_s / EPOCH_S)))
    edges = [*np.searchsorted(times_s, starts_s), len(times_s)]
    for start_s, (first, stop) in zip(starts_s.tolist(), pairwise(edges), strict=True):
        beats_s = times_s[first:stop] - start_s
        duration_s = min(EPOCH_S, end_s - start_s + 0.001)
        state = rhythm_state(beats_s, duration_s)
        no_sizes = np.empty((0, len(beats_s)))
        rate_bpm = derived_breathing_bpm(beats_s, no_sizes) if state == State.OK else None
        reading = Reading(state=state, beats_s=beats_s[:MAX_BEATS], breathing_rate_bpm=rate_bpm)
        yield reading, duration_s
