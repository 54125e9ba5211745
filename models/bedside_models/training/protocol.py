"""The one way in which every model of apnea minutes is trained and measured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import onnx
from pydantic import JsonValue

from bedside_models.bundle import load_bundle
from bedside_models.night.grade import MIN_SCORED_MINUTES
from bedside_models.spec import InputSpec, ModelSpec
from bedside_models.training.calibration import cross_calibrate, fit_calibration
from bedside_models.training.evaluation.predictions import PredictedNight
from bedside_models.training.evaluation.scoring import official_test_figures, predict_night, report
from bedside_models.training.evaluation.splits import make_splits
from bedside_models.training.examples import (
    CREDITS,
    Example,
    load_examples,
    reads_signal,
    tabulate,
    training_nights,
)
from bedside_models.training.export import UNSEALED, calibrated, runner, write_bundle
from bedside_models.training.job import Job, LeaveOut
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.errors import InputError

_PROVEN_PEOPLE = 20  # with whole nights; a model that has seen fewer is marked experimental
_CHECKED_MINUTES = 256
_BLANKED_SHARE = 0.3


@dataclass(frozen=True)
class Fitted:
    """A trained model: `predict` runs it in its own library, and `graph` must agree."""

    spec: ModelSpec
    predict: Callable[[Float32Array], FloatArray | Float32Array]
    graph: onnx.ModelProto
    choices: Mapping[str, JsonValue] = field(default_factory=dict)


Fit = Callable[[ModelSpec, Sequence[Example], Job], Fitted]


def draft(name: str, description: str, reads: InputSpec, before: int, after: int) -> ModelSpec:
    """A spec before training. The threshold is not tuned: probabilities are calibrated instead."""
    return ModelSpec(
        name=name,
        version="1",
        description=description,
        sha256=UNSEALED,
        input=reads,
        context_before_min=before,
        context_after_min=after,
        threshold=0.5,
    )


@dataclass(frozen=True)
class MinuteRecipe:
    spec: ModelSpec
    fit: Fit
    variants: Mapping[str, Fit] = field(default_factory=dict)
    folds: int = 4

    def train(self, job: Job) -> ModelSpec:
        """Cross-validate, fit on all nights, and calibrate that on the out-of-fold predictions."""
        fit, examples = self._prepare(job)
        raw, protocol = self._cross_validate(fit, examples, job)
        out = replace(job, out=job.out / "evaluation")
        figures = report(self.spec, protocol, cross_calibrate(self.spec, raw), out)
        fitted = fit(self.spec, examples, job.staged("All nights"))
        platt, ahi = fit_calibration(raw)
        whole = {e.night.person for e in examples if len(e.labelled_minutes) >= MIN_SCORED_MINUTES}
        facts = {
            "ahi": ahi,
            "experimental": len(whole) < _PROVEN_PEOPLE,
            "training": _provenance(examples, job) | dict(fitted.choices),
            "figures": figures,
        }
        rows = _rows_to_check(fitted.spec, examples, job.seed)
        return write_bundle(
            job.out,
            fitted.spec.model_copy(update=facts),
            calibrated(fitted.graph, platt),
            rows=rows,
            expected=platt(fitted.predict(rows)),
        )

    def evaluate(self, job: Job) -> dict[str, JsonValue]:
        raw, protocol = self._cross_validate(*self._prepare(job), job)
        figures = report(self.spec, protocol, cross_calibrate(self.spec, raw), job)
        if official := official_test_figures(load_bundle(self.spec.name), job):
            figures["shipped_bundle"] = official
        return figures

    def _prepare(self, job: Job) -> tuple[Fit, list[Example]]:
        name = self.spec.name
        if job.variant is not None and job.variant not in self.variants:
            known = ", ".join(self.variants) or "none"
            raise InputError(f"{name} has no variant {job.variant!r}. It has: {known}.")
        examples = load_examples(self.spec, training_nights(self.spec, job), job)
        if not examples:
            raise InputError(
                f"There are no labelled nights{' of raw ECG' * reads_signal(self.spec)} for {name}."
                " Run `bedside data fetch` and give its folder with --data or BEDSIDE_DATA, or "
                "give your own with --records."
            )
        return self.fit if job.variant is None else self.variants[job.variant], examples

    def _cross_validate(
        self, fit: Fit, examples: Sequence[Example], job: Job
    ) -> tuple[list[PredictedNight], str]:
        splits = make_splits(examples, job.leave_out, job.folds or self.folds)
        nights = []
        for fold, split in enumerate(splits):
            staged = job.staged(f"Fold {fold + 1} of {len(splits)}")
            fitted = fit(self.spec, split.learnt, staged)
            staged.progress("scoring")
            predict = runner(fitted.graph)
            nights += [predict_night(fitted.spec, predict, night, fold) for night in split.judged]
        shared = ", sharing people" if job.leave_out == LeaveOut.BLOCKS else ""
        return nights, f"{job.leave_out} left out in {len(splits)} folds{shared}"


def _rows_to_check(spec: ModelSpec, examples: Sequence[Example], seed: int) -> Float32Array:
    rows = tabulate(spec, examples, _CHECKED_MINUTES, seed).rows
    if not spec.input.features:
        return rows
    blanked = np.random.default_rng(seed).random(rows.shape) < _BLANKED_SHARE
    return np.concatenate([rows, np.where(blanked, np.float32(np.nan), rows)])


def _provenance(examples: Sequence[Example], job: Job) -> dict[str, JsonValue]:
    records: dict[str, set[str]] = {}
    for example in examples:
        records.setdefault(example.night.database, set()).add(example.night.record)
    return {
        "databases": {
            database: {"credit": CREDITS.get(database), "records": " ".join(sorted(names))}
            for database, names in records.items()
        },
        "people": [*sorted({example.night.person for example in examples})],
        "seed": job.seed,
        "effort": job.effort,
        "variant": job.variant,
    }
