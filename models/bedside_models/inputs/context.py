"""HRV features of a minute beside its neighbours', and beside the sleeper's own of late.

A row holds eight views of each feature, view by view, and then the heart rates. A name such as
`vlf/hf` is one feature over another, which trees can't work out for themselves.
"""

from functools import cache

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, FEATURE_WINDOW_EPOCHS, Epoch, State

_VIEWS = 8
_LAG_MIN = FEATURE_WINDOW_EPOCHS // 2  # an epoch's features are centred so long before it
_NEIGHBOUR_MIN = 3
_RATES_MIN = 5  # on each side
_LARGEST = 1e30  # within single precision


def context_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    if epoch.state != State.OK:
        return None
    # Padded, so that each view has its place however short the context is.
    now = max(spec.context_before_min, _RATES_MIN)
    centre = now + _LAG_MIN
    with np.errstate(all="ignore"):
        features, rates_bpm = _by_minute(spec, history, epoch, now)
        own, near = features[centre], features[centre - _LAG_MIN : centre + _LAG_MIN + 1]
        if np.isnan(own).all():
            return None
        usual, usual_bpm = _median(features), _median(rates_bpm)
        known = np.isfinite(features)
        deviations = np.where(known, features - usual, 0)
        row = np.concatenate(
            [
                own,
                features[centre - _NEIGHBOUR_MIN],
                features[centre + _NEIGHBOUR_MIN],
                np.fmin.reduce(near),
                np.fmax.reduce(near),
                usual,
                own / usual,
                np.sqrt((deviations**2).sum(axis=0) / known.sum(axis=0)) / usual,
                rates_bpm[now - _RATES_MIN : now + _RATES_MIN + 1, 0] / usual_bpm,
                usual_bpm,
                _median(np.abs(np.diff(rates_bpm, axis=0))) / usual_bpm,
            ]
        )
    return np.where(np.abs(row) < _LARGEST, row, np.nan).astype(np.float32)[None]


def context_shape(spec: ModelSpec) -> tuple[int, ...]:
    return (_VIEWS * len(spec.input.features) + 2 * _RATES_MIN + 1 + 2,)


def _by_minute(
    spec: ModelSpec, history: History, epoch: Epoch, now: int
) -> tuple[FloatArray, FloatArray]:
    """The features and the heart rate, a row a minute, with the epoch's own in row `now`."""
    names, over, under = _terms(spec.input.features)
    minutes = now + 1 + max(spec.context_after_min, _RATES_MIN)
    values, rates_bpm = np.full((minutes, len(names) + 1), np.nan), np.full((minutes, 1), np.nan)
    values[:, -1] = 1
    for start_s, other in history.around(epoch, spec.context_before_min, spec.context_after_min):
        if 0 <= (minute := now + round(start_s / EPOCH_S)) < minutes:
            rates_bpm[minute] = other.heart_rate_bpm or np.nan
            if spec.input.feature_schema in (None, other.feature_schema):
                values[minute, :-1] = [other.features.get(name, np.nan) for name in names]
    features = values[:, over] / values[:, under]
    return np.where(np.isfinite(features), features, np.nan), rates_bpm


@cache
def _terms(features: tuple[str, ...]) -> tuple[list[str], list[int], list[int]]:
    """The names to read, and each feature's numerator and denominator among them; -1 is 1."""
    pairs = [feature.partition("/")[::2] for feature in features]
    names = [name for name in dict.fromkeys(name for pair in pairs for name in pair) if name]
    places = {name: place for place, name in enumerate(names)} | {"": -1}
    return names, [places[over] for over, _ in pairs], [places[under] for _, under in pairs]


def _median(table: FloatArray) -> FloatArray:
    """Each column's lower median, leaving out NaN; `np.nanmedian` takes many times as long."""
    middles = np.maximum(np.isfinite(table).sum(axis=0) - 1, 0) // 2
    return np.asarray(np.sort(table, axis=0)[middles, np.arange(table.shape[1])])
