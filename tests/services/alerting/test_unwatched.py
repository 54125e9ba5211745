"""Every bed is watched, or someone is told why not."""

from datetime import date, timedelta

import pytest

from bedside_proto.epoch import Sensor
from bedside_services.store.beds.changes import delete_tokens, expire_tokens
from bedside_services.store.beds.records import issue_token
from tests.cloud import query
from tests.services.alerting.household import DAY, EMAIL, HOUR, MORNING, NOON, SMS, VOICE
from tests.services.alerting.nights import RULES, alerts, at

NIGHT = "n" * 480 + " " * 960  # from 23:00 to 07:00, and the day


def notices(sent):
    return [s for s in sent if s.alert.kind != "morning_summary"]


def test_an_unplugged_sensor_is_told_the_next_morning_and_so_is_its_return(home):
    home.add(" " * 60 + "-" * (DAY + 14 * HOUR), first=-180)
    told, mended = home.play(DAY + NOON, step=10)
    assert told.minute == MORNING
    assert "the sensor has sent nothing since 21:00" in told.said
    assert "watched again" in mended.said


@pytest.mark.parametrize("before_bed", [" " * 60, " " * 30 + "n" * 30], ids=["empty", "in bed"])
def test_each_night_with_the_power_off_is_told_by_noon(home, before_bed):
    off = {minute for minute in range(-60, 3 * DAY) if (minute + 60) % DAY < 570}
    home.add((before_bed + " " * (DAY - 60)) * 3, first=-120, off=off)
    sent = home.play(2 * DAY + NOON - 30, step=30)
    assert [s.minute // DAY for s in sent] == [0, 1, 2]
    for notice in sent:
        assert "and 07:30 the bed was not watched: nothing was recorded" in notice.said


def test_a_night_that_was_spooled_is_graded_and_said_to_have_gone_unwatched(home):
    home.add(" " * 120 + NIGHT, first=-120, offline=range(-60, 510))
    [summary] = home.play(NOON, step=30)
    assert "no clear signs" in summary.said
    assert "the bed was not watched: the bed was offline" in summary.said


def test_scoring_that_is_down_is_told_and_not_blamed_on_the_home(home):
    home.add(NIGHT)
    home.down["scoring"] = range(60, 10 * HOUR)
    told, *later = home.play(NOON, step=30)
    assert told.minute == MORNING
    assert "has not scored its minutes" in told.said
    assert "Nothing is wrong at home" in told.said
    assert any("did not score the minutes in time" in s.said for s in later)


def test_the_summary_tells_of_hours_in_which_alerting_was_down(home):
    home.add(NIGHT)
    home.down["alerting"] = range(60, 300)
    [summary] = home.play(NOON, step=10)
    assert "could not send alerts" in summary.said


@pytest.mark.parametrize("lost", ["-", "?"], ids=["no minutes", "noise"])
def test_a_signal_lost_in_an_unanswered_episode_is_told_and_escalates(home, lost):
    home.add("A" * 15, [(SMS, VOICE), (EMAIL,)], after=lost)
    alert, *later = home.play(200)
    assert "signal was lost" in later[0].said
    assert later[0].minute <= 35
    assert [(s.delivery.contact, s.rang) for s in later[1:3]] == [("Ana", True), ("Ben", False)]
    assert all("not watched now" in s.said and "gone on" not in s.said for s in later)
    assert alerts(home.database, alert.bed)[0].over_at == at(134)


def test_nobody_is_rung_about_an_empty_bed(home):
    home.add("A" * 42, [(SMS, VOICE), (EMAIL, VOICE)])
    home.play(41, step=1)
    [told] = home.play(300, step=2)
    assert (told.delivery.contact, told.rang) == ("Ana", False)
    assert "felt nobody since 23:42" in told.said


def test_after_an_acknowledgement_a_lost_signal_wakes_nobody(home):
    gateway = home.add("A" * 15, after="-")
    home.play(15)
    home.acknowledge(gateway)
    assert home.play(200) == []


@pytest.mark.parametrize("how", ["revoked", "rotated", "past its grace"])
def test_a_token_that_has_ended_is_not_blamed_on_the_power(home, how):
    gateway = home.add(NIGHT)
    home.play(10)
    with home.database.transaction() as conn:
        if how == "past its grace":
            expire_tokens(conn, gateway.bed.id, at(30))
        else:
            delete_tokens(conn, gateway.bed.id)
        if how != "revoked":
            issue_token(conn, gateway.bed.id, at(10))
    [told] = home.play(MORNING, step=10)
    assert "token" in told.said
    assert "power" not in told.said


def test_the_summary_says_that_night_alerts_are_off(home):
    home.add(NIGHT, rules={"sustained_apnea": {"enabled": False}})
    [summary] = home.play(NOON, step=30)
    assert "alerts are turned off" in summary.said


WEEK = range(11 * HOUR, 7 * DAY + 19 * HOUR)


@pytest.mark.parametrize(
    ("away", "gateway", "most"),
    [
        (" ", {}, 1),
        ("-", {}, 2),
        (" ", {"off": WEEK}, 2),
        ("-", {"sensor": Sensor.RR}, 1),
    ],
    ids=["an empty bed", "its sensor unplugged", "its gateway off", "a strap in a drawer"],
)
def test_a_week_away_gives_one_notice_or_two(home, away, gateway, most):
    home.add(NIGHT[: WEEK.start] + away * len(WEEK) + " " * 300 + NIGHT, **gateway)
    sent = home.play(8 * DAY + NOON, step=120)
    assert 1 <= len(notices(sent)) <= most
    assert notices(sent)[0].minute <= DAY + NOON


def test_a_bed_that_is_marked_as_away_is_silent_until_its_day(home):
    home.add(NIGHT, off=range(11 * HOUR, 9 * DAY))
    home.play(10 * HOUR, step=60)
    query(home.database, "UPDATE beds SET away_until = %s RETURNING 1", date(2026, 1, 14))
    [told] = home.play(5 * DAY, step=60)
    assert told.now.date() == date(2026, 1, 14)


def test_someone_who_is_back_early_is_watched(home):
    home.add("A" * 15)
    query(home.database, "UPDATE beds SET away_until = %s RETURNING 1", date(2026, 1, 14))
    assert len(home.play(15)) == 1


def test_a_fault_that_goes_on_is_told_again_after_ten_days(home):
    home.add_offline()
    assert [s.minute // DAY for s in home.play(14 * DAY, step=180)] == [0, 10]


@pytest.mark.parametrize(
    "slow", [timedelta(hours=3), timedelta(hours=-3), timedelta(days=9000), timedelta(days=-2922)]
)
def test_under_a_wrong_clock_the_night_is_dated_right_alerts_and_is_told_of(home, slow):
    gateway = home.add("n" * 20 + "A" * 20 + "n" * 440, slow=slow)
    alert, over = home.play(60, step=1)
    assert (alert.alert.at, "since 23:20" in alert.said, alert.minute) == (at(29), True, 30)
    assert "eased" in over.said
    clock, summary = home.play(NOON, step=20)
    assert f"{'slow' if slow > timedelta(0) else 'fast'}." in clock.said
    assert summary.alert.facts["scored_minutes"] == 480
    assert query(home.database, "SELECT count(*), min(starts_at), max(starts_at) FROM epochs") == [
        (NOON, at(0), at(NOON - 1))
    ]
    stored = "SELECT night FROM nights WHERE bed_id = %s AND recorded_minutes > 0"
    assert query(home.database, stored, gateway.bed.id) == [(date(2026, 1, 10),)]


def test_a_backlog_is_no_wrong_clock_even_if_it_comes_slowly(home):
    gateway = home.add("A" * 100 + "n" * 300, offline=range(300))
    upload, held = gateway.upload, []

    def two_a_minute(minute):
        if (messages := upload(minute)) is None:
            return None
        held.extend(messages)
        return [held.pop(0) for _ in held[:2]]

    gateway.upload = two_a_minute
    assert home.play(340, step=1) == []
    assert query(home.database, "SELECT min(starts_at) FROM epochs") == [(at(0),)]


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Adak", "Pacific/Kiritimati"])
@pytest.mark.parametrize("first", [0, 40])  # Auckland's noon is minute 60
def test_correcting_the_time_zone_in_an_episode_does_not_send_it_twice(home, zone, first):
    home.add(
        "A" * 100,
        first=first,
        rules=RULES | {"sustained_apnea": {"escalate": False, "burden_min": 0}},
    )
    [alert] = home.play(first + 15)
    query(home.database, "UPDATE beds SET time_zone = %s RETURNING 1", zone)
    assert [s for s in home.play(first + 100) if s.wakes] == []
    assert [a.id for a in alerts(home.database, alert.bed) if a.kind.wakes] == [alert.alert.id]


def test_minutes_that_a_bed_allows_to_be_late_are_neither_a_wrong_clock_nor_a_lost_signal(home):
    home.add("A" * 100, rules=RULES | {"late_after_min": 120}, slow=timedelta(minutes=40))
    sent = home.play(60)
    assert sent[0].alert.at == at(9 - 40)
    assert [s.said for s in sent if "not watched" in s.said or "lost" in s.said] == []
