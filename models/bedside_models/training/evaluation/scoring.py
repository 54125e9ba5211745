"""Scores labelled nights as the services would, and writes down how well that went."""

import json
from collections.abc import Sequence

import numpy as np
from pydantic import JsonValue

from bedside_models.bundle import Bundle, load_bundle
from bedside_models.night.screening import recorded_night
from bedside_models.spec import ModelSpec, Task
from bedside_models.tasks import SLEEP_MODEL
from bedside_models.training.calibration import graded
from bedside_models.training.datasets import apnea_ecg
from bedside_models.training.datasets.labelled import NO_DESATURATION, UNLABELLED
from bedside_models.training.evaluation.folds import has_learnt, load_folds, stranger_to
from bedside_models.training.evaluation.metrics import grouped, measure
from bedside_models.training.evaluation.plots import write_plots
from bedside_models.training.evaluation.predictions import PredictedNight, save_predictions
from bedside_models.training.examples import Example, load_examples, training_nights
from bedside_models.training.job import Job
from bedside_models.verdict import Predict, judge_all
from bedside_proto.errors import InputError

SHARES_PEOPLE = f"{apnea_ecg.TEST_SPLIT} (shares people with training)"


def sleep_models(spec: ModelSpec, job: Job) -> list[Bundle]:
    """Those that say which of the model's minutes count."""
    if spec.task == Task.SLEEP:
        return []
    return load_folds(job.sleep) if job.sleep else [load_bundle(SLEEP_MODEL)]


def predict_night(
    spec: ModelSpec, predict: Predict, example: Example, fold: int, sleep: list[Bundle]
) -> PredictedNight:
    night, epochs = example.night, example.history.epochs
    slept = verdicts = judge_all(spec, predict, epochs)
    if sleep:
        stranger = stranger_to(sleep, night.person)
        slept = judge_all(stranger.spec, stranger.predict, epochs)
    minutes = recorded_night(epochs, verdicts, slept).minutes[: len(example.labels)]
    probabilities, asleep = np.full((2, len(example.labels)), np.nan)
    probabilities[: len(minutes)] = np.array([minute.probability for minute in minutes], float)
    asleep[: len(minutes)] = np.array([minute.asleep for minute in minutes], float)
    if not night.whole_day and spec.task == Task.APNEA:
        probabilities[example.labels == UNLABELLED] = np.nan
    return PredictedNight(
        database=night.database,
        record=night.record,
        person=night.person,
        source=example.source,
        best=example.best,
        fold=fold,
        ahi=night.ahi,
        group=night.group,
        labels=example.labels,
        probabilities=probabilities,
        threshold=spec.threshold,
        asleep=np.nan_to_num(asleep, nan=UNLABELLED).astype(np.int64),
        whole_day=night.whole_day,
    )


def evaluate_bundle(bundle: Bundle, job: Job) -> dict[str, JsonValue]:
    """Score a finished bundle on the people that its model.json does not list as learnt from."""
    spec = bundle.spec
    if spec.task == Task.PAUSE:
        raise InputError(f"{spec.name} finds pauses, so minute labels of apnea can't judge it.")
    nights = [night for night in training_nights(spec, job) if not has_learnt(spec, night.person)]
    nights += [] if job.data is None else apnea_ecg.read_test_split(job.data)
    examples = load_examples(spec, nights, job)
    if not examples:
        raise InputError(
            f"There is no night that {spec.name} can read and was not trained on. Give others "
            "with --records, or get the official test nights with: bedside data fetch apnea-ecg"
        )
    return report(spec, "the bundle as it is", _predict_all(bundle, examples, job), job)


def official_test_figures(bundle: Bundle, job: Job) -> dict[str, JsonValue]:
    """The bundle on Apnea-ECG's x01-x35; nothing where they are absent."""
    nights = [] if job.data is None else apnea_ecg.read_test_split(job.data)
    return _measured(_predict_all(bundle, load_examples(bundle.spec, nights, job), job))


def report(
    spec: ModelSpec, protocol: str, nights: list[PredictedNight], job: Job
) -> dict[str, JsonValue]:
    """Write the predictions, the figures and the plots into `job.out`, and give the figures."""
    job.progress("Resampling people")
    figures: dict[str, JsonValue] = {"protocol": protocol, "groups": _measured(nights)}
    job.out.mkdir(parents=True, exist_ok=True)
    save_predictions(nights, job.out)
    (job.out / "figures.json").write_text(json.dumps(figures, indent=1) + "\n")
    groups = {_title(name): members for name, members in grouped(nights).items()}
    write_plots(groups, f"{spec.name}: {protocol}", job.out)
    return figures


def _predict_all(bundle: Bundle, examples: Sequence[Example], job: Job) -> list[PredictedNight]:
    nights, sleep = [], sleep_models(bundle.spec, job)
    for example in examples:
        job.progress(f"Scoring {example.night.record}")
        night = predict_night(bundle.spec, bundle.predict, example, 0, sleep)
        nights.append(graded(bundle.spec, night))
    return nights


def _measured(nights: Sequence[PredictedNight]) -> dict[str, JsonValue]:
    groups = grouped(nights)
    if apart := [night for night in nights if night.group == NO_DESATURATION]:
        database = apart[0].database
        groups[f"{database}, C and D"] = [n for n in groups[database] if n not in apart]
        groups[f"{database}, {NO_DESATURATION}"] = apart
    return {
        _title(name): measure(members).model_dump(exclude_none=True)
        for name, members in groups.items()
        if members
    }


def _title(group: str) -> str:
    return group.replace(apnea_ecg.TEST_SPLIT, SHARES_PEOPLE)
