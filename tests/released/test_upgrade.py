"""Release 0.1.0's own services run on while their database is migrated, and after a rollback."""

import subprocess
import uuid
from contextlib import ExitStack
from datetime import timedelta

import httpx
import psycopg

from bedside.demo.webhook import webhook_receiver
from bedside_models.night.alert import AlertKind
from bedside_proto.channels import bearer, open_channel
from bedside_proto.v1.fleet_pb2 import ListContactsRequest
from bedside_proto.v1.fleet_pb2_grpc import FleetServiceStub
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.portal.links import demo_link
from bedside_services.store.alerts.deliveries import Outcome, Purpose
from bedside_services.store.beds.addresses import Address, Channel, route_json
from bedside_services.store.postgres.database import Database
from benchmarks.gateways import Gateway, Sleeper
from benchmarks.month import enrol_as_released
from benchmarks.outages import ask, program
from benchmarks.releases import ROOT, Release
from tests.cloud import EVENING, wait_for
from tests.operating import TOKEN

WARM_MIN = 20  # by then each statement has been run often enough to be prepared
# Kinds of 0.1.0 whose facts differ from those of the alert that is copied.
NEED_FACTS = {"breathing_pause", "morning_summary", "trend", "bed_offline", "poor_signal"}


def write_every_new_word(url, webhook):
    """Rows with each kind, purpose, outcome and channel of today's. One reminder is still due."""
    push, own = Address(Channel.PUSH, "ntfy://topic"), Address(Channel.WEBHOOK, webhook)
    untrusted = [Address(Channel.SMS, "+15550100", False), Address(Channel.WEBHOOK, webhook, False)]
    with psycopg.connect(url) as conn:
        for name, route in {"Mixed": [push, *untrusted], "Push only": [push]}.items():
            conn.execute(
                "INSERT INTO contacts (bed_id, name, level, route) VALUES ('bed', %s, 2, %s)",
                [name, route_json(route)],
            )
        conn.execute(
            """
            WITH alert AS (
                INSERT INTO alerts (bed_id, night, kind, at, since, prolonged, late, facts,
                                    wants_ack)
                SELECT bed_id, night, new, at + interval '1 s', since, false, false, facts, true
                FROM (SELECT * FROM alerts WHERE kind = 'sustained_apnea' LIMIT 1) AS model,
                     unnest(%(kinds)s::text[]) AS new
                RETURNING *
            ), delivery AS (
                INSERT INTO deliveries (bed_id, alert_id, contact_id, contact, level, purpose,
                                        priority, route, channel, address, state, created_at)
                SELECT bed_id, id, (SELECT min(id) FROM contacts), 'Reminded', 1, purpose, 0,
                       %(route)s, 'push', 'ntfy://topic', 'failed', at
                FROM alert, unnest(%(purposes)s::text[]) AS purpose RETURNING *
            )
            INSERT INTO attempts (delivery_id, channel, address, at, outcome)
            SELECT id, unnest(ARRAY['push', 'webhook']), address, created_at, outcome
            FROM delivery, unnest(%(outcomes)s::text[]) AS outcome
            """,
            {
                "kinds": [k.value for k in AlertKind if k.value not in NEED_FACTS],
                "purposes": [purpose.value for purpose in Purpose],
                "outcomes": [outcome.value for outcome in Outcome],
                "route": route_json([push, own]),
            },
        )
        [(key,)] = conn.execute(
            """
            UPDATE deliveries SET state = 'pending', due_at = %s WHERE purpose = 'reminder'
            AND alert_id IN (SELECT id FROM alerts WHERE kind = 'sustained_apnea')
            RETURNING key::text
            """,
            [EVENING],
        )
    return key


def test_the_last_release_works_on_the_migrated_database(postgres, clock, tmp_path):
    release, told = Release("0.1.0", tmp_path), []
    url = release.create_database(postgres, f"released_{uuid.uuid4().hex}")
    with ExitStack() as stack:
        webhook = stack.enter_context(webhook_receiver(told.append))
        shared = {"database_url": url, "clock_file": clock.file, "operator_token": TOKEN}
        shared["webhook_secret"], services = TOKEN, {}
        for name in ("inference", "ingest", "scoring", "alerting", "control", "portal"):
            services[name] = release.serve(name, shared, tmp_path / f"{name}.log")
            stack.callback(services[name].stop)
            shared["inference_address"] = services["inference"].address
        [token] = enrol_as_released(url, ["bed"], EVENING, webhook, {"late_after_min": 120})
        gateway = Gateway("bed", token, Sleeper(1, 70, 110), EVENING)
        for service in services.values():
            service.wait_until_ready()
        ingest, control = (
            stack.enter_context(open_channel(services[n].address)) for n in ("ingest", "control")
        )
        browser = stack.enter_context(
            httpx.Client(
                base_url=f"http://{services['portal'].address}",
                trust_env=False,
                follow_redirects=True,
                timeout=60,
            )
        )
        with psycopg.connect(url) as conn:
            link = demo_link(conn, "")
        browser.headers["connection"] = "close"  # as the portal does after an error
        browser.get(link)

        def use(minutes):
            """Returns the statuses of the bed's pages."""
            clock.set(EVENING + timedelta(minutes=minutes[-1] + 1))
            gateway.send(IngestServiceStub(ingest), map(gateway.message, minutes)).result()
            wait_for(lambda: not ask(url, "SELECT FROM arrivals UNION SELECT FROM changed_nights"))
            pages = ("/", "/alerts", "/beds/bed/alerts", f"/beds/bed/nights/{EVENING.date()}")
            return {browser.get(page).status_code for page in pages}

        def contacts():
            request = ListContactsRequest(bed_id="bed")
            found = FleetServiceStub(control).ListContacts(request, metadata=bearer(TOKEN)).contacts
            return {c.name: [address.channel for address in c.addresses] for c in found}

        for first in range(0, WARM_MIN, 2):
            assert use([first, first + 1]) == {200}
        with Database(url):
            assert use(range(WARM_MIN, 110)) == {200}
        wait_for(lambda: any(m["kind"] == "sustained_apnea" for m in told), "the alert")
        assert contacts() == {"Caregiver": ["webhook"]}
        assert not [name for name, one in services.items() if "Traceback" in one.log.read_text()]

        reminder = write_every_new_word(url, webhook)
        assert 500 in use([109])
        script = [program(url, "psql"), "-f", ROOT / "deploy/back-to-0.1.0.sql", url]
        said = subprocess.run(script, check=True, capture_output=True, text=True).stdout
        assert "Push only" in said
        assert use([109]) == {200}
        assert contacts() == {"Caregiver": ["webhook"], "Mixed": ["sms"]}
        wait_for(lambda: any(m["id"] == reminder for m in told), "the message that waited")
        kept = ask(url, "SELECT original ->> 'name' FROM set_aside WHERE taken_from = 'contacts'")
        assert sorted(kept) == [("Mixed",), ("Push only",)]
