"""The rules on stored nights, a step at a time: late minutes, new verdicts and mornings."""

from datetime import timedelta

from bedside_models.verdict import Pause
from bedside_services.alerting.evaluator import Evaluator
from bedside_services.alerting.wording import words_for
from bedside_services.rules.evaluate import night_alerts
from bedside_services.rules.settings import parse_rules
from bedside_services.store.alerts.deliveries import Purpose
from bedside_services.store.nights.summaries import list_nights
from tests.cloud import enrol, query
from tests.services.alerting.nights import (
    RULES,
    SPEC,
    alerts,
    at,
    contact,
    deliveries,
    queued,
    score,
    timeline,
)

SMS, VOICE, EMAIL = "sms:+12025550123", "voice:+12025550123", "email:ana@example.org"
MORNING = 9 * 60  # 08:00 in Madrid


def nights(database, bed):
    with database.transaction() as conn:
        return list_nights(conn, bed.id)


def test_the_newest_verdicts_alone_find_all_that_the_whole_recording_does(database, bed):
    letters = ("n" * 30 + "A" * 45 + "nn?" + "n" * 12) * 4
    for first in range(0, len(letters), 5):
        score(database, bed, letters[first : first + 5], first)
        Evaluator(database, lambda first=first: at(first + 10), None, refreshes_per_s=0).step()
    offline = night_alerts(timeline(letters), parse_rules(RULES))
    assert len(offline) == 3
    assert [(a.at, a.over_at, a.prolonged, a.late) for a in alerts(database, bed)] == [
        (a.at, a.over_at, a.prolonged, False) for a in offline
    ]


def test_new_verdicts_and_an_earlier_start_repeat_nothing(database, bed, run_at):
    contact(database, bed, "Ana", SMS)
    score(database, bed, "A" * 10)
    run_at(12)
    score(database, bed, "?" * 10)
    run_at(12)
    score(database, bed, "A" * 12)
    score(database, bed, "A" * 40, start=at(-40) - timedelta(seconds=25))
    run_at(13)
    assert [alert.at for alert in alerts(database, bed)] == [at(9)]
    assert queued(database, bed) == [("Ana", "alert", "sms")]


def test_late_minutes_complete_the_night_and_wake_nobody(database, bed, run_at):
    contact(database, bed, "Ana", SMS, VOICE)
    score(database, bed, "A" * 60 + "n" * 240, pauses={100: Pause(0, 50)})
    run_at(305)
    run_at(350)
    assert [(a.kind, a.late, a.wants_ack) for a in alerts(database, bed)] == [
        ("sustained_apnea", True, False),
        ("breathing_pause", True, False),
    ]
    assert queued(database, bed) == []
    [night] = nights(database, bed)
    assert (night.scored_minutes, night.apnea_minutes, night.severity) == (300, 60, "mild")


def test_an_episode_that_outlasts_an_outage_is_sent_once(database, bed, run_at):
    contact(database, bed, "Ana", SMS)
    score(database, bed, "A" * 60)
    run_at(120)
    score(database, bed, "A" * 60, 60)
    run_at(121)
    assert [alert.late for alert in alerts(database, bed)] == [False]
    assert queued(database, bed) == [("Ana", "alert", "sms")]


def test_an_end_that_comes_late_is_recorded_and_not_sent(database, bed, run_at):
    contact(database, bed, "Ana", SMS, VOICE)
    score(database, bed, "A" * 10)
    run_at(12)
    score(database, bed, "A" * 50 + "n" * 100, 10)
    run_at(165)
    assert [alert.over_at for alert in alerts(database, bed)] == [at(68)]
    assert queued(database, bed) == [("Ana", "alert", "sms")]


def test_an_episode_that_lapses_in_a_gap_gets_no_all_clear(database, bed, run_at):
    contact(database, bed, "Ana", SMS)
    for first, letters in ((0, "A" * 10), (10, " " * 120), (130, "n" * 15)):
        score(database, bed, letters, first)
        run_at(first + len(letters))
    assert [(alert.over_at, alert.eased_at) for alert in alerts(database, bed)] == [(at(129), None)]
    assert queued(database, bed) == [("Ana", "alert", "sms")]


def test_an_experimental_model_never_alerts(database, bed, run_at):
    score(database, bed, "A" * 300, spec=SPEC.model_copy(update={"experimental": True}))
    run_at(300)
    run_at(MORNING)
    assert alerts(database, bed) == []
    assert nights(database, bed)[0].final


def test_a_bed_with_broken_rules_or_an_unreadable_night_holds_up_no_other(database, run_at):
    unreadable, _ = enrol(database, "unreadable")
    broken, _ = enrol(database, "broken", rules={"no": "such rule"})
    for bed in (unreadable, broken):
        score(database, bed, "A" * 130)
    query(database, "UPDATE epochs SET state = '?' WHERE bed_id = 'unreadable' RETURNING 1")
    run_at(130)
    assert [alert.late for alert in alerts(database, broken)] == [False]
    assert query(database, "SELECT * FROM changed_nights") == []


def test_one_broken_rule_leaves_the_others_as_they_were_set(database, run_at):
    rules = {"sustained_apnea": {"apnea_min": 1000}, "breathing_pause": {"enabled": True}}
    bed, _ = enrol(database, rules=rules)
    score(database, bed, "n", pauses={0: Pause(0, 40)})
    run_at(1)
    assert [alert.kind for alert in alerts(database, bed)] == ["breathing_pause"]


def test_the_summary_comes_once_in_the_morning_and_never_by_a_call(database, bed, run_at):
    contact(database, bed, "Ana", VOICE, EMAIL)
    score(database, bed, "n" * 300)
    run_at(305)
    run_at(MORNING - 1)
    assert alerts(database, bed) == []
    run_at(MORNING)
    score(database, bed, "n" * 20, 300)
    run_at(MORNING + 60)
    run_at(MORNING + 120)
    [summary] = alerts(database, bed)
    assert (summary.kind, summary.facts["severity"]) == ("morning_summary", "normal")
    assert queued(database, bed) == [("Ana", "alert", "email")]
    assert [(night.final, night.scored_minutes) for night in nights(database, bed)] == [(True, 320)]


def test_the_summary_tells_of_a_pause_that_came_too_late_to_wake_anyone(database, bed, run_at):
    score(database, bed, "n" * 300, pauses={100: Pause(0, 50)})
    run_at(305)
    run_at(MORNING)
    pause, summary = alerts(database, bed)
    text = words_for(bed, summary, Purpose.ALERT, at(MORNING)).text
    assert (pause.late, summary.facts["severity"]) == (True, "normal")
    assert "about 1 breathing event an hour" in text
    assert "also felt 1 long pause in breathing" in text


def test_the_summary_waits_while_the_sleeper_sleeps(database, bed, run_at):
    score(database, bed, "n" * 300, MORNING - 305)
    run_at(MORNING)
    score(database, bed, " " * 15, MORNING - 5)
    run_at(MORNING + 19)
    assert alerts(database, bed) == []
    run_at(MORNING + 20)
    assert len(alerts(database, bed)) == 1


def test_a_nights_figures_outlive_its_minutes(database, bed, run_at):
    score(database, bed, "A" * 300)
    run_at(400)
    run_at(MORNING)
    before = nights(database, bed), alerts(database, bed)
    for table in ("epochs", "verdicts"):
        query(database, f"DELETE FROM {table} RETURNING 1")
    score(database, bed, "n", 300)
    run_at(100 * 24 * 60)
    assert (nights(database, bed), alerts(database, bed)) == before


def test_a_silence_is_reported_once_and_its_end_waits_for_the_day(database, bed, run_at):
    def seen(minute):
        query(database, "UPDATE beds SET last_seen_at = %s RETURNING 1", at(minute))

    contact(database, bed, "Ana", EMAIL)
    run_at(MORNING)  # a bed that was never set up is not offline
    seen(0)
    for minute in (300, MORNING, MORNING + 300):
        run_at(minute)
    assert [(a.kind, a.at) for a in alerts(database, bed)] == [("bed_offline", at(MORNING))]
    seen(24 * 60)
    run_at(24 * 60)
    over = deliveries(database, bed)[1]
    assert (over.purpose, over.due_at) == ("over", at(24 * 60 + MORNING))
