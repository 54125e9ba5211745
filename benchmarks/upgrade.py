"""An upgrade from release 0.1.0 and back, under load: python -m benchmarks.upgrade [--beds 1000]

The database holds a month of the beds' nights, and each bed goes on sending an epoch a minute. A
gateway of release 0.1.0 reads a board in real time throughout. Nothing is sent twice, so a failed
upload shows. It exits with an error if a minute was lost. With --folder, the database is kept
there, and one that is found there is used: a copy made after --seed-only serves many runs.
"""

import argparse
import secrets
import subprocess
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import ExitStack
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import grpc
import psycopg

from bedside.demo.webhook import webhook_receiver
from bedside.local.processes import LOOPBACK
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.channels import open_channel
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres
from benchmarks.gateways import MINUTE, RUN, Gateway, Sleeper
from benchmarks.month import enrol_as_released, seed
from benchmarks.outages import Proxy, ask, program, wait_until
from benchmarks.releases import ROOT, Release
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged

SERVICES = ("inference", "ingest", "scoring", "alerting", "control", "portal")
BEGUN_MIN = 30  # so that each new minute has a verdict fall due
LONGEST_MIN = 30
RATE_HZ = 250


class Pods:
    """As in a Deployment, a new replica is ready before the old one stops."""

    def __init__(self, url, folder, stack):
        self.folder, self.stack, self.running, self.logs = folder, stack, {}, []
        self.ingest, self.inference = (stack.enter_context(Proxy(None)) for _ in range(2))
        self.settings = {
            "database_url": url,
            "inference_address": f"{LOOPBACK}:{self.inference.port}",
        }
        self.settings |= dict.fromkeys(("operator_token", "webhook_secret"), secrets.token_hex())

    def roll(self, release, names=SERVICES):
        for name in names:
            self.logs.append(self.folder / f"{len(self.logs)}-{name}.log")
            new = release.serve(name, self.settings, self.logs[-1])
            self.stack.callback(new.stop)
            new.wait_until_ready()
            if name in ("ingest", "inference"):
                getattr(self, name).lead_to(new.settings["port"])
            if old := self.running.get(name):
                assert old.stop() == 0, old.failure("did not stop cleanly")
            self.running[name] = new


class Load(threading.Thread):
    def __init__(self, gateways, stub):
        super().__init__()
        self.gateways, self.stub, self.over = gateways, stub, threading.Event()
        self.phase, self.calls, self.sent = None, defaultdict(list), []

    def run(self):
        began_s = time.monotonic()
        for number in count():
            minute, place = divmod(number, len(self.gateways))
            if self.over.wait(began_s + 60 * number / len(self.gateways) - time.monotonic()):
                return
            self.send(self.gateways[place], BEGUN_MIN + minute)

    def send(self, gateway, minute):
        calls, began_s = self.calls[self.phase], time.monotonic()
        call = gateway.send(self.stub, [gateway.message(minute)])
        call.add_done_callback(lambda _: calls.append((time.monotonic() - began_s, is_taken(call))))
        self.sent.append((gateway.bed_id, minute, call))

    def stop(self):
        self.over.set()
        self.join()


def is_taken(call):
    return call.code() == grpc.StatusCode.OK and not call.result().refused


def begin_nights(url, webhook):
    """The beds are half an hour into their nights."""
    start = datetime.now(UTC).replace(microsecond=0) - (BEGUN_MIN + 1) * MINUTE
    sleepers = [Sleeper(n, 5 * n, BEGUN_MIN + LONGEST_MIN) for n in range(3)]
    ids = [bed_id for (bed_id,) in ask(url, "SELECT id FROM beds ORDER BY id")]
    tokens = enrol_as_released(url, ids, start, webhook, {})
    gateways = [Gateway(ids[n], tokens[n], sleepers[n % 3], start) for n in range(len(ids))]
    with psycopg.connect(url) as conn:
        conn.execute(
            "INSERT INTO runs SELECT id, %s, %s, 'rr', %s, false FROM beds",
            [RUN, start, BEGUN_MIN - 1],
        )
        with conn.cursor().copy("COPY epochs FROM STDIN") as copy:
            for gateway in gateways:
                for minute in range(BEGUN_MIN):
                    at, message = start + minute * MINUTE, gateway.message(minute)
                    row = (gateway.bed_id, at, RUN, minute, at, "ok", 60, 14)
                    copy.write_row((*row, message.SerializeToString()))
    return gateways


def start_gateway(release, url, pods, webhook):
    [token] = enrol_as_released(url, ["real"], datetime.now(UTC), webhook, {})
    samples = simulate(Scenario(minutes=LONGEST_MIN, rate_hz=RATE_HZ)).recording().samples
    board = pods.stack.enter_context(Plugged(pods.folder / "board", wires.packets("text", samples)))
    settings = {"edge_server": f"{LOOPBACK}:{pods.ingest.port}", "edge_token": token}
    settings |= {"edge_port": board.path, "edge_sensor": "ecg", "edge_spool": pods.folder / "spool"}
    gateway = release.start(["edge", "run"], settings, pods.folder / "gateway.log")
    pods.stack.callback(gateway.stop)
    return gateway


def run(url, folder, stack):
    old, new = Release("0.1.0", folder), Release(None, folder)
    [(epochs, size)] = ask(
        url,
        """
        SELECT sum(newest_minute + 1), pg_size_pretty(pg_database_size(current_database()))
        FROM runs
        """,
    )
    print(f"{epochs:,} epochs and as many verdicts, {size}")
    pods, webhook = Pods(url, folder, stack), stack.enter_context(webhook_receiver(id))
    channel = stack.enter_context(open_channel(f"{LOOPBACK}:{pods.ingest.port}"))
    load = Load(begin_nights(url, webhook), IngestServiceStub(channel))
    pods.roll(old)
    gateway = start_gateway(old, url, pods, webhook)

    def real_minutes():
        gateway.check()
        rows = ask(url, "SELECT run, minute FROM epochs WHERE bed_id = 'real' ORDER BY minute")
        assert rows == [(rows[0][0], minute) for minute in range(len(rows))], rows
        return len(rows)

    def until_its_next_minute():
        before = real_minutes()
        while real_minutes() == before:
            assert load.is_alive()
            time.sleep(1)

    def migrate():
        with Database(url):
            pass

    def roll_back():
        pods.roll(old, SERVICES[::-1])
        script = [program(url, "psql"), "-f", ROOT / "deploy/back-to-0.1.0.sql", url]
        subprocess.run(script, check=True, stdout=subprocess.DEVNULL)

    phases = {
        "release 0.1.0": until_its_next_minute,
        "the migration": migrate,
        "release 0.1.0, migrated": until_its_next_minute,
        "replacing the services": lambda: pods.roll(new),
        "this release": until_its_next_minute,
        "rolling back": roll_back,
        "release 0.1.0 again": until_its_next_minute,
    }
    load.phase, taken_s = next(iter(phases)), {}
    load.start()
    stack.callback(load.stop)
    for load.phase, step in phases.items():
        began_s = time.monotonic()
        step()
        taken_s[load.phase] = time.monotonic() - began_s
    load.stop()
    taken = {(bed_id, minute) for bed_id, minute, call in load.sent if is_taken(call)}
    wait_until(lambda: not ask(url, "SELECT FROM arrivals UNION SELECT FROM changed_nights"), 600)
    for phase, seconds in taken_s.items():
        calls = load.calls[phase]
        print(
            f"{phase}: {seconds:.2f} s, {len(calls)} uploads, {sum(not ok for _, ok in calls)} "
            f"failed, the slowest {max(calls, default=[0])[0]:.2f} s"
        )
    since = load.gateways[0].start
    stored = ask(url, "SELECT bed_id, minute FROM epochs WHERE starts_at >= %s", since)
    [(verdicts,)] = ask(url, "SELECT count(*) FROM verdicts WHERE starts_at >= %s", since)
    lost = taken - set(stored)
    print(f"acknowledged: {len(taken)}, lost: {len(lost)}, verdicts: {verdicts}")
    warnings = gateway.log.read_text().count('"level": "warning"')
    print(f"the gateway: {real_minutes()} minutes in one unbroken run, {warnings} warnings")
    for log in pods.logs:
        if errors := [line for line in log.read_text().splitlines() if "Traceback" in line]:
            print(f"{log.stem}: {len(errors)} errors, the first ending {errors[0][-200:]}")
    assert taken, "no upload was taken"
    assert not lost, lost


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=1000)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--seed-only", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bedside-")))
        url = stack.enter_context(embedded_postgres((options.folder or folder) / "postgres"))
        if ask(url, "SELECT to_regclass('beds')") == [(None,)]:
            seed(url, datetime.now(UTC), options.beds, options.days)
        if ask(url, "SELECT FROM runs WHERE run = %s LIMIT 1", RUN):
            parser.error(f"The database in {options.folder} has been through a run already.")
        if not options.seed_only:
            run(url, folder, stack)


if __name__ == "__main__":
    main()
