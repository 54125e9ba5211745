from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bedside_models.spec import Task
from bedside_models.verdict import Pause, Verdict
from bedside_proto.errors import InputError
from bedside_services.control import decisions
from bedside_services.control.recount import count_night
from bedside_services.rules.comparison import (
    BedCounts,
    Calls,
    compare,
    latency_bucket_ms,
    ratio_by_bed,
    summarise_calls,
)
from bedside_services.rules.rollout import Limits, Rollout, RolloutState
from bedside_services.rules.settings import parse_rules
from bedside_services.store.minutes.verdicts import StoredVerdict
from bedside_services.store.rollouts.comparisons import NightCounts
from tests.cloud import EVENING
from tests.epochs import epoch

ROLLOUT = Rollout(
    id=1,
    task=Task.APNEA,
    model="new",
    version="1",
    stable_model="old",
    stable_version="1",
    state=RolloutState.RUNNING,
    percent=10,
    limits=Limits(),
    started_at=EVENING,
)


def comparison(*beds):
    """Each bed is one night, and by default both models agree on it."""
    usual = dict.fromkeys(BedCounts.__annotations__, 0) | {
        "nights": 1,
        "paired": 400,
        "agreed": 400,
    }
    counts = BedCounts.from_rows([list((usual | bed).values()) for bed in beds])
    return compare(counts, stable_calls=Calls(), candidate_calls=Calls())


def counted(task, rules, stable, candidate, pauses=()):
    """Each arm's calls, a minute each. The pauses are the candidate's."""
    arms = (("old", stable, ()), (ROLLOUT.model, candidate, pauses))
    verdicts = [
        StoredVerdict(epoch(i).start, "run", task, model, "1", Verdict(call and 0.9, call, own))
        for model, calls, own in arms
        for i, call in enumerate(calls)
    ]
    states = [(epoch(i).start, "run", "ok", 60.0, None, None) for i in range(len(stable))]
    return count_night(verdicts, states, replace(ROLLOUT, task=task, version="1"), rules)


def test_a_growing_share_keeps_its_beds_and_each_rollout_draws_anew():
    def reached(**changes):
        rollout = replace(ROLLOUT, **changes)
        return {bed for bed in range(10_000) if rollout.reaches(f"bed-{bed}")}

    shares = [reached(percent=percent) for percent in (0, 1, 10, 50, 100)]
    assert [len(share) for share in shares] == pytest.approx([0, 100, 1000, 5000, 10_000], rel=0.2)
    assert shares[1] < shares[2] < shares[3] < shares[4]
    assert len(shares[2] & reached(id=2)) == pytest.approx(100, rel=0.3)


def test_with_equal_beds_the_interval_is_students():
    counts = np.array([10.0, 40, 55, 20, 35])
    found = ratio_by_bed(counts, np.full(5, 100.0))
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp(counts / 100, 0).confidence_interval()
    )


def test_the_interval_holds_the_truth_although_a_beds_minutes_are_alike():
    random, held = np.random.default_rng(0), 0
    for _ in range(500):
        minutes = random.integers(100, 600, 40)
        apnea = random.binomial(minutes, random.beta(1, 3, 40))
        found = ratio_by_bed(apnea.astype(float), minutes.astype(float))
        held += found.low <= 0.25 <= found.high
    assert 0.91 <= held / 500 <= 0.98


def test_percentiles_of_latency_are_right_within_a_bucket():
    calls_s = np.random.default_rng(0).lognormal(-5, 1, 2000)
    buckets, counts = np.unique([*map(latency_bucket_ms, calls_s)], return_counts=True)
    found = summarise_calls(0, 0, dict(zip(buckets, counts, strict=True)))
    truth = 1000 * np.quantile(calls_s, [0.5, 0.95])
    assert [found.median_ms, found.p95_ms] == pytest.approx(truth, rel=0.1)


@pytest.mark.parametrize(
    ("recent", "limit"),
    [
        (Calls(), None),
        (Calls(asked=4, failed=4), None),
        (Calls(asked=1000, failed=20), None),
        (Calls(asked=1000, failed=21), "max_errors"),
        (Calls(answered_calls=10, median_ms=5, p95_ms=1500), None),
        (Calls(answered_calls=100, median_ms=5, p95_ms=1500), "max_latency_ms"),
        (Calls(answered_calls=3, median_ms=1500, p95_ms=1500), "max_latency_ms"),
    ],
)
def test_a_candidate_fails_only_on_enough_evidence(recent, limit):
    reason = decisions.failing(Limits(), recent)
    assert limit in reason if limit else reason is None


@pytest.mark.parametrize(
    ("beds", "limit"),
    [
        ([], None),
        ([{}] * 5, None),
        pytest.param([{"paired": 200, "agreed": 0}], None, id="too few minutes"),
        pytest.param([{"agreed": 0}, {}, {}], None, id="one odd bed of three"),
        ([{"agreed": 200}], "min_agreement"),
        ([{"agreed": 200}, {"agreed": 220}, {"agreed": 190}], "min_agreement"),
        ([{"agreed": 320, "stable_positive": 80}] * 3, "max_rate_shift"),
        ([{"agreed": 320, "candidate_positive": 80}] * 3, "max_rate_shift"),
        ([{"candidate_alerts": 2}] * 3, "max_alert_shift"),
        ([{"stable_alerts": 2}] * 3, "max_alert_shift"),
        ([{"paired": 0, "agreed": 0, "unscored": 400}] * 3, "max_unscored"),
    ],
)
def test_a_candidate_drifts_when_a_whole_interval_is_past_a_limit(beds, limit):
    reason = decisions.drifting(Limits(), comparison(*beds))
    assert limit in reason if limit else reason is None


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"speed": 1}, "Choose from"),
        ({"max_errors": 2}, "max_errors"),
        ({"min_minutes": 0.5}, "min_"),
    ],
)
def test_a_bad_limit_is_named(given, words):
    with pytest.raises(InputError, match=words):
        decisions.parse_limits(given)


def test_a_night_counts_the_minutes_that_both_models_were_given():
    stable = [False] * 30 + [True, None, True]
    candidate = [True] * 30 + [None, True]
    rules = parse_rules({"sustained_apnea": {"window_min": 15, "apnea_min": 10, "burden_min": 0}})
    assert counted(Task.APNEA, rules, stable, candidate) == NightCounts(
        paired=30,
        agreed=0,
        unscored=1,
        candidate_positive=30,
        stable_positive=0,
        candidate_alerts=1,
        stable_alerts=0,
    )


@pytest.mark.parametrize("enabled", [False, True])
def test_a_pause_models_alerts_follow_the_beds_own_rules(enabled):
    rules = parse_rules({"breathing_pause": {"enabled": enabled}})
    counts = counted(Task.PAUSE, rules, [False], [True], pauses=(Pause(5.0, 40.0),))
    assert (counts.candidate_alerts, counts.stable_alerts) == (enabled, 0)
