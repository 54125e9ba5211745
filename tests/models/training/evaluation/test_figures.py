from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from tests.models.graphs import spec

pytest.importorskip("sklearn")
from sklearn import metrics as peer

from bedside_models.training.calibration import cross_calibrate, fit_calibration
from bedside_models.training.evaluation.metrics import measure
from bedside_models.training.evaluation.predictions import (
    PredictedNight,
    load_predictions,
    save_predictions,
)


def night(number, labels, probabilities, **fields):
    defaults = {"person": f"p{number}", "fold": number % 4, "ahi": None, "group": None}
    return PredictedNight(
        database="d",
        record=f"r{number}",
        source="beats",
        best=True,
        labels=np.array(labels),
        probabilities=np.array(probabilities, float),
        threshold=0.5,
        **(defaults | fields),
    )


def overconfident(count=24):
    """Nights whose logits are twice the true ones, and whose AHI is 80 times their apnea share."""
    random = np.random.default_rng(0)
    nights = []
    for number, level in enumerate(np.linspace(-3, 1, count)):
        logits = random.normal(level, 1, 480)
        labels = 1 * (random.random(480) < expit(logits))
        nights.append(night(number, labels, expit(2 * logits).round(3), ahi=80 * labels.mean()))
    return nights


def values(nights):
    return {name: figure.value for name, figure in measure(nights).figures.items()}


def test_the_figures_agree_with_scikit_learn():
    nights = overconfident()
    labels = np.concatenate([n.labels for n in nights])
    scores = np.concatenate([n.probabilities for n in nights])
    wanted = {
        "auc": peer.roc_auc_score(labels, scores),
        "accuracy": peer.accuracy_score(labels, scores >= 0.5),
        "sensitivity": peer.recall_score(labels, scores >= 0.5),
        "specificity": peer.recall_score(labels, scores >= 0.5, pos_label=0),
        "kappa": peer.cohen_kappa_score(labels, scores >= 0.5),
    }
    assert {name: values(nights)[name] for name in wanted} == pytest.approx(wanted, abs=1e-4)


def test_an_unscored_minute_counts_as_called_normal_and_an_unlabelled_one_not_at_all():
    found = values([night(0, [1, 1, 0, 0, -1], [0.8, np.nan, np.nan, 0.2, 0.9])])
    assert (found["sensitivity"], found["specificity"], found["scored"]) == (0.5, 1, 0.5)
    assert found["calibration_error"] == pytest.approx((0.2 + 1 + 0.2) / 4)


def test_night_figures_match_a_hand_count():
    nights = [
        night(i, [0], [0], ahi=true, estimated_ahi=guess, ahi_range=(guess - 3, guess + 3))
        for i, (true, guess) in enumerate([(2, 4), (10, 16), (20, 18), (40, 30)])
    ]
    found = values(nights)
    assert (found["ahi_mean_error"], found["ahi_bias"], found["ahi_in_range"]) == (5, -1, 0.5)
    assert (found["sensitivity_at_15"], found["specificity_at_15"]) == (1, 0.5)
    assert found["severity_agreement"] == 0.75


def test_more_nights_of_the_same_people_do_not_narrow_an_interval():
    nights = overconfident(8)
    once, thrice = measure(nights).figures["auc"], measure(nights * 3).figures["auc"]
    assert once == thrice
    assert once.low < once.value < once.high


def test_calibration_finds_the_true_scale_and_the_ahi():
    platt, ahi = fit_calibration(overconfident())
    assert (platt.slope, platt.intercept) == pytest.approx((0.5, 0), abs=0.06)
    assert ahi.estimate(0.5) == pytest.approx(40, abs=2)
    assert values(overconfident())["calibration_error"] > 0.06
    found = values(cross_calibrate(spec(), overconfident()))
    assert found["calibration_error"] < 0.02
    assert 0.6 < found["ahi_in_range"] < 0.95


def test_a_folds_own_labels_do_not_reach_its_calibration():
    nights = overconfident()
    spoilt = [replace(n, labels=1 - n.labels, ahi=99) if n.fold == 0 else n for n in nights]
    for before, after in zip(
        cross_calibrate(spec(), nights), cross_calibrate(spec(), spoilt), strict=True
    ):
        assert (before.probabilities == after.probabilities).all() == (before.fold == 0)
        assert before.fold or before.estimated_ahi == after.estimated_ahi


def test_saved_predictions_come_back_with_their_gaps(tmp_path):
    saved = night(0, [1, -1], [0.25, np.nan], ahi=3.5)
    save_predictions([saved, replace(saved, best=False)], tmp_path)
    (loaded,) = load_predictions(tmp_path)
    np.testing.assert_equal(vars(loaded), vars(saved))
