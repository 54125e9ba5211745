"""A seeded night of faults under load: python -m benchmarks.faults [--seed 0]

It exits with an error unless nothing was lost, doubled or scored wrongly. The short form is
tests/system/test_faults.py.
"""

import argparse
import os
import random
import secrets
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count

import grpc
import psycopg

from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from bedside_models.night.minute import Minute, Timeline
from bedside_proto.epoch import MAX_UPLOAD_EPOCHS, State
from bedside_services.rules.evaluate import night_alerts
from benchmarks.gateways import MINUTE, Sleeper, connections, enrol

START = datetime(2026, 1, 13, 23, tzinfo=UTC)
NIGHT_MIN = 110
# A restart of seconds is many minutes on the run's clock. The alerts behind it must stay due.
RULES = {"late_after_min": 120}
RETURN_MINUTE = 70  # after the last fault, the beds that were away come back
PATIENCE_S = 3600


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    live_beds: int = 100
    returning_beds: int = 1000
    backlog_min: int = 360
    tick_s: float = 5.0  # real seconds for a minute of the night
    inference_down_min: int = 24


class Night:
    def __init__(self, plan, cloud, webhook):
        self.plan, self.cloud, self.random = plan, cloud, random.Random(plan.seed)
        self.services = {name: cloud.serve(name) for name in ("inference", "portal")}
        inference = self.services["inference"].address
        self.services |= {
            "ingest": cloud.serve("ingest", bed_burst_epochs=1000),
            "scoring": cloud.serve("scoring", inference_address=inference),
            "alerting": cloud.serve("alerting", webhook_secret=secrets.token_hex(), send_lease_s=3),
            "control": cloud.serve("control", operator_token=secrets.token_hex()),
        }
        tonight = [Sleeper(plan.seed + n, 70 * (n % 2), NIGHT_MIN) for n in range(6)]
        earlier = [Sleeper(plan.seed + n, 25 * n, plan.backlog_min) for n in range(3)]
        yesterday = START - timedelta(days=1)
        with cloud.database.transaction() as conn:
            self.live = [
                enrol(conn, f"live-{n}", tonight[n % 6], START, webhook, rules=RULES)
                for n in range(plan.live_beds)
            ]
            self.returning = [
                enrol(conn, f"back-{n}", earlier[n % 3], yesterday, webhook, rules=RULES)
                for n in range(plan.returning_beds)
            ]
            self.rogue = enrol(conn, "rogue", tonight[0], yesterday, webhook)
        self.stubs = connections(self.services["ingest"].address, 8)
        self.calls, self.live_waits_s, self.over = Counter(), [], threading.Event()
        self.wait_until_ready()

    def wait_until_ready(self):
        for service in self.services.values():
            service.wait_until_ready()

    def play(self):
        faults = ["ingest", "scoring", "alerting", "control", "portal", "postgres", "inference"]
        self.random.shuffle(faults)
        schedule, minute = {}, 5
        for victim in faults:
            schedule[minute] = victim
            minute += self.plan.inference_down_min + 1 if victim == "inference" else 6
        with ThreadPoolExecutor(64) as pool:
            jobs = [pool.submit(self.flood)]
            try:
                for minute in range(NIGHT_MIN):
                    jobs += self.tick(minute, schedule, pool)
                while any(gateway.spool for gateway in self.live):
                    self.settle(self.send_live())
                for job in jobs[1:]:
                    job.result()
            finally:
                self.over.set()
            jobs[0].result()
        while self.waiting(
            "arrivals", "changed_nights", "deliveries WHERE state IN ('pending', 'sending')"
        ):
            self.cloud.check()
            time.sleep(0.5)

    def tick(self, minute, schedule, pool):
        began_s = time.monotonic()
        self.cloud.clock.set(START + (minute + 1) * MINUTE)
        for gateway in self.live:
            gateway.spool += [minute] * (minute < len(gateway.sleeper.messages))
        calls = self.send_live()
        if victim := schedule.get(minute):
            time.sleep(self.random.uniform(0, 0.05))  # while those calls are at work
            self.strike(victim)
        if schedule.get(minute - self.plan.inference_down_min) == "inference":
            self.services["inference"].start()
        self.settle(calls)
        jobs = []
        if minute == RETURN_MINUTE:
            self.wait_until_ready()
            self.wait_for_live()
            for gateway in self.returning:
                gateway.spool = list(range(len(gateway.sleeper.messages)))
            jobs = [pool.submit(self.send_backlogs, self.returning[n::60]) for n in range(60)]
        elif minute > RETURN_MINUTE:
            self.wait_for_live()
            if self.waiting("arrivals WHERE backlog AND bed_id LIKE 'back-%'"):
                self.live_waits_s.append(time.monotonic() - began_s)
        time.sleep(max(0, began_s + self.plan.tick_s - time.monotonic()))
        return jobs

    def strike(self, victim):
        if victim == "postgres":  # its immediate shutdown: no checkpoint, so it must recover
            pid = int((self.cloud.folder / "postgres/postmaster.pid").read_text().split()[0])
            os.kill(pid, signal.SIGQUIT)
            self.cloud.restart_postgres()
            return
        self.services[victim].kill()
        if victim != "inference":
            self.services[victim].start()
            self.services[victim].wait_until_ready()

    def send_live(self):
        """Some beds hold a minute back, some repeat an old one, and none keeps the order."""
        calls = []
        for gateway in self.live:
            minutes = [minute for minute in gateway.spool if self.random.random() > 0.1]
            if minutes and self.random.random() < 0.2:
                minutes.append(self.random.randint(0, min(gateway.spool)))
            self.random.shuffle(minutes)
            messages = [gateway.message(minute) for minute in minutes]
            calls.append((gateway, minutes, gateway.send(self.random.choice(self.stubs), messages)))
        return calls

    def settle(self, calls):
        """A minute leaves its spool once it is acknowledged, and only then."""
        for gateway, minutes, call in calls:
            self.calls[call.code().name] += 1
            if call.code() == grpc.StatusCode.OK:
                assert not call.result().refused, call.result()
                gateway.spool = [minute for minute in gateway.spool if minute not in minutes]
        return all(call.code() == grpc.StatusCode.OK for *_, call in calls)

    def send_backlogs(self, gateways):
        while any(gateway.spool for gateway in gateways) and not self.over.is_set():
            for gateway in gateways:
                if minutes := gateway.spool[:MAX_UPLOAD_EPOCHS]:
                    call = gateway.send(self.stubs[0], [gateway.message(m) for m in minutes])
                    if not self.settle([(gateway, minutes, call)]):
                        self.over.wait(random.uniform(0.5, 4))

    def flood(self):
        """One bed sends without pause, and each of its runs holds absurd and malformed epochs."""
        for number in count():
            messages = [self.rogue.message(minute) for minute in range(30)]
            for message in messages:
                message.run = f"flood-{number}"
            messages[10].beat_ticks[:] = [1] * 400
            messages[11].features.update(dict.fromkeys(messages[11].features, 3e38))
            messages[12].duration_ms = 0
            self.calls[f"rogue {self.rogue.send(self.stubs[1], messages).code().name}"] += 1
            if self.over.wait(0.05):
                return

    def wait_for_live(self):
        deadline_s = time.monotonic() + PATIENCE_S
        while self.waiting("arrivals WHERE NOT backlog"):
            assert time.monotonic() < deadline_s, "live minutes are not being scored"
            time.sleep(0.1)

    def waiting(self, *queues):
        [(found,)] = self.query(
            f"SELECT {' OR '.join(f'EXISTS (SELECT FROM {q})' for q in queues)}"
        )
        return found

    def query(self, sql, *values):
        with psycopg.connect(self.cloud.database.url) as conn:
            return conn.execute(sql, values or None).fetchall()


def check_minutes(night):
    stored = dict(night.query("SELECT bed_id, array_agg(minute ORDER BY 1) FROM epochs GROUP BY 1"))
    scored = dict(
        night.query(
            "SELECT bed_id, array_agg(probability ORDER BY starts_at) FROM verdicts GROUP BY 1"
        )
    )
    for gateway in night.live + night.returning:
        offline = [verdict.probability for verdict in gateway.sleeper.verdicts]
        assert sorted(stored[gateway.bed_id]) == list(range(len(offline))), gateway.bed_id
        for live, wanted in zip(scored[gateway.bed_id], offline, strict=True):
            same = live == wanted if None in (live, wanted) else abs(live - wanted) <= 1e-5
            assert same, (gateway.bed_id, live, wanted)
    return sum(len(minutes) for bed_id, minutes in stored.items() if bed_id != "rogue")


def check_alerts(night, messages):
    """Each live bed is told as often as offline rules would tell it. A backlog wakes nobody."""
    raised = [m for m in messages if (m["kind"], m["event"]) == ("sustained_apnea", "raised")]
    told = Counter(bed_id for bed_id, _ in {(m["bed_id"], m["alert_id"]) for m in raised})
    due = Counter()
    for gateway in night.live:
        minutes = [Minute(State.OK, v.probability, v.positive) for v in gateway.sleeper.verdicts]
        due[gateway.bed_id] = len(night_alerts(Timeline(START, tuple(minutes))))
    assert told == due, (told - due, due - told)
    return due.total(), len(raised)


def run(plan):
    """Returns the run's figures, once its checks have passed."""
    messages = []
    with webhook_receiver(messages.append) as webhook, local_cloud(START) as cloud:
        night, began_s = Night(plan, cloud, webhook), time.monotonic()
        night.play()
        due, received = check_alerts(night, messages)
        return {
            "seconds": round(time.monotonic() - began_s),
            "calls": dict(night.calls),
            "minutes stored once, with the offline verdict": check_minutes(night),
            "alerts due": due,
            "alerts received, repeats included": received,
            "live rounds scored ahead of the backlog": len(night.live_waits_s),
            "slowest of those rounds, seconds": round(max(night.live_waits_s, default=0), 2),
        }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in vars(Plan()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    for name, figure in run(Plan(**vars(parser.parse_args()))).items():
        print(f"{name}: {figure}")
