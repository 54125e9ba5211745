"""The services as threads of one process, on one database and one clock."""

import gc
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from types import SimpleNamespace

import httpx
from prometheus_client import REGISTRY

from bedside.demo.webhook import webhook_receiver
from bedside.local.processes import LOOPBACK, free_port
from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_bundle
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_services.alerting import service as alerting
from bedside_services.ingest import service as ingest
from bedside_services.portal import service as portal
from bedside_services.portal.links import demo_link
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.scoring import service as scoring
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from bedside_services.store.minutes.progress import read_progress
from tests.cloud import EVENING, enrol, upload, wait_for

STEP_MIN = 60


@contextmanager
def household(database, clock):
    """Yields ingest's address and the portal's URL, once all four are ready."""
    stopping, lifecycles = threading.Event(), []

    def shared():
        lifecycles.append(Lifecycle(stopping))
        return lifecycles[-1], database, clock

    bundle = load_bundle(DEFAULT_MODELS[Task.APNEA])
    uploads = ingest.IngestSettings(port=free_port())
    pages = portal.PortalSettings(port=free_port())
    scores = scoring.ScoringSettings(look_ahead_timeout_s=2 * 60 * STEP_MIN)
    alerts = alerting.AlertingSettings(
        public_url=pages.url, webhook_secret="sixteen or more letters"
    )
    with ThreadPoolExecutor(4) as threads:
        runs = [
            threads.submit(ingest.run, uploads, Dependencies(*shared())),
            threads.submit(scoring.run, scores, scoring.ScoringDependencies(*shared(), [bundle])),
            threads.submit(alerting.run, alerts, Dependencies(*shared())),
            threads.submit(portal.run, pages, Dependencies(*shared())),
        ]
        try:
            wait_for(lambda: all(c.ready for c in lifecycles) or any(run.done() for run in runs))
            yield SimpleNamespace(address=f"{LOOPBACK}:{uploads.port}", url=pages.url)
        finally:
            stopping.set()
            for run in runs:
                run.result()


def alert_and_page(database, clock, bed_id, beats_s):
    """Play a night, an hour at a time so that no minute is late."""
    bed, token = enrol(database, bed_id, rules={"late_after_min": 120})
    epochs = list(recording_epochs(Beats(beats_s), run="night", start=EVENING))
    clock.set(EVENING)
    told = []

    def settled():
        with database.transaction() as conn:
            return read_progress(conn, bed.id, EVENING, clock()).settled

    with webhook_receiver(told.append) as hook, household(database, clock) as home:
        with database.transaction() as conn:
            add_contact(conn, bed.id, "Ana", [parse_address("webhook", hook)])
            sign_in = demo_link(conn, home.url)
        for first in range(0, len(epochs), STEP_MIN):
            batch = epochs[first : first + STEP_MIN]
            clock.set(batch[-1].start + timedelta(minutes=1))
            upload(home, token, batch)
            wait_for(settled, "the services")
        alert = wait_for(lambda: told, "the alert")[0]
        with httpx.Client(trust_env=False, follow_redirects=True, timeout=60) as browser:
            browser.get(sign_in)
            return alert, browser.get(alert["url"])


def test_four_services_share_a_process_and_can_start_again_in_it(
    database, clock, monkeypatch, request
):
    monkeypatch.setenv("BEDSIDE_DATABASE_URL", "not for a service to open")
    beats_s = simulate(Scenario(ahi=60)).beats_s

    def process_state():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        return handlers, gc.get_freeze_count(), {metric.name for metric in REGISTRY.collect()}

    gc.disable()  # a thread must end with its service, and not once its owner is collected
    request.addfinalizer(gc.enable)
    before, threads = process_state(), set(threading.enumerate())
    for bed_id in ("first", "second"):
        alert, page = alert_and_page(database, clock, bed_id, beats_s)
        assert (alert["bed_id"], alert["kind"]) == (bed_id, "sustained_apnea")
        assert (page.status_code, str(page.url)) == (200, alert["url"])
        assert "severe" in page.text.lower()
        assert process_state() == before
        wait_for(lambda: set(threading.enumerate()) <= threads, "every thread to end", timeout_s=20)
