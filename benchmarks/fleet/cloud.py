"""One release's cloud on this machine, with the fleet's beds in mid-night and connected to it."""

import secrets
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta

import psycopg
import yaml

from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from bedside.tuning import allow_many_connections
from benchmarks.fleet.beds import FIRST_MINUTE_END, MINUTE
from benchmarks.fleet.history import seed
from benchmarks.fleet.load import Generator, make_certificate
from benchmarks.releases import ROOT, Release

_REPLICAS = 2  # of ingest and of scoring, as the chart starts them
_UNSENT = "SELECT FROM changed_nights UNION SELECT FROM deliveries WHERE state = 'pending'"
# As in any minute of a real night, some figures lack a minute, and short nights' up to ten.
_SOME_STALE = """
    UPDATE nights SET stale_since = started_at + (newest_minute + 1 - waited) * interval '1 minute'
    FROM runs, LATERAL (
        SELECT abs(hashtext(runs.bed_id) % CASE WHEN newest_minute < 215 THEN 10 ELSE 2 END) - 1
    ) AS turn (waited)
    WHERE runs.bed_id = nights.bed_id AND waited >= 0
"""


class Fleet:
    def __init__(self, local, release, url):
        self.release, self.url, self.folder, self.clock = release, url, local.folder, local.clock
        self.operator_token = secrets.token_hex()
        self.services, self.generators, self.messages = [], [], []

    def pids(self):
        """Each process that is measured, under its kind's name."""
        postmaster = int((self.folder / "postgres/postmaster.pid").read_text().split()[0])
        return [
            *((name, service.process.pid) for name, service in self.services),
            ("PostgreSQL", postmaster),
            *(("load generator", generator.process.pid) for generator in self.generators),
        ]

    def replicas(self, name):
        return [service for kind, service in self.services if kind == name]

    def serve(self, name, **settings):
        shared = {"database_url": self.url, "clock_file": self.clock.file}
        log = self.folder / f"{name}-{len(self.services)}.log"
        self.services.append((name, self.release.serve(name, shared | settings, log)))
        return self.services[-1][1]

    def send(self, minutes):
        for generator in self.generators:
            generator.send(minutes)

    def wait(self):
        """Until all is sent. Returns how many calls ended with each status."""
        return dict(sum((generator.wait() for generator in self.generators), Counter()))

    def wait_until_none(self, query):
        with psycopg.connect(self.url, autocommit=True) as conn:
            while conn.execute(f"SELECT FROM ({query}) AS found LIMIT 1").rowcount:
                for _, service in self.services:
                    service.check()
                time.sleep(1)

    def restart_ingest(self):
        """All replicas at once, so that every gateway loses its connection."""
        replicas = self.replicas("ingest")
        with ThreadPoolExecutor(len(replicas)) as threads:
            list(threads.map(lambda replica: replica.stop(), replicas))
        for replica in replicas:
            replica.start()

    def stop(self):
        for generator in self.generators:
            generator.stop()
        for _, service in self.services:
            service.kill()


@contextmanager
def running_fleet(release_name, beds, sleepers):
    """Its clock is at the end of the first bed's first new minute."""
    allow_many_connections()  # the load's processes inherit it, and so does an older ingest
    with ExitStack() as stack:
        local = stack.enter_context(local_cloud(FIRST_MINUTE_END))
        _use_chart_settings(local)
        release = Release(release_name, local.folder)
        fleet = Fleet(local, release, release.create_database(local.database.url))
        webhook = stack.enter_context(webhook_receiver(fleet.messages.append))
        stack.callback(fleet.stop)
        seed(fleet.url, release, beds, sleepers, webhook)
        fleet.clock.set(FIRST_MINUTE_END - 4 * MINUTE)
        tls, inference = make_certificate(fleet.folder), fleet.serve("inference")
        for replica in range(_REPLICAS):
            fleet.serve("scoring", inference_address=inference.address)
            address, own = fleet.serve("ingest", **tls).address, beds[replica::_REPLICAS]
            generator = Generator(address, tls["tls_cert_file"], fleet.clock, own, sleepers)
            fleet.generators.append(generator)
        fleet.serve("alerting", webhook_secret=secrets.token_hex())
        fleet.serve("control", operator_token=fleet.operator_token)
        fleet.serve("portal")
        for _, service in fleet.services:
            service.wait_until_ready()
        _catch_up(fleet)
        for generator in fleet.generators:
            generator.connect()
        fleet.wait()
        fleet.messages.clear()
        fleet.clock.set(FIRST_MINUTE_END - timedelta(seconds=1))
        with psycopg.connect(fleet.url) as conn:
            conn.execute(_SOME_STALE)
        yield fleet


def _catch_up(fleet):
    """The alerts and figures of the night so far would have been done one by one, before now."""
    fleet.wait_until_none(_UNSENT)
    with psycopg.connect(fleet.url) as conn:
        [(packs,)] = conn.execute("SELECT to_regclass('packed_nights')")
    if packs:  # before those, nothing was kept from one review to the next
        fleet.clock.set(fleet.clock() + 2 * MINUTE)
        fleet.wait_until_none(f"SELECT FROM nights WHERE stale_since IS NOT NULL UNION {_UNSENT}")


def _use_chart_settings(local):
    """PostgreSQL gets the memory and the log size that the chart gives it."""
    values = yaml.safe_load((ROOT / "deploy/helm/bedside/values.yaml").read_text())
    settings = values["postgres"]["settings"] | {"track_commit_timestamp": "on"}
    with psycopg.connect(local.database.url, autocommit=True) as conn:
        for name, value in settings.items():
            conn.execute(f"ALTER SYSTEM SET {name} = '{value}'")
    local.restart_postgres()
