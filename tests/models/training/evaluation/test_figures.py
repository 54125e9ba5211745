from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from tests.models.graphs import spec

pytest.importorskip("sklearn")
from sklearn import metrics as peer

from bedside_models.training.calibration import calibrate, fit_calibration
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


def cross_calibrate(model, nights):
    """Each fold by the fit on the others, as the protocol does."""
    fits = {k: fit_calibration(model, [n for n in nights if n.fold != k]) for k in range(4)}
    return [
        calibrate(model.model_copy(update={"ahi": fits[n.fold][1]}), fits[n.fold][0], n)
        for n in nights
    ]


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


def test_a_night_without_a_grade_is_a_miss():
    pairs = [(2, 1), (2, None), (40, 30), (40, None)]
    found = values([night(i, [0], [0], ahi=a, estimated_ahi=e) for i, (a, e) in enumerate(pairs)])
    assert (found["healthy_normal"], found["sensitivity_at_15"], found["graded"]) == (0.5,) * 3


def test_the_range_is_as_wide_as_the_databases_disagree():
    def spread(other_scale):
        nights = [
            replace(n, database="other", ahi=other_scale * n.ahi) if i % 2 else n
            for i, n in enumerate(overconfident())
        ]
        return fit_calibration(spec(), nights)[1].root_spread

    assert spread(2) > spread(1) + 1


def test_more_nights_of_the_same_people_do_not_narrow_an_interval():
    nights = overconfident(8)
    once, thrice = measure(nights).figures["auc"], measure(nights * 3).figures["auc"]
    assert once == thrice
    assert once.low < once.value < once.high


def test_calibration_finds_the_true_scale_and_the_ahi():
    platt, ahi = fit_calibration(spec(), overconfident())
    assert (platt.slope, platt.intercept) == pytest.approx((0.5, 0), abs=0.06)
    assert ahi.slope * 0.5 + ahi.intercept == pytest.approx(40, abs=2)
    assert values(overconfident())["calibration_error"] > 0.06
    found = values(cross_calibrate(spec(), overconfident()))
    assert found["calibration_error"] < 0.02
    assert 0.6 < found["ahi_in_range"] < 0.95
    assert found["ahi_mean_error"] < 5


def test_saved_predictions_come_back_with_their_gaps(tmp_path):
    saved = night(0, [1, -1], [0.25, np.nan], ahi=3.5)
    save_predictions([saved, replace(saved, best=False)], tmp_path)
    (loaded,) = load_predictions(tmp_path)
    np.testing.assert_equal(vars(loaded), vars(saved))
