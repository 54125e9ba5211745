"""A night is a sleep: it is not cut at noon, and waking minutes count for nothing."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from bedside_services.alerting.wording import words_for
from bedside_services.rules.evaluate import night_alerts
from bedside_services.rules.settings import parse_rules
from bedside_services.store.alerts.deliveries import Purpose
from bedside_services.store.nights.reports import load_report
from bedside_services.store.nights.summaries import list_nights
from tests.cloud import query
from tests.services.alerting.nights import RULES, alerts, at, score, timeline

MADRID = ZoneInfo("Europe/Madrid")


def madrid(*moment):
    return datetime(2026, *moment, tzinfo=MADRID).astimezone(UTC)


@pytest.fixture
def play(database, bed, run_at):
    """Minutes come `step` at a time, and then half a day goes by."""

    def played(start, letters, step=10, idle_min=720):
        offset = (start - at(0)) // timedelta(minutes=1)
        for first in range(0, len(letters), step):
            score(database, bed, letters[first : first + step], first, start=start)
            for _ in range(2):  # a moved start queues its two nights
                run_at(offset + min(first + step, len(letters)))
        for minute in range(0, idle_min, 30):
            run_at(offset + len(letters) + minute)

    return played


def nights(database, bed):
    with database.transaction() as conn:
        return [night for night in list_nights(conn, bed.id) if night.sleep_minutes]


def summaries(database, bed):
    return [alert for alert in alerts(database, bed) if alert.kind == "morning_summary"]


@pytest.mark.parametrize("step", [10, 510], ids=["live", "uploaded at once"])
def test_a_sleep_from_five_to_half_past_one_is_one_night_with_one_summary(
    database, bed, play, step
):
    play(madrid(1, 11, 5), "s" * 510, step, idle_min=36 * 60)

    [night], [summary] = nights(database, bed), summaries(database, bed)
    assert (night.night, night.sleep_minutes, night.final) == (date(2026, 1, 10), 510, True)
    assert summary.facts["sleep_minutes"] == 510
    assert madrid(1, 11, 13, 30) < summary.at <= madrid(1, 11, 14, 30)
    with database.transaction() as conn:
        assert len(load_report(conn, bed, night.night).minutes) == 510
        assert load_report(conn, bed, date(2026, 1, 11)) is None


@pytest.mark.parametrize("evening", [(3, 28, 23), (10, 24, 23)], ids=["spring", "autumn"])
def test_a_sleep_across_a_change_of_the_clocks_is_one_night_with_one_summary(
    database, bed, play, evening
):
    play(madrid(*evening), "s" * 480, step=30)
    assert [night.sleep_minutes for night in nights(database, bed)] == [480]
    assert len(summaries(database, bed)) == 1


def test_an_episode_across_noon_is_sent_once_as_offline(database, bed, play):
    start, letters = madrid(1, 11, 6), "s" * 340 + "S" * 60 + "s" * 50
    play(start, letters, step=5)
    [offline] = night_alerts(timeline(letters, start), parse_rules(RULES), zone=MADRID)
    woken = [(a.night, a.at, a.over_at, a.late) for a in alerts(database, bed) if a.kind.wakes]
    assert woken == [(date(2026, 1, 10), offline.at, offline.over_at, False)]


def test_someone_who_works_nights_gets_a_night_for_each_sleep(database, bed, play):
    for start in (madrid(1, 11, 12, 30), madrid(1, 12, 11), madrid(1, 13, 11)):
        play(start, "s" * 420, step=30, idle_min=840)
    found = [(night.night.day, night.sleep_minutes) for night in nights(database, bed)]
    assert found == [(11, 420), (12, 420), (13, 420)]


def test_arms_follow_a_night_past_noon_and_its_minutes_are_scored_by_one(database, bed, play):
    start = madrid(1, 11, 5)
    for day, rollout_id in ((10, 7), (11, None)):
        span = madrid(1, day, 12), madrid(1, day + 1, 12)
        arm = "INSERT INTO night_arms VALUES (%s, %s, 'apnea', %s, %s, %s, true, now()) RETURNING 1"
        query(database, arm, bed.id, date(2026, 1, day), *span, rollout_id)
    play(start, "s" * 510, step=510, idle_min=0)
    [(_, until), (since, _)] = query(database, "SELECT since, until FROM night_arms ORDER BY night")
    assert until == since == madrid(1, 11, 14, 30)
    again = query(database, "SELECT minute FROM arrivals GROUP BY 1 HAVING count(*) > 1 ORDER BY 1")
    assert again == [(minute,) for minute in range(420, 510)]


def test_waking_minutes_raise_no_alert_and_do_not_hold_the_summary_back(database, bed, play):
    play(madrid(1, 10, 20), "W" * 180 + "s" * 480 + "w" * 280, step=20, idle_min=0)
    [summary] = alerts(database, bed)
    assert summary.at <= madrid(1, 11, 8, 30)
    assert "over 8 h of sleep" in words_for(bed, summary, Purpose.ALERT, summary.at).text
    assert summary.facts["severity"] == "normal"


def test_a_night_in_an_unreadable_rhythm_is_told_with_advice_and_no_grade(database, bed, play):
    play(madrid(1, 10, 23), "x" * 480, step=60)
    [summary] = alerts(database, bed)
    words = words_for(bed, summary, Purpose.ALERT, summary.at)
    assert words.title.endswith("last night has no grade")
    assert "see a doctor" in words.text
