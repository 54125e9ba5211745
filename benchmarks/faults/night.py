"""The beds' side of the night: what they send, and when each fault strikes."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count

import grpc

from bedside_proto.epoch import MAX_UPLOAD_EPOCHS
from benchmarks.faults import strikes
from benchmarks.gateways import MINUTE, Gateway, Sleeper
from benchmarks.month import enrol_as_released
from benchmarks.outages import wait_until

START = datetime(2026, 1, 13, 23, tzinfo=UTC)
NIGHT_MIN = 110
# A restart of seconds is many minutes on the run's clock. The alerts behind it must stay due.
RULES = {"late_after_min": 120}
RETURN_MINUTE = 70  # after the last fault, the beds that were away come back
PATIENCE_S = 3600
FLOOD_EVERY_S = 0.05
UNSENT = "deliveries WHERE state IN ('pending', 'sending')"


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    live_beds: int = 100
    returning_beds: int = 1000
    backlog_min: int = 360
    tick_s: float = 5.0  # real seconds for a minute of the night
    inference_down_min: int = 24
    outage_s: float = 10.0  # the least that a backup, a silence or the wait at a standby lasts
    time_outs_s: int = 0  # in place of the services' own, for idle transactions and silence


class Night:
    def __init__(self, plan, cloud, webhook):
        self.plan, self.cloud, self.random = plan, cloud, random.Random(plan.seed)
        tonight = [Sleeper(plan.seed + n, 70 * (n % 2), NIGHT_MIN) for n in range(6)]
        earlier = [Sleeper(plan.seed + n, 25 * n, plan.backlog_min) for n in range(3)]
        yesterday = START - timedelta(days=1)

        def gateways(name, number, sleepers, start):
            ids = [f"{name}-{n}" for n in range(number)]
            tokens = enrol_as_released(cloud.url, ids, start, webhook, RULES)
            return [
                Gateway(ids[n], tokens[n], sleepers[n % len(sleepers)], start)
                for n in range(number)
            ]

        self.live = gateways("live", plan.live_beds, tonight, START)
        self.returning = gateways("back", plan.returning_beds, earlier, yesterday)
        [self.rogue] = gateways("rogue", 1, tonight, yesterday)
        self.calls, self.live_waits_s, self.over = Counter(), [], threading.Event()
        self.recoveries_s, self.flood_turns = {}, threading.Semaphore(0)

    def play(self):
        schedule = self.schedule()
        with ThreadPoolExecutor(64) as pool:
            jobs = []
            try:
                for minute in range(NIGHT_MIN):
                    jobs += self.tick(minute, schedule.get(minute, Night.send_and_settle), pool)
                while not self.has_sent_all():
                    pass
                for job in jobs[1:]:
                    job.result()
            finally:
                self.over.set()
                self.flood_turns.release()
                self.cloud.thaw()
            jobs[0].result()
        while self.waiting("arrivals", "changed_nights", UNSENT):
            self.cloud.check()
            time.sleep(0.5)

    def schedule(self):
        """What strikes in which minute. The upgrade comes first, and the failover last."""
        victims = ["ingest", "scoring", "alerting", "control", "portal", "postgres", "inference"]
        lasting = [partial(strikes.vanish, service=service) for service in strikes.TRAPS]
        lasting += [strikes.silence, strikes.renew_certificates]
        self.random.shuffle(victims)
        self.random.shuffle(lasting)
        schedule, minute = {0: strikes.upgrade_during_backup}, 5
        for victim in victims:
            schedule[minute] = partial(strikes.kill, victim=victim)
            if victim == "inference":
                minute += self.plan.inference_down_min
                schedule[minute] = strikes.bring_back_inference
            minute += 3
        for strike in (*lasting, strikes.fail_over):
            schedule[minute] = strike
            minute += 2
        assert minute <= RETURN_MINUTE, "inference is down for too long"
        return schedule

    def tick(self, minute, send, pool):
        began_s = time.monotonic()
        self.cloud.clock.set(START + (minute + 1) * MINUTE)
        for gateway in self.live:
            gateway.spool += [minute] * (minute < len(gateway.sleeper.messages))
        self.flood_turns.release(max(1, round(self.plan.tick_s / FLOOD_EVERY_S)))
        send(self)
        jobs = [pool.submit(self.flood)] if minute == 0 else []
        if minute == RETURN_MINUTE:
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

    def send_and_settle(self):
        self.settle(self.send_live())

    def has_sent_all(self):
        self.send_and_settle()
        return not any(gateway.spool for gateway in self.live)

    def send_live(self):
        """Some beds hold a minute back, some repeat an old one, and none keeps the order."""
        calls = []
        for gateway in self.live:
            minutes = [minute for minute in gateway.spool if self.random.random() > 0.1]
            if minutes and self.random.random() < 0.2:
                minutes.append(self.random.randint(0, min(gateway.spool)))
            self.random.shuffle(minutes)
            messages = [gateway.message(minute) for minute in minutes]
            calls.append((gateway, minutes, gateway.send(self.cloud.any_ingest(), messages)))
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
                    call = gateway.send(
                        self.cloud.any_ingest(), [gateway.message(m) for m in minutes]
                    )
                    if not self.settle([(gateway, minutes, call)]):
                        self.over.wait(random.uniform(0.5, 4))

    def flood(self):
        """One bed sends without pause, and each of its runs holds absurd and malformed epochs."""
        for number in count():
            self.flood_turns.acquire()
            messages = [self.rogue.message(minute) for minute in range(30)]
            for message in messages:
                message.run = f"flood-{number}"
            messages[10].beat_ticks[:] = [1] * 400
            messages[11].features.update(dict.fromkeys(messages[11].features, 3e38))
            messages[12].duration_ms = 0
            call = self.rogue.send(self.cloud.any_ingest(), messages)
            self.calls[f"rogue {call.code().name}"] += 1
            if self.over.wait(FLOOD_EVERY_S):
                return

    def wait_for_live(self):
        wait_until(lambda: not self.waiting("arrivals WHERE NOT backlog"), PATIENCE_S)

    def waiting(self, *queues):
        [(found,)] = self.query(
            f"SELECT {' OR '.join(f'EXISTS (SELECT FROM {q})' for q in queues)}"
        )
        return found

    def query(self, sql, *values):
        return self.cloud.ask(sql, *values)
