"""Figures from predictions, with 95% intervals from resampling people.

A minute that was not scored counts as called normal, with a probability of 0. A night with no
grade counts as a miss in each share of nights, and is left out of the AHI's error and range.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from bedside_models.night.grade import SEVERITY_LIMITS
from bedside_models.training.datasets.labelled import HEALTHY, SEVERE, UNLABELLED
from bedside_models.training.evaluation.predictions import PredictedNight
from bedside_proto.arrays import FloatArray, IntArray

ALL = "all"
SCREENING_AHI = 15

_RESAMPLES = 500
_FEWEST_PEOPLE = 5  # resampling fewer says nothing about people
_CALIBRATION_BINS = 10


class Figure(BaseModel):
    value: float
    low: float | None = None
    high: float | None = None


class Group(BaseModel):
    """The figures of some nights. One that they leave undefined is left out."""

    people: int
    nights: int
    minutes: int
    figures: dict[str, Figure]


@dataclass(frozen=True)
class Minutes:
    """All labelled minutes of some nights; `nights` numbers the night of each."""

    labels: IntArray
    probabilities: FloatArray
    called: IntArray
    scored: IntArray
    nights: IntArray

    @classmethod
    def of(cls, nights: Sequence[PredictedNight]) -> "Minutes":
        labels = np.concatenate([night.labels for night in nights])
        known = labels != UNLABELLED
        raw = np.concatenate([night.probabilities for night in nights])[known]
        owners = np.repeat(np.arange(len(nights)), [len(night.labels) for night in nights])[known]
        called = raw >= np.array([night.threshold for night in nights])[owners]
        return cls(labels[known], np.nan_to_num(raw), 1 * called, 1 * np.isfinite(raw), owners)


def grouped(nights: Sequence[PredictedNight]) -> dict[str, list[PredictedNight]]:
    """By database, then its `.qrs` beats where it has better, then all laboratories."""
    groups = defaultdict(list)
    for night in nights:
        if night.best:
            groups[night.database].append(night)
    databases = len(groups)
    for night in nights:
        if not night.best and night.source == "qrs":
            groups[f"{night.database}, .qrs beats"].append(night)
    if databases > 1:
        groups[ALL] = [night for night in nights if night.best and not night.whole_day]
    return dict(groups)


def measure(nights: Sequence[PredictedNight]) -> Group:
    names, people = np.unique([night.person for night in nights], return_inverse=True)
    minutes = Minutes.of(nights)
    by_minute, by_night = _minute_figures(minutes), _night_figures(nights)
    # The first row takes each person once; each other row is one resampling.
    draws = np.random.default_rng(0).multinomial(
        len(names), np.full(len(names), 1 / len(names)), _RESAMPLES * (len(names) >= _FEWEST_PEOPLE)
    )
    weights = np.vstack([np.ones(len(names)), draws])[:, people]
    with np.errstate(invalid="ignore", divide="ignore"):
        rows = [by_minute(row) | by_night(row) for row in weights]
    figures = {
        name: _figure(value, np.array([row[name] for row in rows[1:]]))
        for name, value in rows[0].items()
        if np.isfinite(value)
    }
    records = {(night.database, night.record) for night in nights}
    return Group(
        people=len(names), nights=len(records), minutes=len(minutes.labels), figures=figures
    )


def _figure(value: float, resampled: FloatArray) -> Figure:
    resampled = resampled[np.isfinite(resampled)]
    if not len(resampled):
        return Figure(value=round(value, 4))
    low, high = np.percentile(resampled, [2.5, 97.5]).round(4)
    return Figure(value=round(value, 4), low=low, high=high)


def _minute_figures(minutes: Minutes) -> Callable[[FloatArray], dict[str, float]]:
    """The figures, as a function of how often each night is counted."""
    ranks = np.unique(minutes.probabilities, return_inverse=True)[1]
    bins = np.minimum(minutes.probabilities * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
    cells, errors = 2 * minutes.labels + minutes.called, minutes.probabilities - minutes.labels

    def figures(night_weights: FloatArray) -> dict[str, float]:
        weights = night_weights[minutes.nights]
        total = weights.sum()
        tn, fp, fn, tp = np.bincount(cells, weights, 4) / total
        chance = (tp + fp) * (tp + fn) + (tn + fn) * (tn + fp)
        apneic = np.bincount(ranks, weights * minutes.labels)
        normal = np.bincount(ranks, weights) - apneic
        return {
            "accuracy": tp + tn,
            "sensitivity": tp / (tp + fn),
            "specificity": tn / (tn + fp),
            "auc": apneic @ (normal.cumsum() - normal / 2) / (apneic.sum() * normal.sum()),
            "kappa": (tp + tn - chance) / (1 - chance),
            "calibration_error": np.abs(np.bincount(bins, weights * errors)).sum() / total,
            "scored": weights @ minutes.scored / total,
        }

    return figures


def _night_figures(nights: Sequence[PredictedNight]) -> Callable[[FloatArray], dict[str, float]]:
    true, estimate, low, high = np.array(
        [(night.ahi, night.estimated_ahi, *(night.ahi_range or (None, None))) for night in nights],
        np.float64,
    ).T
    both, flagged = np.isfinite(estimate + true), estimate >= SCREENING_AHI
    passed, gives_grades = estimate < SCREENING_AHI, np.isfinite(estimate).any()
    groups = np.array([night.group or "" for night in nights])
    healthy = (true < SEVERITY_LIMITS[0]) | (groups == HEALTHY)
    same_class = np.digitize(true, SEVERITY_LIMITS) == np.digitize(estimate, SEVERITY_LIMITS)
    means = {
        "graded": (np.isfinite(estimate), np.ones(len(nights), bool)),
        "ahi_mean_error": (np.abs(estimate - true), both),
        "ahi_bias": (estimate - true, both),
        "ahi_in_range": ((low <= true) & (true <= high), both),
        "severity_agreement": (same_class & both, np.isfinite(true)),
        "healthy_normal": (estimate < SEVERITY_LIMITS[0], healthy),
        "healthy_over_15": (flagged, healthy),
        "sensitivity_at_15": (flagged, true >= SCREENING_AHI),
        "specificity_at_15": (passed, true < SCREENING_AHI),
        "patients_over_15": (flagged, groups == SEVERE),
        "controls_under_15": (passed, groups == HEALTHY),
    }
    return lambda weights: {
        name: weights[among] @ values[among] / weights[among].sum()
        for name, (values, among) in means.items()
        if gives_grades
    }
