"""From a model's raw scores to probabilities and to an AHI, fitted on out-of-fold predictions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression, QuantileRegressor

from bedside_models.night.grade import grade_night, mean_probability
from bedside_models.spec import AhiCalibration, ModelSpec
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.evaluation.predictions import PredictedNight
from bedside_proto.arrays import Float32Array, FloatArray, IntArray

SUREST = 1e-4  # a forest's unanimous vote has no logit, so probabilities are clipped first
RANGE_COVERAGE = 0.8

_FEWEST_NIGHTS = 8  # with fewer, a fit would learn those people rather than the model's bias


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


def fit_calibration(raw: Sequence[PredictedNight]) -> tuple[Platt, AhiCalibration | None]:
    nights = [night for night in raw if night.best and mean_probability(night.timeline.minutes)]
    if len(nights) < _FEWEST_NIGHTS:
        return Platt(), None
    scores = np.concatenate([night.probabilities for night in nights])
    labels = np.concatenate([night.labels for night in nights])
    known = np.isfinite(scores) & (labels != UNLABELLED)
    both = len(set(labels[known])) == 2
    platt = fit_line(_logit(scores[known]), labels[known]) if both else Platt()
    return platt, _fit_ahi(
        [replace(night, probabilities=platt(night.probabilities)) for night in nights]
    )


def cross_calibrate(spec: ModelSpec, raw: Sequence[PredictedNight]) -> list[PredictedNight]:
    """Calibrate each fold on the predictions for the others."""
    fits = {
        fold: fit_calibration([night for night in raw if night.fold != fold])
        for fold in {night.fold for night in raw}
    }
    return [_calibrate(spec, night, *fits[night.fold]) for night in raw]


def _calibrate(
    spec: ModelSpec, night: PredictedNight, platt: Platt, ahi: AhiCalibration | None
) -> PredictedNight:
    calibrated = replace(night, probabilities=platt(night.probabilities))
    return graded(spec.model_copy(update={"ahi": ahi}), calibrated)


def graded(spec: ModelSpec, night: PredictedNight) -> PredictedNight:
    grade = grade_night(spec, night.timeline.minutes)
    return replace(night, estimated_ahi=grade.ahi, ahi_range=grade.ahi_range)


def _fit_ahi(nights: Sequence[PredictedNight]) -> AhiCalibration | None:
    pairs = [(mean_probability(n.timeline.minutes), n.ahi) for n in nights if n.ahi is not None]
    if len(pairs) < _FEWEST_NIGHTS:
        return None
    means, ahis = np.array(pairs, np.float64).T
    # The median's line: a few very severe nights would lift every healthy one under least squares.
    fit = QuantileRegressor(alpha=0).fit(means[:, None], ahis)
    errors = np.abs(np.sqrt(fit.predict(means[:, None]).clip(0)) - np.sqrt(ahis))
    return AhiCalibration(
        slope=round(float(fit.coef_[0]), 3),
        intercept=round(float(fit.intercept_), 3),
        root_spread=round(float(np.quantile(errors, RANGE_COVERAGE, method="higher")), 3),
    )


def _logit(probabilities: FloatArray | Float32Array) -> FloatArray:
    exact = probabilities.astype(np.float64)
    return np.asarray(np.log(np.maximum(exact, SUREST) / np.maximum(1 - exact, SUREST)))
