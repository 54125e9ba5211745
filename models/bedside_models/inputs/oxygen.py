"""The dips of SpO2 in and around a minute, alone or beside the swings of the pulse.

Oxygen at the finger falls about half a minute after breath is held, so the spans lean forward.
"""

from functools import cache

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.inputs.rhythm import MINUTE_STEPS, RATE_HZ, shows_enough
from bedside_models.inputs.swings import (
    STEPS,
    Series,
    below_recent_peak,
    peaks,
    quantiles,
    smoothed,
)
from bedside_models.inputs.tachogram import long_row
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, State

BEFORE_MIN, AFTER_MIN = 25, 2  # the sleep model's, so that oxygen delays no verdict

_MINUTES = BEFORE_MIN + 1 + AFTER_MIN
_FIRST, _END = -BEFORE_MIN * STEPS, (1 + AFTER_MIN) * STEPS
_OXYGEN_SPANS = ((3, 15), (6, 18), (0, 24), (-12, 30), (-30, _END), (-60, 6), (-96, _END))
_PULSE_SPANS = ((0, 12), (-6, 18), (-24, _END), (-96, _END), (_FIRST, _END))
_CYCLE_SPANS = ((-10, 26), (-36, _END), (-96, _END))
_LAGS = (0, 2, 4, 6, 8)  # of oxygen behind the pulse
_FALL_STEPS, _RISE_STEPS, _SURGE_STEPS, _LEVEL_STEPS = 9, 6, 4, 15
_LEAST_READ_SHARE = 0.5  # of the minute, and of the five around it
_TINY = 1e-4


def oxygen_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    oxygen = _oxygen(history, epoch)
    return None if oxygen is None else _row(_dips(oxygen))


def oxygen_beats_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    if epoch.state != State.OK or (oxygen := _oxygen(history, epoch)) is None:
        return None
    window = {"context_before_min": BEFORE_MIN, "context_after_min": AFTER_MIN}
    [tachogram] = long_row(spec.model_copy(update=window), history, epoch, 1)
    if not shows_enough(tachogram, BEFORE_MIN) or not history.is_mostly_good(epoch, AFTER_MIN):
        return None
    logs = np.where(tachogram[1], tachogram[0].astype(np.float64), np.nan)
    return _row(_dips(oxygen) + _surges(logs, oxygen))


@cache
def oxygen_shape(*, beats: bool) -> tuple[int, ...]:
    flat = np.ones(_MINUTES * MINUTE_STEPS)
    oxygen = Series.of(flat, _MINUTES, BEFORE_MIN)
    return _row(_dips(oxygen) + (_surges(flat, oxygen) if beats else [])).shape[1:]


def _oxygen(history: History, epoch: Epoch) -> Series | None:
    if epoch.spo2 is None:
        return None
    seconds = history.spo2(epoch, BEFORE_MIN, AFTER_MIN)
    read = np.isfinite(seconds).reshape(_MINUTES, EPOCH_S).mean(axis=1)
    if min(read[BEFORE_MIN], read[BEFORE_MIN - AFTER_MIN :].mean()) < _LEAST_READ_SHARE:
        return None
    return Series.of(seconds.round(), _MINUTES, BEFORE_MIN)  # as most oximeters give it


def _dips(oxygen: Series) -> list[FloatArray]:
    level, near = oxygen.values, oxygen.span(-12, 30)
    fall = below_recent_peak(level, _FALL_STEPS)
    rise = below_recent_peak(level[::-1], _RISE_STEPS)[::-1]
    dip, change = np.minimum(fall, rise), np.abs(np.diff(level, prepend=level[0]))
    usual = quantiles(level[oxygen.known], 0.5, 0.9)
    found = [usual, level[oxygen.span(-6, 24)] - quantiles(level[near], 0.5)]
    found += [peaks(series[near], 3) for series in (fall, rise, dip)]
    read = oxygen.known[3:-9].reshape(-1, STEPS).any(axis=1)
    for series in (dip, rise):
        deepest = peaks(series[3:-9], STEPS)  # of each minute, 15 s late
        found += [deepest[-7:], np.sort(deepest[-3:]), quantiles(deepest[-8:], 0.25, 0.5, 0.75)]
        found.append(quantiles(deepest[read], 0.25, 0.5, 0.75, 0.9))
    for span in (*_OXYGEN_SPANS, (_FIRST, _END)):
        own = oxygen.places(*span)
        part = level[own]
        means = np.stack([change[own], dip[own], part - usual[0]]).mean(axis=1)
        found += [np.array([part.std(), np.ptp(part)]), means]
    return found + [oxygen.band_shares(*span) for span in _CYCLE_SPANS]


def _surges(logs: FloatArray, oxygen: Series) -> list[FloatArray]:
    """The pulse's slow swings against their usual size, and how the dips follow them."""
    pulse = Series.of(logs, _MINUTES, BEFORE_MIN)
    quick = np.abs(np.diff(logs, prepend=logs[0]))
    quick = Series.of(np.nan_to_num(quick), _MINUTES, BEFORE_MIN).values * RATE_HZ
    swing = pulse.values - smoothed(pulse.values, _LEVEL_STEPS)
    size, quick_size = (np.abs(one[pulse.known]).mean() + _TINY for one in (swing, quick))
    usual = quantiles(pulse.values[pulse.known], 0.5)[0]
    wave = oxygen.values - smoothed(oxygen.values, _LEVEL_STEPS)
    lagged = np.append(wave, np.zeros(max(_LAGS)))[np.arange(len(wave)) + np.c_[list(_LAGS)]]
    found = [
        swing[pulse.span(-6, 20)] / size,
        peaks(below_recent_peak(pulse.values, _SURGE_STEPS)[pulse.span(-12, 30)], 3) / size,
        quick[pulse.span(-6, 18)].reshape(-1, 2).mean(axis=1) / quick_size,
    ]
    for span in _PULSE_SPANS:
        own = pulse.places(*span)
        part, level = swing[own], pulse.values[own]
        spread = part.std() + _TINY
        shapes = np.array([size, quick[own].mean(), level.std(), np.abs(part).mean()]) / spread
        found += [np.array([spread, level.mean() - usual]), shapes]
        found.append(lagged[:, own] @ part / len(own) / spread)
    return found + [pulse.band_shares(*span) for span in _CYCLE_SPANS]


def _row(parts: list[FloatArray]) -> Float32Array:
    return np.concatenate(parts).astype(np.float32)[None]
