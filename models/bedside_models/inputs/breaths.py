"""One row of named features for each breath frame of the minute."""

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array
from bedside_proto.epoch import Epoch


def breath_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    breaths = epoch.breaths
    if breaths is None or not len(breaths.starts_s):
        return None
    unknown = np.full(len(breaths.starts_s), np.nan, np.float32)
    return np.stack([breaths.features.get(name, unknown) for name in spec.input.features], axis=1)
