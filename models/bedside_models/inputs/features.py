"""Named features of the five minutes around the one that is judged."""

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array
from bedside_proto.epoch import Epoch, State


def feature_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    carrier = history.nearest(epoch, spec.context_after_min)
    if carrier is None or epoch.state != State.OK:
        return None
    if spec.input.feature_schema not in (None, carrier.feature_schema):
        return None
    row = np.array([[carrier.features.get(n, np.nan) for n in spec.input.features]], np.float32)
    return None if np.isnan(row).all() else row


def feature_shape(spec: ModelSpec) -> tuple[int, ...]:
    return (len(spec.input.features),)
