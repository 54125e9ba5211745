import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import timedelta
from types import SimpleNamespace

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from bedside_models.bundle import load_bundle
from bedside_proto.errors import InputError
from bedside_services.ingest.intake import take_in
from bedside_services.runtime.settings import DatabaseSettings
from bedside_services.runtime.storage import open_database
from bedside_services.scoring.scorer import Scorer
from bedside_services.scoring.served_models import ServedModels
from bedside_services.scoring.service import ScoringSettings
from bedside_services.scoring.shadows import Shadows
from bedside_services.store.beds import export
from bedside_services.store.beds.changes import lock_bed
from bedside_services.store.postgres.connection import Connection, while_server_works
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.leadership import Leadership
from bedside_services.store.postgres.schema import Stopped
from benchmarks.gateways import MINUTE, Gateway, Sleeper
from benchmarks.outages import Proxy, ask
from tests.cloud import EVENING, enrol, query, wait_for

LIMITS = """
    SELECT current_setting('idle_in_transaction_session_timeout'), current_setting('lock_timeout'),
           current_setting('TimeZone')
"""


def outlast_an_idle_transaction(database, url):
    with closing(Connection.connect(url)) as witness:
        [(pid,)] = witness.execute("SELECT pg_backend_pid()")
        wait_for(lambda: not query(database, "SELECT FROM pg_stat_activity WHERE pid = %s", pid))


def test_every_wait_has_a_limit_unless_the_operator_set_another(database, monkeypatch):
    assert query(database, LIMITS) == [("15s", "5s", "UTC")]
    with Proxy(database.url) as proxy:
        with Connection.connect(proxy.url) as conn:
            ours = conn.info.get_parameters()
        assert (ours["target_session_attrs"], ours["tcp_user_timeout"]) == ("read-write", "10000")

        name = conninfo_to_dict(database.url)["dbname"]
        ask(database.url, f"ALTER DATABASE {name} SET idle_in_transaction_session_timeout = 0")
        monkeypatch.setenv("PGCONNECT_TIMEOUT", "44")
        own = "tcp_user_timeout=7000&target_session_attrs=primary&options=-c%20lock_timeout%3D9s"
        with Connection.connect(f"postgresql://postgres@127.0.0.1:{proxy.port}/{name}?{own}") as c:
            assert c.execute(LIMITS).fetchall() == [("0", "9s", "UTC")]
            theirs = {"tcp_user_timeout": "7000", "target_session_attrs": "primary"}
            assert c.info.get_parameters() == ours | theirs | {
                "connect_timeout": "44",
                "options": "-c lock_timeout=9s",
            }


def test_the_locks_of_a_vanished_client_are_freed(database):
    enrol(database)
    url = make_conninfo(database.url, options="-c idle_in_transaction_session_timeout=1s")
    with closing(Connection.connect(url)) as vanished:
        lock_bed(vanished, "bed-1")
        wait_for(lambda: query(database, "SELECT FROM beds FOR UPDATE SKIP LOCKED"), "the bed")
        with pytest.raises(psycopg.OperationalError):
            vanished.commit()


def test_an_export_outlasts_the_limit_on_idle_transactions(database, monkeypatch):
    enrol(database)
    monkeypatch.setattr(export, "_PIECE_CHARACTERS", 1)
    url = make_conninfo(database.url, options="-c idle_in_transaction_session_timeout=3s")
    with Database(url) as impatient:
        pieces = export.export_pieces(impatient, "bed-1", EVENING)
        next(pieces)
        outlast_an_idle_transaction(database, url)
        assert '"kind": "end"' in list(pieces)[-1]


def test_a_slow_model_does_not_cost_scoring_its_transaction(database, clock):
    bed, _ = enrol(database)
    url = make_conninfo(database.url, options="-c idle_in_transaction_session_timeout=3s")
    bundle, waits = load_bundle(ScoringSettings().model), []

    def predict(rows):
        if not waits:
            waits.append(outlast_an_idle_transaction(database, url))
        return bundle.predict(rows)

    gateway = Gateway(bed.id, None, Sleeper(0, 0, 30), EVENING)
    with database.transaction() as conn:
        take_in(conn, bed, [gateway.message(n) for n in range(30)], EVENING + 30 * MINUTE)
    models = {bundle.spec.task: SimpleNamespace(spec=bundle.spec, predict=predict)}
    with Database(url) as own, Shadows(own, clock) as shadows:
        limits = {"look_ahead_timeout": timedelta(0), "stand_in_after_s": 0}
        Scorer(own, clock, ServedModels(models, None), shadows, **limits).step()
    assert (len(waits), query(database, "SELECT count(*) FROM verdicts")) == (1, [(30,)])


def test_a_silent_connection_is_given_up_with_all_the_pools_others(database):
    with Proxy(database.url) as proxy, Database(f"{proxy.url} tcp_user_timeout=1000") as behind:
        with behind.transaction(), behind.transaction(), behind.transaction():
            pass
        proxy.go_silent()
        proxy.lead_to(database.url)
        with pytest.raises(psycopg.OperationalError, match="stopped answering"):
            query(behind, "SELECT 1")
        assert query(behind, "SELECT 1") == [(1,)]


def test_a_long_statement_is_not_taken_for_silence(database):
    asked = []
    with (
        Connection.connect(make_conninfo(database.url, tcp_user_timeout=1000)) as conn,
        database.transaction() as holder,
    ):
        conn.execute("SET lock_timeout = 0")
        holder.execute("SELECT pg_advisory_xact_lock(7)")

        def free_it_in_the_end():
            asked.append(True)
            if len(asked) == 2:
                holder.commit()

        token = while_server_works.set(free_it_in_the_end)
        assert conn.execute("SELECT 1 FROM pg_advisory_xact_lock(7)").fetchall() == [(1,)]
        while_server_works.reset(token)


def test_a_transaction_that_lost_its_connection_never_passes_for_committed(database):
    with (
        pytest.raises(psycopg.OperationalError, match="lost"),
        database.transaction() as conn,
        suppress(psycopg.OperationalError),
    ):
        conn.execute("SELECT pg_terminate_backend(pg_backend_pid())")


def test_a_leader_on_a_server_that_turns_read_only_steps_down(database):
    with closing(Leadership(database.url)) as one, closing(Leadership(database.url)) as other:
        assert (one.hold(), other.hold()) == (True, False)
        one._conn.execute("SET default_transaction_read_only = on")
        with pytest.raises(psycopg.OperationalError, match="read-only"):
            one.hold()
        wait_for(other.hold, "the other to lead")


def test_a_service_waits_out_an_outage_but_not_a_refusal(database, caplog):
    stopping, nowhere = threading.Event(), make_conninfo(database.url, port=1)
    with pytest.raises(InputError, match="out of reach"), Database(nowhere, wait_s=0):
        pass
    stranger = make_conninfo(database.url, user="stranger")
    with pytest.raises(InputError, match="stranger"):
        Database(stranger, wait_s=0, stopping=stopping).__enter__()
    with ThreadPoolExecutor() as pool:
        start = pool.submit(Database(nowhere, wait_s=0, stopping=stopping).__enter__)
        wait_for(lambda: "waiting for the database" in caplog.text or start.done())
        stopping.set()
    assert isinstance(start.exception(), Stopped)


def test_a_command_that_loses_its_database_says_so_plainly(database):
    with (
        pytest.raises(InputError, match="PostgreSQL failed"),
        open_database(DatabaseSettings(database_url=database.url)) as own,
    ):
        query(own, "SELECT pg_terminate_backend(pg_backend_pid())")
