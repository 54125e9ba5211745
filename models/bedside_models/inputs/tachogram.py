"""The beat intervals as an even series in which nothing depends on beats over 15 s away.

So a long series holds every minute's window unchanged, and a night can be scored in one pass.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bedside_models.inputs.history import History
from bedside_models.inputs.rhythm import (
    CHANNELS,
    INTERVAL_LIMITS_S,
    MINUTE_STEPS,
    MOST_LOG_DEVIATION,
    NEIGHBOURS,
    RATE_HZ,
    shows_enough,
)
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray
from bedside_proto.epoch import Epoch, State

_REACH_S = 10.00003  # to a neighbour; off the wire's grid of times, so that no rounding can tip it
_FEWEST_NEIGHBOURS = 3


def tachogram_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    if epoch.state != State.OK:
        return None
    series = long_row(spec, history, epoch, 1)
    return series if shows_enough(series[0], spec.context_before_min) else None


def long_row(spec: ModelSpec, history: History, first: Epoch, minutes: int) -> Float32Array:
    """One row that holds the windows of so many minutes from `first` on."""
    before, after = spec.context_before_min, spec.context_after_min + minutes - 1
    return tachogram(history.beats_s(first, before, after), before + 1 + after)[None]


def tachogram(beats_s: FloatArray, minutes: int) -> Float32Array:
    """Two channels: the log of the interval in seconds, and 1. Both are 0 where it is in doubt."""
    series = np.zeros((CHANNELS, minutes * MINUTE_STEPS), np.float32)
    if len(beats_s) < 2:
        return series
    intervals_s = np.diff(beats_s).round(6)
    middles_s, logs = beats_s[1:] - intervals_s / 2, np.log(np.maximum(intervals_s, 1e-3))
    trusted = _trusted(intervals_s, middles_s, logs)
    # A line runs through each interval's middle, and meets its trusted neighbours' at the beats.
    knots_s, values = np.empty((2, 2 * len(beats_s) - 1))
    knots_s[::2], knots_s[1::2], values[1::2] = beats_s, middles_s, logs
    values[::2] = np.convolve(logs * trusted, (1, 1)) / np.convolve(trusted, (1, 1)).clip(1)
    steps = np.clip(np.ceil(beats_s * RATE_HZ - 0.5), 0, series.shape[1]).astype(np.int64)
    series[1, steps[0] : steps[-1]] = np.repeat(trusted, np.diff(steps))
    series[0] = series[1] * np.interp((np.arange(series.shape[1]) + 0.5) / RATE_HZ, knots_s, values)
    return series


def _trusted(intervals_s: FloatArray, middles_s: FloatArray, logs: FloatArray) -> BoolArray:
    """The intervals that a heart can have, and that lie near the median of those around them."""
    possible = (intervals_s > INTERVAL_LIMITS_S[0]) & (intervals_s < INTERVAL_LIMITS_S[1])
    padded = np.full((2, len(logs) + 2 * NEIGHBOURS), np.inf)
    padded[:, NEIGHBOURS:-NEIGHBOURS] = np.where(possible, middles_s, np.inf), logs
    times_s, others = sliding_window_view(padded, len(logs), axis=1)
    near = np.abs(times_s - middles_s) < _REACH_S
    # Counting the neighbours beyond each limit places the median, at a fraction of a sort's cost.
    counts, below_top, below_bottom = (
        flags.sum(axis=0, dtype=np.uint8)
        for flags in (
            near,
            near & (others < logs + MOST_LOG_DEVIATION),
            near & (others <= logs - MOST_LOG_DEVIATION),
        )
    )
    centred = (below_bottom <= counts // 2) & (counts // 2 < below_top)
    return np.asarray(possible & (counts >= _FEWEST_NEIGHBOURS) & centred)
