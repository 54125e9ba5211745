"""Fitting the map from a sleep's probabilities to its AHI, and the range around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from scipy.special import expit
from sklearn.linear_model import QuantileRegressor

from bedside_models.night.grade import SEVERITY_LIMITS, apnea_share, graded_probabilities
from bedside_models.spec import AhiCalibration, AhiCurve
from bedside_models.training.datasets.labelled import GROUP_AHIS
from bedside_models.training.evaluation.predictions import PredictedNight, load_predictions
from bedside_proto.arrays import FloatArray
from bedside_proto.errors import InputError

RANGE_COVERAGE = 0.8
FEWEST_NIGHTS = 8  # with fewer, a fit would learn those people rather than the model's bias

_RAMP = (0.25, 0.45)  # of seven, it graded most nights rightly with each database left out
_MILD, _MODERATE, _ = SEVERITY_LIMITS
# The shares at which a night becomes mild and moderate, and the AHI of a night that is all apnea.
# The second is at least 1.5 times the first, or no night would be called mild.
# Where nothing tells candidates apart the first wins, so the likeliest top comes first.
_CANDIDATES = [
    (mild, mild * times, top)
    for top, mild, times in product(
        (70, 65, 75, 60, 80, 55, 85, 50, 90), np.geomspace(0.01, 0.3, 40), np.geomspace(1.5, 6, 12)
    )
    if mild * times < 0.7
]
# A healthy night that is not called normal, or an ill one that is not flagged, costs as much as
# this error in the AHI's root. A night near a limit counts in part, so that the limit keeps clear.
_WRONG_GRADE = 2.0
_BLUR = 0.2  # of the limit's share


@dataclass(frozen=True)
class _Night:
    database: str
    share: float
    mean: float
    lowest: float  # its true AHI; the two differ where only its group is known
    highest: float


def fit_ahi(predicted: Sequence[PredictedNight]) -> AhiCalibration | None:
    """From nights that have enough sleep for a grade.

    For the range, each database's errors are measured under a curve that was fitted without it.
    """
    nights = [night for night in map(_measured, predicted) if night]
    exact = [night for night in nights if night.lowest == night.highest]
    if len(exact) < FEWEST_NIGHTS:
        return None
    # The median's line: a few very severe nights would lift every healthy one under least squares.
    line = QuantileRegressor(alpha=0).fit([[n.mean] for n in exact], [n.lowest for n in exact])
    errors = []
    for database in sorted({night.database for night in exact}):
        others = [night for night in nights if night.database != database]
        curve = _fit_curve(others if len(others) >= FEWEST_NIGHTS else nights)
        errors += [
            abs(np.interp(night.share, curve.shares, curve.ahis) ** 0.5 - night.lowest**0.5)
            for night in exact
            if night.database == database
        ]
    return AhiCalibration(
        slope=round(float(line.coef_[0]), 3),
        intercept=round(float(line.intercept_), 3),
        root_spread=_spread(errors),
        curve=_fit_curve(nights),
    )


def spread_of(evaluation: Path) -> float:
    """The `root_spread` that would have held four in five of an evaluation's nights."""
    errors = [
        abs(night.estimated_ahi**0.5 - night.ahi**0.5)
        for night in load_predictions(evaluation)
        if night.ahi is not None and night.estimated_ahi is not None
    ]
    if len(errors) < FEWEST_NIGHTS:
        raise InputError(
            f"{evaluation} has {len(errors)} graded nights with a true AHI; a range needs "
            f"{FEWEST_NIGHTS}."
        )
    return _spread(errors)


def _spread(root_errors: Sequence[float]) -> float:
    return round(float(np.quantile(root_errors, RANGE_COVERAGE, method="higher")), 3)


def _measured(night: PredictedNight) -> _Night | None:
    truth = GROUP_AHIS.get(night.group or "") if night.ahi is None else (night.ahi, night.ahi)
    if truth is None:
        return None
    chances = graded_probabilities(night.timeline.minutes)
    return _Night(night.database, apnea_share(chances, *_RAMP), float(chances.mean()), *truth)


def _fit_curve(nights: Sequence[_Night]) -> AhiCurve:
    shares, lowest, highest = np.array([(n.share, n.lowest, n.highest) for n in nights]).T
    healthy, ill = (lowest < _MILD) & (highest <= _MILD), lowest >= _MODERATE

    def over(limit: float) -> FloatArray:
        return np.asarray(expit(np.log((shares + 1e-6) / limit) / _BLUR))

    def cost(candidate: tuple[float, float, int]) -> float:
        mild, moderate, top = candidate
        roots = np.interp(shares, (0, mild, moderate, 1), (0, _MILD, _MODERATE, top)) ** 0.5
        errors = np.abs(roots - roots.clip(lowest**0.5, highest**0.5))
        wrong = healthy * (over(mild) + over(moderate)) + ill * (1 - over(moderate))
        return round(float(errors.sum() + _WRONG_GRADE * wrong.sum()), 6)

    mild, moderate, top = min(_CANDIDATES, key=cost)
    return AhiCurve(
        least=_RAMP[0],
        most=_RAMP[1],
        shares=(0, round(mild, 4), round(moderate, 4), 1),
        ahis=(0, _MILD, _MODERATE, top),
    )
