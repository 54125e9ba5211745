from datetime import timedelta

from bedside_models.bundle import load_spec
from bedside_models.spec import Task
from bedside_models.verdict import Verdict
from bedside_proto.epoch import to_message
from bedside_services.ingest.housekeeping import Housekeeper
from bedside_services.ingest.intake import take_in
from bedside_services.rules.calendar import Calendar
from bedside_services.store.minutes.verdicts import ScoredMinute, save_verdicts
from bedside_services.store.rollouts.arms import NightArm, NightKey, save_arms
from tests.cloud import EVENING, enrol, query
from tests.epochs import epoch

RETENTION = timedelta(days=40)


def store_minute(database, bed, days):
    start, run = EVENING + timedelta(days=days), f"day{days}"
    scored = ScoredMinute(bed, run, start, load_spec("hrv-xgboost"), Verdict(0.1, False))
    with database.transaction() as conn:
        assert take_in(conn, bed, [to_message(epoch(run=run, run_start=start))], start) == {}
        save_verdicts(conn, [scored], start)
        conn.execute("DELETE FROM arrivals")
        conn.execute("INSERT INTO nights (bed_id, night) VALUES (%s, %s)", [bed.id, start.date()])
        key = NightKey(bed.id, start.date(), Task.APNEA)
        save_arms(conn, {key: NightArm(None, settled=True)}, {bed.id: Calendar(bed.zone)}, start)


def homes(database, table):
    return dict(query(database, f"SELECT run, tableoid::regclass::text FROM {table}"))


def test_minutes_move_into_their_week_and_leave_with_it_while_summaries_stay(database, clock):
    bed, _ = enrol(database)
    for days in (-400, 0, 30):
        store_minute(database, bed, days)

    Housekeeper(database, clock, None).step()
    assert homes(database, "epochs") == {
        "day-400": "epochs_other",
        "day0": "epochs_20260105",
        "day30": "epochs_other",
    }

    clock.set(EVENING + timedelta(days=50))
    Housekeeper(database, clock, RETENTION).step()
    for table in ("epochs", "verdicts"):
        assert homes(database, table) == {"day30": f"{table}_20260209"}
    assert query(database, "SELECT run FROM runs") == [("day30",)]
    assert query(database, "SELECT count(*) FROM nights") == [(3,)]
    assert query(database, "SELECT night FROM night_arms") == [(EVENING.date() + timedelta(30),)]


def test_housekeeping_gives_way_to_a_backup_and_tries_again(database, clock):
    store_minute(database, enrol(database)[0], 0)
    housekeeper = Housekeeper(database, clock, None)
    with database.transaction() as backup:
        backup.execute("LOCK TABLE epochs IN ACCESS SHARE MODE")
        housekeeper.step()
    assert homes(database, "epochs") == {"day0": "epochs_other"}
    clock.set(EVENING + timedelta(minutes=11))
    housekeeper.step()
    assert homes(database, "epochs") == {"day0": "epochs_20260105"}


def test_a_minute_from_beyond_the_retention_is_refused(database):
    bed, _ = enrol(database)
    with database.transaction() as conn:
        refusals = take_in(conn, bed, [to_message(epoch())], EVENING + RETENTION, RETENTION)
    assert "kept for 40 days" in refusals[0]
