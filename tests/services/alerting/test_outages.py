"""A bed's silence counts only while the cloud was listening."""

from datetime import timedelta

import pytest

from bedside_services.alerting.channels.heartbeat import Heartbeat
from bedside_services.ingest.listening import ListeningRecorder
from bedside_services.store.minutes.listening import load_outages
from bedside_services.store.postgres.schema import MIGRATIONS
from tests.cloud import query, wait_for
from tests.services.alerting import household
from tests.services.alerting.household import DAY, HOUR, MORNING, NOON
from tests.services.alerting.nights import at

EVER = 100 * DAY
OURS = "Bedside's service has been down"


def blaming(sent):
    return [s for s in sent if "offline" in s.said or "Check that" in s.said]


def faults(sent):
    return [(s.alert.kind, s.minute) for s in sent if s.alert.kind.is_fault]


def restore(home, minute):
    """The database is as it was, and the time is later. What was recorded between is lost."""
    home.minute = minute
    for gateway in home.gateways:
        gateway.recorded = minute - gateway.first


def outages(database, now):
    with database.transaction() as conn:
        return load_outages(conn, at(0), now).periods


@pytest.mark.parametrize(("backup", "ingest_late"), [(3 * HOUR, 0), (NOON, 8)])
def test_a_restore_blames_no_home_and_a_dead_gateway_is_told_two_hours_on(
    home, backup, ingest_late
):
    back = 3 * DAY + NOON
    listens = back + ingest_late
    home.add("n" * 480, offline=range(back, listens + 3))
    dead = home.add("n" * 480, off=range(back, EVER))
    home.play(backup, step=60)
    restore(home, back)
    home.down["ingest"] = range(back, listens + 1)
    sent = home.play(listens + 15, step=1) + home.play(listens + 110, step=20)
    assert (blaming(sent), faults(sent)) == ([], [])
    assert all("service was down, or has lost those minutes" in s.said for s in sent)
    [told] = home.play(listens + 130)
    assert (told.bed.id, told.alert.kind) == (dead.bed.id, "bed_offline")


def test_a_gateway_that_was_silent_in_the_backup_is_given_time_to_call(home):
    back = 2 * DAY + NOON
    home.add("", first=-60, off=range(10, back + 8))
    home.play(5 * HOUR, step=60)
    restore(home, back)
    assert faults(home.play(back + 20, step=1)) == []


def test_a_notice_that_waited_in_the_backup_is_not_sent_before_the_gateway_could_call(home):
    back = DAY + NOON
    home.add("", first=-60, off=range(10, back + 8))
    home.answer = lambda _: household.Result(household.Outcome.FAILED)
    assert faults(home.play(MORNING, step=60)) == [("bed_offline", MORNING)]
    restore(home, back)
    assert not [s for s in home.play(back + 20, step=1) if "is offline" in s.said]


def test_while_ingest_is_down_households_are_told_so_and_of_its_return(home):
    home.add("")
    home.play(NOON, step=60)
    home.down["ingest"] = range(NOON + 1, NOON + 3 * HOUR)
    told, mended = home.play(NOON + 4 * HOUR, step=10)
    assert (told.minute, OURS in told.said) == (NOON + 2 * HOUR, True)
    assert "watched again" in mended.said
    assert not blaming([told, mended])


def test_a_night_spooled_while_ingest_was_down_is_not_blamed_on_the_home(home):
    home.add("n" * 480)
    home.down["ingest"] = range(60, 500)
    [summary] = home.play(NOON, step=30)
    assert "no clear signs" in summary.said
    assert "not watched: Bedside's service was down" in summary.said


def test_an_outage_neither_ends_nor_repeats_the_notice_of_a_dead_gateway(home):
    home.add_offline()
    home.down["ingest"] = range(NOON, NOON + 3 * HOUR)
    assert faults(home.play(NOON + 7 * HOUR, step=20)) == [("bed_offline", MORNING)]


def test_an_ingest_that_keeps_restarting_does_not_hide_a_dead_gateway(home):
    home.add("", off=range(MORNING + 1, EVER))
    home.play(MORNING, step=60)
    home.down["ingest"] = {minute for minute in range(MORNING, DAY) if minute % 10 == 5}
    assert faults(home.play(MORNING + 4 * HOUR)) == [("bed_offline", MORNING + 4 * HOUR)]


def test_an_ingest_that_never_stays_up_long_enough_for_a_call_is_told_of(home):
    home.add("", offline=range(MORNING + 1, EVER))
    home.play(MORNING, step=60)
    home.down["ingest"] = range(MORNING + 1, EVER)
    sent = []
    for minute in range(MORNING + 15, NOON, 15):
        sent += home.play(minute)
        ListeningRecorder(home.database, home.clock).step()
    assert [OURS in s.said for s in sent if s.alert.kind.is_fault] == [True]


def test_a_clock_that_jumps_is_no_outage_though_alerting_sees_it_first(home):
    home.add("", offline=range(NOON + 1, EVER))
    home.play(NOON, step=60)
    home.down["ingest"] = range(NOON + 1, EVER)
    restore(home, DAY + NOON)
    home.play(DAY + NOON + 1)
    recorder = ListeningRecorder(home.database, home.clock)
    for _ in range(3):
        recorder.step()
        assert faults(home.play(home.minute + 30, step=30)) == []


def test_the_calls_that_the_last_releases_ingest_takes_count_as_listening(home, monkeypatch):
    monkeypatch.setattr(household, "note_listening", lambda *_: None)
    home.add("")
    rules = {"bed_offline": {"after_min": 15}}
    dead = home.add("", rules=rules, off=range(NOON + 1, EVER))
    home.play(NOON, step=60)
    with home.database.transaction() as conn:
        conn.execute("DROP TABLE listening, installation")
        conn.execute((MIGRATIONS / "010_operations.sql").read_bytes())
    [told] = home.play(NOON + 25, step=1)
    assert (told.bed.id, told.alert.kind) == (dead.bed.id, "bed_offline")
    assert outages(home.database, at(NOON + HOUR)) == [(at(NOON + 25), at(NOON + HOUR))]


def test_a_computer_that_slept_was_not_listening_but_one_whose_clock_was_shifted_was(database):
    now = {"shifted": 0, "real": 0}
    recorder = ListeningRecorder(database, lambda: at(now["shifted"]), lambda: at(now["real"]))
    for now["shifted"], now["real"] in [(0, 0), (300, 0.1), (301, 1.1), (400, 100), (401, 101)]:
        assert recorder.step()
    assert not recorder.step()
    assert outages(database, at(402)) == [(at(301), at(400))]


def test_a_replica_that_holds_the_record_holds_up_no_other(database):
    recorder = ListeningRecorder(database, lambda: at(0))
    with database.transaction() as conn:
        conn.execute("UPDATE listening SET missed_at = NULL")
        assert not recorder.step()
    assert recorder.step()


def test_the_heartbeat_stops_while_ingest_is_down(home, receiver):
    heartbeat = Heartbeat(home.database, home.clock, receiver.url, 60)
    home.add("")
    home.down["ingest"] = range(10, 40)
    beats = []
    for minute in (5, 30, 45):
        home.play(minute)
        heartbeat.step()
        beats.append(len(receiver.requests))
    assert beats == [1, 1, 2]


def test_the_real_ingest_keeps_the_record(database, clock, serve):
    def noted():
        return query(database, "SELECT 1 FROM listening WHERE periods @> %s", at(DAY))

    serve("ingest")
    clock.set(at(DAY) + timedelta(minutes=1))
    wait_for(noted, "the record")
    assert outages(database, at(3 * DAY))[-1][1] == at(3 * DAY)
