"""The services that use PostgreSQL, as threads, while it fails in each way that it can."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta

import grpc
import httpx
import psycopg
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from psycopg.conninfo import make_conninfo

from bedside.local.processes import free_port
from bedside_models.bundle import load_bundle
from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import to_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.alerting import service as alerting
from bedside_services.control import service as control
from bedside_services.control.local_host import LocalHost
from bedside_services.ingest import busy_beds
from bedside_services.ingest import service as ingest
from bedside_services.ingest.intake import take_in
from bedside_services.portal import service as portal
from bedside_services.runtime import worker
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import LIVENESS, Lifecycle
from bedside_services.runtime.rpc import serving
from bedside_services.runtime.settings import ServiceSettings
from bedside_services.scoring import service as scoring
from bedside_services.store.postgres import database as pools
from bedside_services.store.postgres.database import Database
from benchmarks.outages import Proxy, ask, promote, standby_of
from tests.cloud import EVENING, enrol, query, wait_for
from tests.epochs import epoch

UNAVAILABLE, OK = grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.OK


@pytest.fixture(autouse=True)
def _brisk(monkeypatch, caplog):
    for name in ("_RETRY_S", "_WATCH_S", "_CHECK_LISTENER_S"):
        monkeypatch.setattr(worker, name, 0.3)
    yield
    assert not [record for record in caplog.get_records("call") if record.exc_info]


class Services:
    def __init__(self, database, clock, stack):
        self.database, self.lifecycles, stopping = database, {}, threading.Event()
        uploads, pages = (
            ingest.IngestSettings(port=free_port()),
            portal.PortalSettings(port=free_port()),
        )
        operating = control.ControlSettings(port=free_port(), operator_token="t" * 16)
        scores = scoring.ScoringSettings()
        threads = stack.enter_context(ThreadPoolExecutor(5))
        stack.callback(stopping.set)

        def start(module, settings, kind=Dependencies, *own):
            self.lifecycles[module] = lifecycle = Lifecycle(stopping)
            return threads.submit(module.run, settings, kind(lifecycle, database, clock, *own))

        self.runs = [
            start(ingest, uploads),
            start(portal, pages),
            start(alerting, alerting.AlertingSettings()),
            start(scoring, scores, scoring.ScoringDependencies, [load_bundle(scores.model)]),
            start(control, operating, control.ControlDependencies, LocalHost(database)),
        ]
        self.stub = IngestServiceStub(
            stack.enter_context(open_channel(f"127.0.0.1:{uploads.port}"))
        )
        self.portal_url = pages.url

    def all_become(self, ready):
        def reached():
            assert not [run.result() for run in self.runs if run.done()]
            return all(each.ready == ready for each in self.lifecycles.values())

        wait_for(reached, f"ready to be {ready}")
        assert not any(each.hung for each in self.lifecycles.values())

    def send(self, token, *minutes):
        request = UploadRequest(epochs=[to_message(epoch(n, last=True)) for n in minutes])
        return self.stub.Upload.future(request, metadata=bearer(token), timeout=120)

    def take_and_score(self, token, minute, url):
        self.all_become(ready=True)
        wait_for(lambda: self.send(token, minute).code() == OK, "the upload")
        at = epoch(minute).start
        wait_for(lambda: ask(url, "SELECT FROM verdicts WHERE starts_at = %s", at), "its verdict")


@contextmanager
def services(url, clock, connections=8):
    with ExitStack() as stack:
        running = Services(
            stack.enter_context(Database(url, connections=connections)), clock, stack
        )
        running.all_become(ready=True)
        yield running
    for run in running.runs:
        run.result()


def test_services_wait_at_a_standby_and_follow_a_failover(database, clock, monkeypatch):
    monkeypatch.setattr(pools, "_POOL_WAIT_S", 1)
    _, token = enrol(database)
    with (
        standby_of(database.url) as standby,
        Proxy(standby) as first,
        Proxy(database.url) as second,
    ):
        both = make_conninfo(
            first.url, host="127.0.0.1,127.0.0.1", port=f"{first.port},{second.port}"
        )
        with services(both, clock) as running:
            running.take_and_score(token, 0, standby)  # by way of the second host

            second.lead_to(standby)
            second.hang_up()
            running.all_become(ready=False)
            assert running.send(token, 1).code() == UNAVAILABLE
            page = httpx.get(f"{running.portal_url}/ack/x", trust_env=False, timeout=60)
            assert page.status_code == 503

            promote(standby)
            running.take_and_score(token, 1, standby)

            for read_only, ready in [("on", False), ("off", True)]:  # under open connections
                ask(standby, f"ALTER SYSTEM SET default_transaction_read_only = {read_only}")
                ask(standby, "SELECT pg_reload_conf()")
                running.all_become(ready)
                assert ready or running.send(token, 2).code() == UNAVAILABLE
            running.take_and_score(token, 2, standby)
    assert query(database, "SELECT minute FROM epochs") == [(0,)]


def test_services_are_not_ready_while_connections_are_silent_and_then_recover(database, clock):
    _, token = enrol(database)
    brief = {"options": "-c idle_in_transaction_session_timeout=3s", "connect_timeout": 2}
    with (
        Proxy(database.url) as proxy,
        services(make_conninfo(proxy.url, tcp_user_timeout=1000, **brief), clock) as running,
    ):
        proxy.go_silent()
        call = running.send(token, 0)
        running.all_become(ready=False)
        assert call.code() == UNAVAILABLE
        proxy.lead_to(database.url)
        running.take_and_score(token, 0, database.url)


@pytest.mark.parametrize("lock", ["NO KEY UPDATE", "UPDATE"])  # an upload's, and an erasure's
def test_a_locked_bed_holds_up_no_other(database, clock, monkeypatch, lock):
    monkeypatch.setattr(busy_beds, "_PLACES", 12)
    monkeypatch.setattr(busy_beds, "_LONGEST_S", 120)
    (stuck, stuck_token), (_, token) = enrol(database, "stuck"), enrol(database, "free")
    patient = make_conninfo(database.url, options="-c lock_timeout=0")
    clock.set(EVENING + timedelta(minutes=10))
    with services(patient, clock) as running, psycopg.connect(database.url) as vanished:
        with database.transaction() as conn:  # it has work in scoring's queues, due in a minute
            take_in(conn, stuck, [to_message(epoch(0))], clock())
            conn.execute(
                "UPDATE arrivals SET not_before = %s", [later := clock() + timedelta(minutes=1)]
            )
            conn.execute(
                "INSERT INTO look_ahead_waits SELECT bed_id, run, 0, %s FROM runs", [later]
            )
        vanished.execute(f"SELECT FROM beds WHERE id = 'stuck' FOR {lock}")
        clock.set(later)
        retries = [running.send(stuck_token, 9) for _ in range(12)]
        retries += [running.send(stuck_token, *range(1, 9)) for _ in range(4)]
        wait_for(lambda: sum(call.done() for call in retries) == 4, "those that find no place")

        assert running.send(token, *range(8)).code() == running.send(token, 8).code() == OK
        running.take_and_score(token, 9, database.url)
        assert [call.code() for call in retries if call.done()] == [UNAVAILABLE] * 4
        vanished.rollback()
        assert [call.code() for call in retries].count(OK) == 12


def test_one_hung_loop_fails_both_probes_and_a_failing_one_only_readiness(database, clock, caplog):
    lifecycle, may_return, broken = Lifecycle(hung_after_s=2), threading.Event(), []

    def probes():
        answers = [
            lifecycle.health.Check(HealthCheckRequest(service=s), None) for s in ("", LIVENESS)
        ]
        return tuple(answer.status == HealthCheckResponse.SERVING for answer in answers)

    def step():
        may_return.wait()
        if broken:
            raise psycopg.errors.LockNotAvailable
        return False

    dependencies = Dependencies(lifecycle, database, clock)
    may_return.set()
    with ThreadPoolExecutor() as threads, ExitStack() as stack:
        stack.callback(may_return.set)
        stack.callback(lifecycle.stopping.set)
        threads.submit(worker.watch_database, dependencies)
        threads.submit(worker.work, dependencies, "channel", step, idle_s=0.1)
        wait_for(lambda: probes() == (True, True))
        may_return.clear()
        wait_for(lambda: probes() == (False, False) and lifecycle.hung == [step.__qualname__])
        broken.append(True)
        may_return.set()
        wait_for(lambda: probes() == (False, True))
        broken.clear()
        wait_for(lambda: probes() == (True, True))


def test_scoring_stops_calling_a_replica_of_inference_that_has_gone_silent(monkeypatch):
    monkeypatch.setattr(scoring, "TIMEOUT_S", 2)
    port = free_port()
    with ExitStack() as stack:
        stack.enter_context(serving(ServiceSettings(), Lifecycle(), port, id, names=[], threads=2))
        replicas = [stack.enter_context(Proxy(port)) for _ in range(2)]
        address = "ipv4:" + ",".join(f"127.0.0.1:{replica.port}" for replica in replicas)
        settings = scoring.ScoringSettings(inference_address=address, allow_plaintext=True)
        check = HealthStub(scoring.connect_predictors(settings, stack)[0].channel).Check

        def all_are_answered():
            calls = [check.future(HealthCheckRequest(), timeout=3) for _ in range(4)]
            return {call.code() for call in calls} == {OK}

        wait_for(lambda: all_are_answered() and all(replica.pieces > 10 for replica in replicas))
        replicas[0].go_silent()
        wait_for(all_are_answered, "the silent replica to be dropped", 60)


def test_a_first_transaction_is_tried_again(database, clock):
    tries = []

    def write(conn):
        tries.append(conn.execute("CREATE TABLE once ()"))
        conn.execute("SELECT pg_terminate_backend(pg_backend_pid()) WHERE %s", [len(tries) == 1])

    worker.prepare(Dependencies(Lifecycle(), database, clock), write)
    assert (len(tries), query(database, "SELECT count(*) FROM once")) == (2, [(0,)])


def test_a_service_that_starts_in_an_outage_is_live_and_stops_cleanly(database, serve):
    service = serve("ingest", wait=False, database_url=make_conninfo(database.url, port=1))
    service.wait_until(lambda: "waiting for the database" in service.log.read_text())
    with open_channel(f"127.0.0.1:{service.settings['health_port']}") as channel:
        answer = HealthStub(channel).Check(HealthCheckRequest(service=LIVENESS), timeout=60)
    assert (answer.status, service.is_ready()) == (HealthCheckResponse.SERVING, False)
    assert service.stop() == 0
    assert "Traceback" not in service.log.read_text()
