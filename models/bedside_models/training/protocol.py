"""The one way in which every model of minutes is trained and measured."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import onnx
from pydantic import JsonValue

from bedside_models.bundle import load_bundle, load_spec
from bedside_models.inputs import reads_oxygen
from bedside_models.night.grade import MIN_SCORED_MINUTES
from bedside_models.spec import AhiCalibration, InputSpec, ModelSpec, Task
from bedside_models.training.ahi import spread_of
from bedside_models.training.calibration import Platt, calibrate, fit_calibration
from bedside_models.training.evaluation.folds import fold_folder
from bedside_models.training.evaluation.predictions import PredictedNight
from bedside_models.training.evaluation.scoring import (
    official_test_figures,
    predict_night,
    report,
    sleep_models,
)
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


def draft(
    name: str,
    description: str,
    reads: InputSpec,
    before: int,
    after: int,
    *,
    version: str = "1",
    task: Task = Task.APNEA,
) -> ModelSpec:
    """A spec before training. The threshold is not tuned: probabilities are calibrated instead."""
    return ModelSpec(
        name=name,
        version=version,
        task=task,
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
    graded_like: str | None = None  # a shipped model whose map to the AHI it takes

    def train(self, job: Job) -> ModelSpec:
        """Cross-validate, fit on all nights, and calibrate that on the out-of-fold predictions."""
        spread = job.range_from and spread_of(job.range_from)
        fit, examples = self._prepare(job)
        raw, figures = self._cross_validate(fit, examples, replace(job, out=job.out / "evaluation"))
        fitted = fit(self.spec, examples, job.staged("All nights"))
        platt, ahi = self._calibration(raw)
        if ahi and spread:
            ahi = ahi.model_copy(update={"root_spread": spread})
        return write_fitted(job.out, fitted, (platt, ahi), examples, job, figures)

    def evaluate(self, job: Job) -> dict[str, JsonValue]:
        _, figures = self._cross_validate(*self._prepare(job), job)
        if official := official_test_figures(load_bundle(self.spec.name), job):
            figures["shipped_bundle"] = official
        return figures

    def _calibration(self, raw: Sequence[PredictedNight]) -> tuple[Platt, AhiCalibration | None]:
        platt, ahi = fit_calibration(self.spec, raw)
        return platt, ahi if self.graded_like is None else load_spec(self.graded_like).ahi

    def _prepare(self, job: Job) -> tuple[Fit, list[Example]]:
        name = self.spec.name
        if job.variant is not None and job.variant not in self.variants:
            known = ", ".join(self.variants) or "none"
            raise InputError(f"{name} has no variant {job.variant!r}. It has: {known}.")
        examples = load_examples(self.spec, training_nights(self.spec, job), job)
        if not examples:
            if reads_oxygen(self.spec):
                raise InputError(
                    f"There are no labelled nights of SpO2 for {name}. Unpack HuGCDN2014-OXI as "
                    "hugcdn2014-oxi in the folder that --data or BEDSIDE_DATA names."
                )
            raise InputError(
                f"There are no labelled nights{' of raw ECG' * reads_signal(self.spec)} for {name}."
                " Run `bedside data fetch` and give its folder with --data or BEDSIDE_DATA, or "
                "give your own with --records."
            )
        return self.fit if job.variant is None else self.variants[job.variant], examples

    def _cross_validate(
        self, fit: Fit, examples: Sequence[Example], job: Job
    ) -> tuple[list[PredictedNight], dict[str, JsonValue]]:
        """The raw predictions, and the figures. Each fold is calibrated on the others'."""
        splits = make_splits(examples, job.leave_out, job.folds or self.folds)
        sleep, fits, raw = sleep_models(self.spec, job), [], []
        for fold, split in enumerate(splits):
            staged = job.staged(f"Fold {fold + 1} of {len(splits)}")
            fits.append(fitted := fit(self.spec, split.learnt, staged))
            staged.progress("scoring")
            predict = runner(fitted.graph)
            raw += [predict_night(fitted.spec, predict, one, fold, sleep) for one in split.judged]
        for stale in job.out.glob("fold-*"):
            shutil.rmtree(stale)
        nights = []
        for fold, (split, fitted) in enumerate(zip(splits, fits, strict=True)):
            calibration = self._calibration([night for night in raw if night.fold != fold])
            spec = write_fitted(
                fold_folder(job.out, fold), fitted, calibration, split.learnt, job, {}
            )
            nights += [calibrate(spec, calibration[0], n) for n in raw if n.fold == fold]
        shared = ", sharing people" if job.leave_out == LeaveOut.BLOCKS else ""
        protocol = f"{job.leave_out} left out in {len(splits)} folds{shared}"
        return raw, report(self.spec, protocol, nights, job)


def write_fitted(
    folder: Path,
    fitted: Fitted,
    calibration: tuple[Platt, AhiCalibration | None],
    examples: Sequence[Example],
    job: Job,
    figures: dict[str, JsonValue],
) -> ModelSpec:
    platt, ahi = calibration
    whole = {e.night.person for e in examples if len(e.labelled_minutes) >= MIN_SCORED_MINUTES}
    facts = {
        "ahi": ahi,
        "experimental": len(whole) < _PROVEN_PEOPLE,
        "training": _provenance(examples, job) | dict(fitted.choices),
        "figures": figures,
    }
    rows = _rows_to_check(fitted.spec, examples, job.seed)
    return write_bundle(
        folder,
        fitted.spec.model_copy(update=facts),
        calibrated(fitted.graph, platt),
        rows=rows,
        expected=platt(fitted.predict(rows)),
    )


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
        "sleep judged out of fold": job.sleep is not None,
    }
