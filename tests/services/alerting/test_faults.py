"""Real alerting processes that share the work, die, stop or meet a channel that hangs."""

from collections import Counter
from contextlib import closing
from types import SimpleNamespace

from psycopg.conninfo import make_conninfo

from bedside_services.alerting import dispatch
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.store.alerts.deliveries import queue_trial
from bedside_services.store.alerts.outbox import begin_attempt, claim_due
from bedside_services.store.beds.addresses import Channel
from tests.cloud import enrol, query, wait_for
from tests.services.alerting.nights import (
    RULES,
    contact,
    deliveries,
    first_in_state,
    hurry,
    outcomes,
    score,
)
from tests.services.alerting.providers import HANG, SECRET, SLOW, HttpServer


def test_two_replicas_send_each_alert_once(database, clock, serve, receiver):
    replicas = [serve("alerting", wait=False, webhook_secret=SECRET) for _ in range(2)]
    beds = [enrol(database, f"bed-{number}", rules=RULES)[0] for number in range(30)]
    for bed in beds:
        contact(database, bed, "Ana", f"webhook:{receiver.url}/{bed.id}")
    for replica in replicas:
        replica.wait_until_ready()
    for first, letters in ((0, "A" * 10), (9, "AA"), (11, "n" * 10)):
        for bed in beds:
            score(database, bed, letters, first)
    delivered = "SELECT 1 FROM deliveries WHERE state = 'delivered'"
    wait_for(lambda: len(query(database, delivered)) >= 60, "all messages")
    assert [replica.stop() for replica in replicas] == [0, 0]
    for bed in beds:
        events = [r.json["event"] for r in receiver.requests if r.json["bed_id"] == bed.id]
        assert events == ["raised", "over"]
    assert all('"attempt"' in replica.log.read_text() for replica in replicas)


def test_a_lease_that_lapsed_in_an_outage_is_left_for_its_holder_to_renew(
    database, bed, clock, receiver, monkeypatch
):
    real = SimpleNamespace(now_s=0)
    monkeypatch.setattr(dispatch, "time", SimpleNamespace(monotonic=lambda: real.now_s))
    dependencies = Dependencies(Lifecycle(), database, clock)
    ana = contact(database, bed, "Ana", f"webhook:{receiver.url}")
    with closing(dispatch.Dispatcher(AlertingSettings(), dependencies, {}, None)) as other:
        other.step()
        with database.transaction() as conn:  # a first replica is sending, and then can't renew
            queue_trial(conn, bed.id, ana.name, clock())
            begin_attempt(conn, claim_due(conn, Channel.WEBHOOK, [], clock()), -1, clock())
        for real.now_s in range(60, 80, 4):
            other.step()
            assert query(database, "SELECT outcome FROM attempts") == [("sending",)]
        real.now_s = 80
        other.step()
    assert query(database, "SELECT outcome FROM attempts ORDER BY id")[0] == ("unknown",)


def test_a_replica_killed_while_sending_loses_nothing(database, bed, clock, serve, receiver):
    contact(database, bed, "Ana", f"webhook:{receiver.url}")
    settings = {"webhook_secret": SECRET, "send_timeout_s": 100, "send_lease_s": 3}
    doomed = serve("alerting", **settings)
    receiver.script.append(HANG)
    score(database, bed, "A" * 10)
    wait_for(lambda: receiver.requests, "the first try")
    leased = "SELECT leased_until FROM attempts"
    lease = query(database, leased)
    wait_for(lambda: query(database, leased) > lease, "a living sender to renew its lease")
    doomed.kill()

    serve("alerting", **settings)
    told = hurry(clock, lambda: first_in_state(database, bed, "delivered"), "the take-over")
    assert outcomes(told) == [("webhook", "unknown"), ("webhook", "delivered")]
    assert [request.json["id"] for request in receiver.requests] == [str(told.key)] * 2


def test_a_dead_channel_or_receiver_delays_no_other(
    database, bed, clock, serve, twilio, receiver, mailbox
):
    with HttpServer() as dead:
        twilio.usual = dead.usual = HANG
        for number in range(40):  # more than a channel has threads
            contact(database, bed, f"Phone {number}", f"sms:+120255502{number:02}", level=1)
            contact(database, bed, f"Hook {number}", f"webhook:{dead.url}", level=1)
        contact(database, bed, "Ana", "email:ana@example.org", level=1)
        contact(database, bed, "Ben", f"webhook:{receiver.url}", level=1)
        settings = twilio.settings() | mailbox.settings()
        serve("alerting", webhook_secret=SECRET, send_timeout_s=1000, **settings)
        score(database, bed, "A" * 10)
        wait_for(lambda: len(twilio.requests) == 32, "every SMS thread to hang")
        with database.transaction() as conn:
            for name in ("Ana", "Ben"):
                queue_trial(conn, bed.id, name, clock())
        wait_for(lambda: len(mailbox.letters) == len(receiver.requests) == 2, "the living")
        attempts = Counter(o for d in deliveries(database, bed) for o in outcomes(d))
        assert (attempts["sms", "sending"], attempts["webhook", "sending"]) == (32, 4)
        twilio.released.set()


def test_a_send_that_ends_as_the_database_drops_or_the_service_stops_is_not_repeated(
    database, bed, clock, serve, receiver
):
    contact(database, bed, "Ana", f"webhook:{receiver.url}")
    url = make_conninfo(database.url, application_name="alerting")
    service = serve("alerting", webhook_secret=SECRET, send_timeout_s=100, database_url=url)
    receiver.usual = SLOW
    score(database, bed, "A" * 10)
    wait_for(lambda: receiver.requests, "the send")
    cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = %s"
    assert query(database, cut, "alerting")
    receiver.released.set()
    wait_for(lambda: first_in_state(database, bed, "delivered"), "its outcome")

    receiver.released.clear()
    score(database, bed, "n" * 10, 10)
    wait_for(lambda: receiver.requests[1:], "the next send")
    service.process.terminate()
    listening = "SELECT 1 FROM pg_stat_activity WHERE application_name = %s AND query ^@ 'LISTEN'"
    wait_for(lambda: not query(database, listening, "alerting"), "its loops to end")
    receiver.released.set()
    assert service.process.wait(60) == 0
    assert [outcomes(d) for d in deliveries(database, bed)] == [[("webhook", "delivered")]] * 2
