"""A message is true when it is sent, and worse news gets through."""

import pytest

from bedside_services.alerting.channels.result import Result
from bedside_services.store.alerts.deliveries import Outcome
from tests.services.alerting.household import DAY, DELIVERED, HOUR, MORNING, NOON, SMS, VOICE
from tests.services.alerting.nights import RULES

FAILED = Result(Outcome.FAILED)
SHORT = "A" * 15 + "n" * 60


def calm(sent):
    return [s for s in sent if s.outcome == "delivered" and "nothing to do" in s.said]


def raised(sent):
    return [s for s in sent if s.wakes and s.delivery.purpose == "alert"]


def test_no_all_clear_follows_an_urgent_pause_until_that_is_acknowledged(home):
    gateway = home.add("A" * 15 + "n" * 60, pauses={21: 40})
    assert calm(home.play(30, step=1)) == []
    home.acknowledge(gateway)
    assert len(calm(home.play(32, step=1))) == 1


def test_an_all_clear_that_is_retried_does_not_follow_the_next_alert(home):
    rules = {"sustained_apnea": RULES["sustained_apnea"] | {"cool_down_min": 0}}
    home.add("A" * 12 + "n" * 10 + "A" * 60, rules=rules)
    home.answer = lambda m: FAILED if not m.wakes and home.minute < 33 else DELIVERED
    sent = home.play(60, step=1)
    assert len(raised(sent)) == 2
    assert calm(sent) == []


def test_no_all_clear_comes_out_of_a_gap_whose_newest_minutes_are_apnea(home):
    home.add("A" * 12 + "n" * 10 + "A" * 12, offline=range(13, 34))
    home.play(12, step=1)
    home.acknowledge(home.gateways[0])
    assert calm(home.play(35, step=1)) == []


def test_online_again_is_not_said_of_a_gateway_that_has_died_again(home):
    off = {*range(1, 22 * HOUR), *range(DAY + 7 * HOUR + 51, 3 * DAY)}
    home.add(" " * (DAY + 10) + "n" * 400, first=-10, off=off)
    home.play(0)
    sent = home.play(DAY + 7 * HOUR, step=60) + home.play(DAY + NOON, step=10)
    assert [s.minute for s in sent if "is offline" in s.said] == [MORNING, DAY + MORNING + 50]
    assert calm(sent) == []


@pytest.mark.parametrize(("letters", "pauses"), [("n" * 5, {3: 40}), ("A" * 12, {})])
@pytest.mark.parametrize("gateway_too", [False, True])
def test_a_waking_message_that_is_old_is_told_by_day_in_the_past_tense(
    home, letters, pauses, gateway_too
):
    off = range(len(letters) + 1, 15 * HOUR - 10) if gateway_too else ()
    home.add(letters + "n" * DAY, [(SMS, VOICE)], pauses=pauses, off=off)
    home.answer = lambda _: FAILED
    home.play(len(letters), step=len(letters))
    home.answer, home.down["alerting"] = lambda _: DELIVERED, range(15 * HOUR)
    sent = home.play(16 * HOUR, step=30)
    assert [s for s in sent if s.wakes or s.rang or "URGENT" in s.said or "now." in s.said] == []
    [past] = [s for s in sent if s.alert.kind.wakes]
    assert "there w" in past.said
    assert (past.fields()["event"], past.fields()["urgent"]) == ("missed", False)


def test_an_alert_that_cannot_be_sent_for_long_waits_for_the_day(home):
    home.add("n" * 480, pauses={3: 40})
    home.answer = lambda _: FAILED if home.minute < 60 else DELIVERED
    past, summary = [s for s in home.play(NOON) if s.outcome == "delivered"]
    assert (past.minute, past.wakes) == (MORNING, False)
    assert "1 alert reached nobody at the time, for what began at 23:03" in summary.said


def test_a_longer_pause_gets_past_an_acknowledgement_and_the_summary_counts_all(home):
    gateway = home.add("n" * 480, pauses={5: 31, 15: 240, 22: 50, 24: 50, 26: 50, 28: 50})
    home.play(6, step=1)
    home.acknowledge(gateway)
    assert "240 seconds" in raised(home.play(30, step=1))[0].said
    home.acknowledge(gateway)
    summary = home.play(NOON, step=30)[-1]
    assert "6 long pauses in breathing, up to 240 seconds" in summary.said
    assert "no clear signs" not in summary.said


def test_a_run_of_pauses_gets_past_an_acknowledgement_once(home):
    gateway = home.add("n" * 60, pauses=dict.fromkeys(range(5, 30, 2), 31))
    home.play(6, step=1)
    home.acknowledge(gateway)
    [again] = raised(home.play(30, step=1))
    assert "3 more long pauses" in again.said


def test_a_pause_that_goes_on_after_its_acknowledgement_is_told_again(home):
    gateway = home.add("n" * 60, pauses={5: 60, 6: 60, 7: 60})
    home.play(6, step=1)
    home.acknowledge(gateway)
    [again] = raised(home.play(30, step=1))
    assert "120 seconds" in again.said


def test_a_long_episode_gets_past_the_cap_and_no_all_clear_promises_otherwise(home):
    home.add(SHORT * 3 + "A" * 230)
    before = home.play(225)
    assert len(raised(before)) == 3
    assert "only if it gets worse" in before[-1].said
    [worse] = raised(home.play(455))
    assert worse.minute <= 225 + 40


def test_a_long_episode_gets_past_the_cool_down(home):
    rules = {"sustained_apnea": RULES["sustained_apnea"] | {"cool_down_min": 120}}
    home.add("A" * 100 + "n" * 15 + "A" * 100, rules=rules)
    _, again = raised(home.play(215, step=2))
    assert again.minute <= 115 + 40


@pytest.mark.parametrize(
    "first",
    ["A" * 15 + "Annn" * 52, "A" * 45 + "Annn" * 45, "AAn" * 75],
    ids=["short", "long", "even"],
)
def test_an_acknowledgement_does_not_cover_a_much_worse_stretch(home, first):
    gateway = home.add(first + "A" * 90)
    home.play(30)
    home.acknowledge(gateway)
    assert home.play(len(first)) == []
    [worse] = raised(home.play(len(first) + 90))
    assert "again" in worse.said


def test_an_acknowledged_episode_that_stays_as_it_is_is_not_told_again(home):
    gateway = home.add("A" * 480)
    home.play(15)
    home.acknowledge(gateway)
    assert home.play(480, step=15) == []


def test_a_calm_summary_is_corrected_when_the_severe_half_arrives(home):
    home.add("n" * 250 + "A" * 250, offline=range(251, 16 * HOUR))
    first, correction = [s for s in home.play(20 * HOUR, step=10) if "ahi" in s.alert.facts]
    assert "no clear signs" in first.said
    assert "Nothing was recorded".lower() in first.said
    assert "correction: signs of severe sleep apnea" in correction.said
    assert "1 alert reached nobody at the time, for what began at 03:10" in correction.said


def test_a_late_sleepers_summary_is_corrected(home):
    home.add("s" * 400 + " " * 150 + "S" * 200)
    home.answer = lambda _: DELIVERED
    first, correction = [s for s in home.play(16 * HOUR, step=10) if "ahi" in s.alert.facts]
    assert (first.minute, first.alert.facts["severity"]) == (MORNING, "normal")
    assert correction.alert.facts["severity"] == "moderate"


def test_a_summary_that_waits_for_a_retry_gives_way_to_its_correction(home):
    home.add("n" * 250 + "A" * 250, offline=range(251, 560))
    home.answer = lambda _: FAILED if home.minute < 610 else DELIVERED
    sent = [s for s in home.play(NOON, step=10) if s.outcome == "delivered"]
    assert [s.alert.facts["severity"] for s in sent if "ahi" in s.alert.facts] == ["severe"]


def test_a_short_night_of_apnea_that_came_late_is_not_said_to_mean_nothing(home):
    home.add("A" * 230, offline=range(500))
    [summary] = home.play(NOON, step=20)
    assert "nothing either way" not in summary.said
    assert "3 h 50 min showed signs of apnea" in summary.said
    assert "reached nobody at the time, for what began at 23:00" in summary.said


def test_of_a_long_backlog_a_bad_night_is_told_and_the_calm_ones_are_not(home):
    home.add("".join(c * 300 + " " * (DAY - 300) for c in "nAnA"), offline=range(5 * DAY + 600))
    sent = home.play(5 * DAY + 20 * HOUR, step=120)
    [old] = [s for s in sent if "ahi" in s.alert.facts]
    assert "signs of severe sleep apnea on the night of" in old.said


def test_an_alert_is_not_sent_about_old_apnea_when_the_sleeper_is_back_in_bed(home):
    home.add("A" * 15 + " " * 70 + "n" * 60)
    home.answer = lambda _: FAILED if home.minute < 90 else DELIVERED
    assert [s for s in home.play(140) if s.outcome == "delivered"] == []
