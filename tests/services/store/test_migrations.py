import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from bedside_proto.errors import InputError
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.schema import Stopped, migrate
from benchmarks.month import released_schema
from benchmarks.outages import ask, backup_of
from tests.cloud import wait_for

NEWEST = "SELECT max(number) FROM schema_migrations"
INDEX = (
    "SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass('runs_bed_id_started_at_idx')"
)


@pytest.fixture
def url(postgres):
    """Of a database as release 0.1.0 left it."""
    name = f"released_{uuid.uuid4().hex}"
    ask(postgres, f"CREATE DATABASE {name}")
    with psycopg.connect(url := make_conninfo(postgres, dbname=name)) as conn:
        released_schema(conn)
    yield url
    ask(postgres, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def upgrade(url):
    """Starts a replica's migration, and returns its future."""

    def run(stopping):
        with Database(url, stopping=stopping):
            pass

    def start():
        stops.append(threading.Event())
        future = pool.submit(run, stops[-1])
        future.stop = stops[-1].set
        return future

    stops = []
    with ThreadPoolExecutor() as pool:
        yield start
        for stopping in stops:
            stopping.set()


def test_a_migration_waits_for_a_backup_and_nobody_waits_for_it(url, upgrade, caplog):
    impatient = make_conninfo(url, options="-c lock_timeout=1ms")
    with backup_of(url):
        first = upgrade()
        wait_for(lambda: "pg_dump" in caplog.text, "it to name the backup")
        second = upgrade()

        def uploads_go_on():
            ask(impatient, "LOCK beds, runs, epochs, arrivals IN ROW EXCLUSIVE MODE; SELECT")
            ask(impatient, "SELECT pg_advisory_xact_lock(%s)", 0x6265647369646501)
            return "another replica is migrating" in caplog.text

        wait_for(uploads_go_on)
        first.stop()
        assert isinstance(first.exception(), Stopped)
        assert ask(url, NEWEST) == [(4,)]
    second.result()
    assert ask(url, NEWEST) > [(8,)]


def test_a_migration_gets_past_transactions_that_lock_in_either_order(url, upgrade, postgres):
    """Scoring goes from beds to changed nights, and alerting the other way, without pause."""
    over, faults = threading.Event(), []

    def keep_busy(first, second):
        with psycopg.connect(url) as conn:
            while not over.is_set():
                try:
                    with conn.transaction():
                        conn.execute(f"LOCK {first} IN ROW EXCLUSIVE MODE; SELECT pg_sleep(0.02)")
                        conn.execute(f"LOCK {second} IN ROW EXCLUSIVE MODE; SELECT pg_sleep(0.1)")
                except psycopg.Error as error:
                    faults.append((first, type(error)))

    with ThreadPoolExecutor() as pool:
        for tables in [("beds", "changed_nights"), ("changed_nights", "beds")] * 2:
            pool.submit(keep_busy, *tables)
        try:
            wait_for(
                lambda: len(ask(url, "SELECT FROM pg_locks WHERE relation = 'beds'::regclass")) > 2
            )
            upgrade().result(120)
        finally:
            over.set()
    assert ask(url, NEWEST) > [(8,)]
    assert ("beds", psycopg.errors.QueryCanceled) not in faults


def test_an_index_is_built_before_any_table_is_locked_and_again_if_that_was_cut_short(url, upgrade):
    with psycopg.connect(url) as old:
        old.execute("LOCK runs IN ROW EXCLUSIVE MODE")
        with suppress(psycopg.errors.LockNotAvailable):
            ask(
                make_conninfo(url, options="-c lock_timeout=200ms"),
                "CREATE INDEX CONCURRENTLY runs_bed_id_started_at_idx ON runs (bed_id, started_at)",
            )
    assert ask(url, INDEX) == [(False,)]
    ask(url, "CREATE TABLE night_starts ()")  # so the migration proper fails
    with pytest.raises(InputError, match=r"can't be prepared.*night_starts"):
        upgrade().result()
    assert (ask(url, INDEX), ask(url, NEWEST)) == ([(True,)], [(4,)])


def test_no_migration_rewrites_a_table_or_builds_an_index_under_its_locks(url):
    files = "SELECT oid, relfilenode FROM pg_class WHERE relnamespace = 'public'::regnamespace"
    before = ask(url, files)
    with psycopg.connect(url) as conn:
        migrate(conn)
    assert set(before) <= set(ask(url, files))
    built_under_locks = """
        SELECT indexrelid::regclass::text FROM pg_index JOIN pg_class ON oid = indexrelid
        WHERE indrelid::int8 = ANY(%s)
          AND pg_class.xmin = (SELECT xmin FROM schema_migrations WHERE number = 5)
    """
    assert ask(url, built_under_locks, [oid for oid, _ in before]) == []
