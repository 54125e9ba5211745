from dataclasses import replace

import pytest

from bedside_services.portal.rollouts import Check
from bedside_services.report.plot import Span
from bedside_services.rules.rollout import Limits, RolloutState
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.rollouts import comparisons
from bedside_services.store.rollouts import records as rollouts
from bedside_services.store.rollouts.comparisons import Asked, CallBucket, CallCounts, NightCounts
from tests.cloud import EVENING, enrol
from tests.nights import HOSTILE, SPEC
from tests.services.portal.households import NIGHT, add_user, read


@pytest.fixture
def rollout(database):
    with database.transaction() as conn:
        save_spec(conn, SPEC)
        conn.execute("INSERT INTO bundles VALUES (%s, '1', '', '', now())", [SPEC.name])
        return rollouts.add_rollout(conn, SPEC, ("older", "7"), 10, Limits(), EVENING)


def test_the_arms_are_compared_with_intervals_by_bed(database, operator, rollout):
    with database.transaction() as conn:
        for agreed in (89, 90, 91):
            night = comparisons.TrialNight(rollout.id, enrol(database, f"b{agreed}")[0].id, NIGHT)
            comparisons.add_asked(conn, {night: Asked(True, 100, 2, 100, 0)})
            comparisons.save_counts(conn, night, NightCounts(100, agreed, 0, 25, 30, 1, 2))
        comparisons.add_calls(conn, {CallBucket(rollout.id, True, 16.0): CallCounts(5, 300, 6)})
        rollouts.save_rollout(conn, replace(rollout, state=RolloutState.RUNNING))
    [path] = [link for link in read(operator, "/rollouts").links if "/rollouts/" in link]
    text = read(operator, path).text.replace(" ", "")
    for row in (
        "On 10% of beds",
        "Agreement 90.0% 87.5% to 92.5% at least 70%",
        "Minutes with apnea 30.0% 30.0% to 30.0% 25.0%",
        "Alerts a night 2.00 2.00 to 2.00 1.00",
        "Errors 0.0% 0.0% to 0.0% 2.0%",
        "Change in minutes with apnea \u22125.0 points",
        "Latency, median \u2013 16.0 ms",
    ):
        assert row.replace(" ", "") in text


def test_a_rollout_that_ended_before_any_minute_says_why(database, operator, rollout):
    ended = replace(rollout, state=RolloutState.ROLLED_BACK, ended_at=EVENING, reason=HOSTILE)
    with database.transaction() as conn:
        rollouts.save_rollout(conn, ended)
    page = read(operator, f"/rollouts/{rollout.id}")
    assert "Rolled back" in page.text
    assert HOSTILE in page.text
    assert "b" not in page.tags


def test_a_caregiver_sees_no_rollout(database, visit, rollout):
    client = visit(add_user(database, "carer"))
    assert "/rollouts" not in read(client, "/").links
    assert client.get("/rollouts").status_code == 404
    assert client.get(f"/rollouts/{rollout.id}").status_code == 404


def test_a_figure_is_drawn_inside_the_band_just_when_it_is_within_its_limit():
    check = Check("Shift", "points", None, "within", 0.1)
    assert check.allowed == Span(25, 50)
    assert [check.place(value) for value in (-0.9, -0.05, 0.15)] == [0, 37.5, 87.5]
    assert replace(check, bound="at most", limit=0).allowed == Span(0, 0)
