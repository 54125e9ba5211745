"""`oxygen-trees` and `oxygen-beats-trees`: boosted trees on the dips of SpO2.

The nights come from one hospital's oximeter, so each is also learnt as a home's devices might have
given it. The model with beats reads the pulse itself, and takes nothing from `rhythm-net`, which
has seen these people.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from xgboost import XGBClassifier

from bedside_models.inputs import INPUTS, input_rows
from bedside_models.inputs.oxygen import AFTER_MIN, BEFORE_MIN
from bedside_models.spec import InputSpec, ModelSpec, Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_models.training.examples import Example
from bedside_models.training.export import xgboost_graph
from bedside_models.training.job import Job
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft
from bedside_proto.arrays import Float32Array, IntArray
from bedside_proto.epoch import EPOCH_S

_TREES = 400
_KEPT_EXAMPLES = 512  # whose rows the folds share

# Of the made-up devices.
_AVERAGING_S = (3, 16)
_READING_EVERY_S = (1, 2, 4)
_FLICKER_PERCENT = 0.6
_LEVEL_PERCENT = 2.0
_DELAY_S = 10  # a ring's clock is set by a phone, and a strap's by another
_JITTER_S = 0.02  # a mat's


def fit(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    parts = [_rows(spec.name, example, job.seed) for example in examples]
    rows, labels = (np.concatenate(column) for column in zip(*parts, strict=True))
    model = XGBClassifier(
        n_estimators=job.scaled(_TREES),
        max_depth=5,
        learning_rate=0.04,
        subsample=0.6,
        colsample_bytree=0.25,
        min_child_weight=min(20, len(rows) / 100),  # or a few short nights give no split
        max_bin=32,
        n_jobs=1,
        random_state=job.seed,
    ).fit(rows, labels)
    return Fitted(
        spec, lambda rows: model.predict_proba(rows)[:, 1], xgboost_graph(model, rows.shape[1])
    )


@lru_cache(_KEPT_EXAMPLES)
def _rows(name: str, example: Example, seed: int) -> tuple[Float32Array, IntArray]:
    spec = {recipe.spec.name: recipe.spec for recipe in (ALONE, WITH_BEATS)}[name]
    random = np.random.default_rng([seed, zlib.crc32(example.night.person.encode())])
    found = [
        (row, example.labels[minute])
        for one in (example, _at_home(example, random))
        for minute in one.labelled_minutes
        if (row := input_rows(spec, one.history, one.epochs[minute])) is not None
    ]
    rows = np.array([row for row, _ in found], np.float32)
    labels = np.array([label for _, label in found], np.int64)
    return rows.reshape(-1, *INPUTS[spec.input.kind].row_shape(spec)), labels


def _at_home(example: Example, random: np.random.Generator) -> Example:
    """The night through an oximeter with its own averaging, pace, flicker, level and clock."""
    spo2 = example.history.spo2(example.epochs[0], 0, len(example.epochs) - 1)
    seconds, read = np.arange(len(spo2)), np.isfinite(spo2)
    if not read.any():
        return example
    late_s = random.uniform(-_DELAY_S, _DELAY_S)
    shown = uniform_filter1d(
        np.interp(seconds - late_s, seconds[read], spo2[read]), int(random.integers(*_AVERAGING_S))
    )
    flicker = gaussian_filter1d(random.normal(size=len(spo2)), random.uniform(0.3, 3))
    shown += flicker / flicker.std() * random.uniform(0, _FLICKER_PERCENT)
    shown += random.uniform(-_LEVEL_PERCENT, _LEVEL_PERCENT)
    held = shown[seconds - seconds % random.choice(_READING_EVERY_S)]
    minutes = np.where(read, held.round().clip(max=100), np.nan).reshape(-1, EPOCH_S)
    jitter_s = random.uniform(0, _JITTER_S)
    epochs = {
        index: replace(
            epoch,
            spo2=None if epoch.spo2 is None else minutes[index],
            beats_s=epoch.beats_s + random.normal(0, jitter_s, len(epoch.beats_s)),
        )
        for index, epoch in example.epochs.items()
    }
    return replace(example, epochs=epochs)


def _recipe(name: str, description: str, kind: str) -> MinuteRecipe:
    spec = draft(name, description, InputSpec(kind=kind), BEFORE_MIN, AFTER_MIN)
    # The database gives no night's AHI. One map also lets the models take turns within a night.
    return MinuteRecipe(spec, fit, graded_like=DEFAULT_MODELS[Task.APNEA])


ALONE = _recipe("oxygen-trees", "Boosted trees on the dips of SpO2", "oxygen")
WITH_BEATS = _recipe(
    "oxygen-beats-trees", "Boosted trees on the dips of SpO2 and the pulse's swings", "oxygen-beats"
)
