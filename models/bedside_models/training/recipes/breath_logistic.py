"""`breath-logistic`: whether the chest rests in a breath frame, after Qi et al. 2023.

It learns from simulated holds, from every other healthy person's belt night, and from the earlier
half of one patient's night. It is measured on other simulated sleepers and on the rest.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic import JsonValue
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from bedside_edge.sources.simulator import Span
from bedside_models.night.assemble import MIN_PAUSE_S, whole_pauses
from bedside_models.spec import InputSpec, ModelSpec, Task
from bedside_models.training.datasets import breathing
from bedside_models.training.datasets.breathing import FEATURES, Frames, HeldNight, Patient
from bedside_models.training.export import UNSEALED, sklearn_graph, write_bundle
from bedside_models.training.job import Job
from bedside_models.verdict import Pause
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray
from bedside_proto.epoch import FEATURE_SCHEMA

THRESHOLD = 0.5  # the paper's

_SLEEPERS = 60  # for training, and as many again for measuring
_SEEDS_APART = 1_000_000
_SHORTEST_MEASURED_HOLD_S = 15
_PAUSE_LENGTHS_S = (MIN_PAUSE_S, 20, 30)
_APNEAS = ("CA", "CAA", "OA", "X")  # the other kinds are hypopneas, in which breathing goes on
_CHECKED_ROWS = 2000
_BLANKED_SHARE = 0.3

Labelled = tuple[Float32Array, BoolArray]


def train(job: Job) -> ModelSpec:
    model, rows, training = _fit(job)
    spec = ModelSpec(
        name="breath-logistic",
        version="1",
        description="Pauses in breathing on a piezo mat, after Qi et al. 2023",
        sha256=UNSEALED,
        task=Task.PAUSE,
        input=InputSpec(kind="breaths", features=FEATURES, feature_schema=FEATURE_SCHEMA),
        context_before_min=0,
        context_after_min=0,
        threshold=THRESHOLD,
        training=training,
        figures=_measure(model, job),
    )
    rng = np.random.default_rng(job.seed)
    rows = rng.choice(rows, _CHECKED_ROWS)
    blanked = np.where(rng.random(rows.shape) < _BLANKED_SHARE, np.float32(np.nan), rows)
    rows = np.concatenate([rows, blanked])
    graph = sklearn_graph(model, len(FEATURES))
    return write_bundle(job.out, spec, graph, rows=rows, expected=model.predict_proba(rows)[:, 1])


def evaluate(job: Job) -> dict[str, JsonValue]:
    return _measure(_fit(job)[0], job)


def _fit(job: Job) -> tuple[Pipeline, Float32Array, dict[str, JsonValue]]:
    files, seeds = _belts(job, held_out=False), _seeds(job, held_out=False)
    job.progress(f"Framing {len(seeds)} simulated sleepers and {len(files)} belt nights to learn")
    parts = [_patient_labels(breathing.patient(job.data))]
    parts += [_hold_labels(breathing.held_night(seed, MIN_PAUSE_S)) for seed in seeds]
    belts = [breathing.belt_night(file) for file in files]
    parts += [(night.rows, np.zeros(len(night.rows), dtype=bool)) for night in belts]
    rows, labels = (np.concatenate(column) for column in zip(*parts, strict=True))
    model = make_pipeline(
        SimpleImputer(strategy="median"), StandardScaler(), LogisticRegression(max_iter=1000)
    )
    model.fit(rows.astype(np.float64), labels)
    records = " ".join(file.stem for file in files)
    training: dict[str, JsonValue] = {
        "databases": {
            "simulated": {"records": f"seeds {seeds[0]}-{seeds[-1]}"},
            "healthy belts": {"credit": breathing.BELT_CREDIT, "records": records},
            "slpdb": {"credit": breathing.PATIENT_CREDIT, "records": "slp60, the earlier half"},
        },
        # False pauses come from few people, so those left out may not show how many there can be.
        "on the belts trained on": _belt_figures(model, belts),
        "seed": job.seed,
        "effort": job.effort,
    }
    return model, rows, training


def _belts(job: Job, *, held_out: bool) -> list[Path]:
    files = breathing.belt_files(job.data)[held_out::2]
    return files[: job.scaled(len(files))]


def _seeds(job: Job, *, held_out: bool) -> range:
    first = _SEEDS_APART * (2 * job.seed + 1 + held_out)
    return range(first, first + job.scaled(_SLEEPERS))


def _hold_labels(night: HeldNight) -> Labelled:
    return night.frames.rows, np.any([night.frames.within(hold) for hold in night.holds], axis=0)


def _patient_labels(patient: Patient) -> Labelled:
    """An apnea is marked only by its half-minute, so its shallowest frame stands for it.

    It may spill into the next, so only half-minutes between two clear ones count as breathing.
    """
    frames, kinds = patient.frames, patient.kinds
    used, paused = np.zeros((2, len(frames.rows)), dtype=bool)
    depths = frames.rows[:, FEATURES.index("depth")]
    for i in range(1, len(kinds) // 2 - 1):
        inside = np.flatnonzero(frames.within(patient.scored[i]))
        if not any(kinds[i - 1 : i + 2]):
            used[inside] = True
        elif kinds[i] in _APNEAS and len(inside):
            shallowest = inside[depths[inside].argmin()]
            used[shallowest] = paused[shallowest] = True
    return frames.rows[used], paused[used]


def _measure(model: Pipeline, job: Job) -> dict[str, JsonValue]:
    files, seeds = _belts(job, held_out=True), _seeds(job, held_out=True)
    job.progress(f"Measuring on {len(seeds)} other sleepers and {len(files)} other belt nights")
    sleepers = [breathing.held_night(seed, _SHORTEST_MEASURED_HOLD_S) for seed in seeds]
    return {
        "simulated, other sleepers": _hold_figures(model, sleepers),
        "real, slp60's later half, within one person": _patient_figures(
            model, breathing.patient(job.data)
        ),
        "real, other healthy people's belts": _belt_figures(
            model, [breathing.belt_night(file) for file in files]
        ),
    }


def _hold_figures(model: Pipeline, nights: Sequence[HeldNight]) -> JsonValue:
    errors_s, false = [], 0
    for night in nights:
        pauses = _pauses(model, night.frames)
        false += sum(not any(map(pause.overlaps, night.holds)) for pause in pauses)
        for hold in night.holds:
            if found := next(filter(hold.overlaps, pauses), None):
                errors_s.append((found.start_s - hold.start_s, found.length_s - hold.length_s))
    holds = sum(len(night.holds) for night in nights)
    start_s, length_s = np.abs(errors_s).mean(axis=0).round(2).tolist() if errors_s else [None] * 2
    return {
        "sleepers": len(nights),
        "holds": holds,
        "found": round(len(errors_s) / holds, 4),
        "start_mean_error_s": start_s,
        "length_mean_error_s": length_s,
        "false_pauses": false,
    }


def _patient_figures(model: Pipeline, patient: Patient) -> JsonValue:
    """A half-minute scores as its likeliest frame, and as 0 if it has none."""
    later = slice(len(patient.kinds) // 2, None)
    chances = _probabilities(model, patient.frames)
    scores = [chances[patient.frames.within(span)].max(initial=0) for span in patient.scored[later]]
    events = [bool(kind) for kind in patient.kinds[later]]
    return {
        "half_minutes": len(events),
        "with_an_event": sum(events),
        "auc": round(float(roc_auc_score(events, scores)), 4),
    }


def _belt_figures(model: Pipeline, nights: Sequence[Frames]) -> JsonValue:
    """Nobody scored these nights, so every pause counts as false, though some may be true."""
    recorded_h = sum(night.duration_s for night in nights) / 3600
    judged_h = sum(float((night.ends_s - night.starts_s).sum()) for night in nights) / 3600
    figures: dict[str, JsonValue] = {
        "people": len(nights),
        "recorded_hours": round(recorded_h, 1),
        "judged_hours": round(judged_h, 1),
    }
    pauses = [_pauses(model, night) for night in nights]
    for length_s in _PAUSE_LENGTHS_S:
        counts = [sum(pause.length_s >= length_s for pause in own) for own in pauses]
        figures[f"false_pauses_of_{length_s}_s"] = {
            "a_judged_hour": round(sum(counts) / judged_h, 3),
            "a_night": round(sum(counts) / len(nights), 2),
            "nights_with_any": sum(map(bool, counts)),
            "most_in_a_night": max(counts),
        }
    return figures


def _probabilities(model: Pipeline, frames: Frames) -> FloatArray:
    return np.asarray(model.predict_proba(frames.rows)[:, 1]) if len(frames.rows) else np.empty(0)


def _pauses(model: Pipeline, frames: Frames) -> list[Span]:
    still = _probabilities(model, frames) >= THRESHOLD
    lengths_s = frames.ends_s - frames.starts_s
    pieces = map(Pause, frames.starts_s[still].tolist(), lengths_s[still].tolist())
    return [Span(p.start_s, p.length_s) for p in whole_pauses(pieces)]
