"""From a model's raw scores to probabilities and to an AHI, fitted on out-of-fold predictions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from bedside_models.night.grade import grade_night, graded_probabilities
from bedside_models.spec import AhiCalibration, ModelSpec, Task
from bedside_models.training.ahi import FEWEST_NIGHTS, fit_ahi
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.evaluation.predictions import PredictedNight
from bedside_proto.arrays import Float32Array, FloatArray, IntArray

SUREST = 1e-4  # a forest's unanimous vote has no logit, so probabilities are clipped first


@dataclass(frozen=True)
class Platt:
    """A line in the logit."""

    slope: float = 1.0
    intercept: float = 0.0

    def __call__(self, raw: FloatArray | Float32Array) -> FloatArray:
        return np.asarray(expit(self.slope * _logit(raw) + self.intercept))


def fit_line(scores: FloatArray, labels: IntArray) -> Platt:
    fit = LogisticRegression().fit(scores[:, None], labels)
    return Platt(round(float(fit.coef_[0, 0]), 6), round(float(fit.intercept_[0]), 6))


def fit_calibration(
    spec: ModelSpec, raw: Sequence[PredictedNight]
) -> tuple[Platt, AhiCalibration | None]:
    """Sleep gets none: how common it is depends on the hours that were recorded."""
    nights = [
        night for night in raw if night.best and len(graded_probabilities(night.timeline.minutes))
    ]
    studied = [night for night in nights if not night.whole_day]
    if spec.task != Task.APNEA or len(studied) < FEWEST_NIGHTS:
        return Platt(), None
    scores = np.concatenate([night.probabilities for night in studied])
    labels = np.concatenate([night.labels for night in studied])
    known = np.isfinite(scores) & (labels != UNLABELLED)
    both = len(set(labels[known])) == 2
    platt = fit_line(_logit(scores[known]), labels[known]) if both else Platt()
    return platt, fit_ahi([replace(n, probabilities=platt(n.probabilities)) for n in nights])


def calibrate(spec: ModelSpec, platt: Platt, night: PredictedNight) -> PredictedNight:
    return graded(spec, replace(night, probabilities=platt(night.probabilities)))


def graded(spec: ModelSpec, night: PredictedNight) -> PredictedNight:
    grade = grade_night(spec, night.timeline.minutes)
    return replace(night, estimated_ahi=grade.ahi, ahi_range=grade.ahi_range)


def _logit(probabilities: FloatArray | Float32Array) -> FloatArray:
    exact = probabilities.astype(np.float64)
    return np.asarray(np.log(np.maximum(exact, SUREST) / np.maximum(1 - exact, SUREST)))
