"""The beat intervals as an even series in which nothing depends on beats over 15 s away.

So a long series holds every minute's window unchanged, and a night can be scored in one pass.
"""

from functools import lru_cache

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.inputs.rhythm import (
    CHANNELS,
    INTERVAL_LIMITS_S,
    MINUTE_STEPS,
    MOST_LOG_DEVIATION,
    NEIGHBOURS,
    RATE_HZ,
    rhythm_shape,
    shows_enough,
)
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray
from bedside_proto.epoch import Epoch, State

_REACH_S = 10.00003  # to a neighbour; off the wire's grid of times, so that no rounding can tip it
_FEWEST_NEIGHBOURS = 3
_SURELY_ALIKE = MOST_LOG_DEVIATION - 1e-9
_OFFSETS = np.arange(2 * NEIGHBOURS + 1)[:, None]


def tachogram_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    if epoch.state != State.OK:
        return None
    series = shared_row(spec, history, epoch)
    return series if shows_enough(series[0], spec.context_before_min) else None


def shared_row(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array:
    """The minute's window. If another model was just given a longer one, it is a part of that."""
    key, steps = (epoch, spec.context_before_min), rhythm_shape(spec)[1]
    series = history.last_rows.get(key)
    if series is None or series.shape[2] < steps:
        series = long_row(spec, history, epoch, 1)
        history.last_rows = {key: series}
    return series[..., :steps]


def long_row(spec: ModelSpec, history: History, first: Epoch, minutes: int) -> Float32Array:
    """One row that holds the windows of so many minutes from `first` on."""
    before, after = spec.context_before_min, spec.context_after_min + minutes - 1
    return tachogram(history.beats_s(first, before, after), before + 1 + after)[None]


def tachogram(beats_s: FloatArray, minutes: int) -> Float32Array:
    """Two channels: the log of the interval in seconds, and 1. Both are 0 where it is in doubt."""
    series = np.zeros((CHANNELS, minutes * MINUTE_STEPS), np.float32)
    if len(beats_s) < 2:
        return series
    intervals_s = (beats_s[1:] - beats_s[:-1]).round(6)
    middles_s, logs = beats_s[1:] - intervals_s / 2, np.log(np.maximum(intervals_s, 1e-3))
    trusted = _trusted(intervals_s, middles_s, logs)
    # A line runs through each interval's middle, and meets its trusted neighbours' at the beats.
    knots_s, values = np.empty((2, 2 * len(beats_s) - 1))
    knots_s[::2], knots_s[1::2], values[1::2] = beats_s, middles_s, logs
    values[0], values[2:-1:2], values[-1] = logs[0], (logs[:-1] + logs[1:]) / 2, logs[-1]
    doubted = (~trusted).nonzero()[0]
    values[2 * doubted] = logs.take(doubted - 1, mode="clip")
    values[2 * doubted + 2] = logs.take(doubted + 1, mode="clip")
    times_s = _times_s(series.shape[1])
    first, stop = times_s.searchsorted((beats_s[0], beats_s[-1]))
    series[0, first:stop] = np.interp(times_s[first:stop], knots_s, values)
    series[1, first:stop] = 1
    for first, stop in zip(
        *times_s.searchsorted((beats_s[doubted], beats_s[doubted + 1])).tolist(), strict=True
    ):
        series[:, first:stop] = 0
    return series


@lru_cache(maxsize=4)
def _times_s(steps: int) -> FloatArray:
    return (np.arange(steps) + 0.5) / RATE_HZ


def _trusted(intervals_s: FloatArray, middles_s: FloatArray, logs: FloatArray) -> BoolArray:
    """The intervals that a heart can have, and that lie near the median of those around them."""
    possible = (intervals_s > INTERVAL_LIMITS_S[0]) & (intervals_s < INTERVAL_LIMITS_S[1])
    # Most are like both intervals on each side, and five of nine place the median.
    alike = [np.abs(logs[lag:] - logs[:-lag]) < _SURELY_ALIKE for lag in (1, 2)]
    trusted = np.zeros(len(logs), bool)
    trusted[2:-2] = alike[0][1:-2] & alike[0][2:-1] & alike[1][:-2] & alike[1][2:]
    if not possible.all():
        trusted &= np.convolve(~possible, np.ones(5, bool))[2:-2] == 0
    rest = (possible & ~trusted).nonzero()[0]
    padded = np.full((2, len(logs) + 2 * NEIGHBOURS), np.inf)
    padded[:, NEIGHBOURS:-NEIGHBOURS] = np.where(possible, middles_s, np.inf), logs
    times_s, others = padded.take(_OFFSETS + rest, axis=1)
    near, own = np.abs(times_s - middles_s[rest]) < _REACH_S, logs[rest]
    # Counting the neighbours beyond each limit places the median, at a fraction of a sort's cost.
    counts, below_top, below_bottom = (
        np.add.reduce(flags)
        for flags in (
            near,
            near & (others < own + MOST_LOG_DEVIATION),
            near & (others <= own - MOST_LOG_DEVIATION),
        )
    )
    half = counts // 2
    trusted[rest] = (counts >= _FEWEST_NEIGHBOURS) & (below_bottom <= half) & (half < below_top)
    return trusted
