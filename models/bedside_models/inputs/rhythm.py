"""The beat intervals of the whole context, as an even series with a mask of what is trusted."""

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, State

RATE_HZ = 2
MINUTE_STEPS = EPOCH_S * RATE_HZ
CHANNELS = 2

INTERVAL_LIMITS_S = (0.3, 2.2)  # 27-200 beats a minute
NEIGHBOURS = 4  # on each side, for the median that an interval is compared with
MOST_LOG_DEVIATION = 0.35  # keeps a young heart's sinus arrhythmia; a missed beat gives 0.69
_LEAST_TRUSTED_S = 15  # of the minute that is judged


def rhythm_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    if epoch.state != State.OK:
        return None
    before, after = spec.context_before_min, spec.context_after_min
    series = rhythm_series(history.beats_s(epoch, before, after), before + 1 + after)
    return series[None] if shows_enough(series, before) else None


def shows_enough(series: Float32Array, minute: int) -> bool:
    trusted = series[1, minute * MINUTE_STEPS : (minute + 1) * MINUTE_STEPS]
    return bool(trusted.sum() >= _LEAST_TRUSTED_S * RATE_HZ)


def rhythm_shape(spec: ModelSpec) -> tuple[int, ...]:
    return CHANNELS, (spec.context_before_min + 1 + spec.context_after_min) * MINUTE_STEPS


def rhythm_series(beats_s: FloatArray, minutes: int) -> Float32Array:
    """Two channels: the log of the interval in seconds, and 1 where that is trusted, else 0.

    The first is bridged in a straight line wherever the second is 0.
    """
    from scipy.ndimage import median_filter  # slow to load, and most services never come here

    series = np.zeros((CHANNELS, minutes * MINUTE_STEPS), np.float32)
    if len(beats_s) < 2:
        return series
    intervals_s = np.diff(beats_s)
    logs = np.log(np.maximum(intervals_s, 1e-3))
    medians = median_filter(logs, 2 * NEIGHBOURS + 1, mode="mirror")
    shortest_s, longest_s = INTERVAL_LIMITS_S
    trusted = (
        (np.abs(logs - medians) < MOST_LOG_DEVIATION)
        & (intervals_s > shortest_s)
        & (intervals_s < longest_s)
    )
    if trusted.any():
        times_s = (np.arange(series.shape[1]) + 0.5) / RATE_HZ
        series[0] = np.interp(times_s, (beats_s[1:] - intervals_s / 2)[trusted], logs[trusted])
        steps = np.clip(np.ceil(beats_s * RATE_HZ - 0.5), 0, len(times_s)).astype(np.int64)
        series[1, steps[0] : steps[-1]] = np.repeat(trusted, np.diff(steps))
    return series
