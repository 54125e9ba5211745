"""A home that is killed, loses its power or loses its database."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import psycopg

from tests.cloud import EVENING, wait_for
from tests.home.running import Visitor, new_home
from tests.services.alerting.providers import Ntfy


def spooled(home):
    [spool] = (home.state / "home/spools").glob("*.db")
    with closing(sqlite3.connect(spool)) as db:
        return db.execute("SELECT count(*) FROM epochs").fetchone()[0]


def test_a_power_cut_in_mid_night_loses_no_spooled_minute_and_repeats_no_alert():
    with Ntfy() as ntfy, new_home(start=EVENING) as home:
        with Visitor(home.start()) as visitor:
            visitor.add_bed("Ana", source="simulated")
            visitor.add_contact("ana", ntfy.address())
        wait_for(lambda: ntfy.messages, "the trial").clear()
        home.play(35)
        while not ntfy.messages:
            assert home.clock() < EVENING + timedelta(hours=4), "no alert"
            home.play(6)
        [(run, stored)] = home.query("SELECT run, count(*) FROM epochs GROUP BY run")

        with closing(home.connect()) as conn:
            conn.execute("LOCK TABLE epochs")  # so that minutes wait in the spool
            home.clock.set(home.clock() + timedelta(minutes=5))
            wait_for(lambda: spooled(home) >= 5, "minutes in the spool")
            home.kill(database=True)
        (home.state / "postgres/.handle_pids.json").write_bytes(bytes(8))  # written, not synced

        home.start()
        wait_for(lambda: not spooled(home), "the spool to empty")
        home.play(6)
        minutes = home.query(f"SELECT minute FROM epochs WHERE run = '{run}' ORDER BY minute")
        assert minutes[: stored + 5] == [(minute,) for minute in range(stored + 5)]
        assert home.query("SELECT count(DISTINCT run) FROM epochs") == [(2,)]
        assert home.query("SELECT kind FROM alerts") == [("sustained_apnea",)]
        assert len(ntfy.messages) == 1


def test_a_home_takes_over_the_database_of_one_that_was_killed_revives_it_and_stops_it():
    def answers():
        try:
            return home.query("SELECT 1")
        except (psycopg.OperationalError, FileNotFoundError, IndexError):
            return False

    with new_home() as home:
        (home.state / "postgres.draft").mkdir(parents=True)  # the power failed in a first start
        (home.state / "postgres.draft/PG_VERSION").write_text("16\n")
        with Visitor(home.start()) as visitor:
            visitor.add_bed("Ana")
            home.kill(database=False)
            assert "start `bedside home`" in home.terminal("bed", "list").stderr
            home.start()
            assert "Ana" in visitor.read("/").text
            home.kill_database()
            wait_for(answers, "the database")
            wait_for(lambda: "Ana" in visitor.read("/").text, "the portal")
        assert home.stop() == 0
        assert not home.database_processes()
        assert "Traceback" not in home.err
