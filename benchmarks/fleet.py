"""A fleet in real time: python -m benchmarks.fleet [--beds 10000] [--minutes 10]

Every service, PostgreSQL and this load generator share the machine. Each bed has its own token,
is hours into its night, and sends an epoch a minute. The load is open-loop: delays count from
when an epoch was due to be sent, to the commit of the verdict whose look-ahead it completes.
"""

import argparse
import asyncio
import secrets
import threading
import time
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import cycle, product
from pathlib import Path

import grpc
import numpy as np
import psutil
import psycopg
import yaml

from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from bedside_proto.channels import bearer
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_services.ingest.housekeeping import Housekeeper
from bedside_services.rules.calendar import Calendar, night_of
from benchmarks.gateways import BUNDLE, MINUTE, RUN, Sleeper, connections, enrol
from tests.cloud import query, wait_for

AHIS = (0, 1, 0, 2, 3, 8, 12, 20, 35, 55)  # a fleet in which one bed in five is severe
AFTER = BUNDLE.spec.context_after_min
FIRST_MINUTE_END = datetime(2026, 1, 14, 3, tzinfo=UTC)
TICK_S = 0.02  # calls may leave this late, to spare wake-ups; it counts in their delay
CHART_VALUES = Path(__file__).parents[1] / "deploy/helm/bedside/values.yaml"


def use_chart_settings(cloud):
    """PostgreSQL gets the memory and the log size that the chart gives it."""
    settings = yaml.safe_load(CHART_VALUES.read_text())["postgres"]["settings"]
    with psycopg.connect(cloud.database.url, autocommit=True) as conn:
        for name, value in settings.items():
            conn.execute(f"ALTER SYSTEM SET {name} = '{value}'")
    cloud.restart_postgres()


def seed_history(conn, gateways, sleepers, minutes):
    """The night so far, written straight to the tables: sending it would take hours."""
    conn.execute("SET LOCAL session_replication_role = replica")  # no foreign key checks
    conn.execute(
        """
        CREATE TEMP TABLE sleepers (sleeper int, minute int, message bytea, probability float8,
                                    positive bool) ON COMMIT DROP;
        CREATE TEMP TABLE sleeping (bed_id text, sleeper int, start timestamptz) ON COMMIT DROP
        """
    )
    with conn.cursor().copy("COPY sleepers FROM STDIN") as copy:
        for number, sleeper in enumerate(sleepers):
            for minute, verdict in enumerate(sleeper.verdicts[:minutes]):
                message = sleeper.messages[minute].SerializeToString()
                copy.write_row((number, minute, message, verdict.probability, verdict.positive))
    with conn.cursor().copy("COPY sleeping FROM STDIN") as copy:
        for gateway in gateways:
            copy.write_row((gateway.bed_id, sleepers.index(gateway.sleeper), gateway.start))
    # In order of time, as they would have come: a bed's minutes then lie on different pages.
    rows = """
        FROM sleepers JOIN sleeping USING (sleeper),
        LATERAL (SELECT start + minute * interval '1 minute') AS moment (at)
        WHERE minute < %(end)s ORDER BY minute
    """
    spec = BUNDLE.spec
    values = {"run": RUN, "model": spec.name, "version": spec.version, "end": minutes}
    conn.execute(
        f"""
        INSERT INTO epochs (bed_id, starts_at, run, minute, received_at, state, message)
        SELECT bed_id, at, %(run)s, minute, at, 'ok', message {rows}
        """,
        values,
    )
    conn.execute(
        f"""
        INSERT INTO verdicts (bed_id, starts_at, run, task, shadow, model, version, probability,
                              positive, pauses, scored_at)
        SELECT bed_id, at, %(run)s, 'apnea', false, %(model)s, %(version)s, probability, positive,
               '[]', at {rows}
        """,
        values | {"end": minutes - AFTER},
    )
    conn.execute(
        "INSERT INTO runs SELECT bed_id, %(run)s, start, 'rr', %(end)s - 1, false FROM sleeping",
        values,
    )
    # Scoring takes the time of a minute that it scores from its message, so those get their own.
    conn.cursor().executemany(
        "UPDATE epochs SET message = %s WHERE bed_id = %s AND starts_at = %s",
        (
            (g.message(minute).SerializeToString(), g.bed_id, g.start + minute * MINUTE)
            for g in gateways
            for minute in range(minutes - AFTER, minutes)
        ),
    )
    values["night"] = night_of(FIRST_MINUTE_END, UTC)
    values["since"], values["until"] = Calendar(UTC).bounds(values["night"])
    for rest in (
        "changed_nights (bed_id, night) SELECT bed_id, %(night)s",
        "look_ahead_waits SELECT bed_id, %(run)s, %(end)s - 1, %(until)s",
        "night_arms SELECT bed_id, %(night)s, 'apnea', %(since)s, %(until)s, NULL, true, start",
    ):
        conn.execute(f"INSERT INTO {rest} FROM sleeping", values)


class Watch(threading.Thread):
    """Notes when each batch of verdicts commits, and how deep the queues are."""

    def __init__(self, cloud):
        super().__init__(daemon=True)
        self.cloud, self.commits_s, self.depths, self.done = cloud, [], [], False

    def run(self):
        with psycopg.connect(self.cloud.database.url, autocommit=True) as conn:
            conn.execute("LISTEN changed_nights")
            while not self.done:
                for _ in conn.notifies(timeout=5):
                    self.commits_s.append(self.cloud.clock().timestamp())
                count = "SELECT (SELECT count(*) FROM arrivals), count(*) FROM changed_nights"
                self.depths.append(conn.execute(count).fetchone())


def cpu_seconds(cloud, services):
    postmaster = int((cloud.folder / "postgres/postmaster.pid").read_text().split()[0])
    pids = {"PostgreSQL": postmaster} | {name: s.process.pid for name, s in services.items()}
    used = {"load generator": time.process_time()}
    for name, pid in pids.items():
        process = psutil.Process(pid)
        used[name] = sum(sum(p.cpu_times()[:4]) for p in [process, *process.children()])
    return used


def send_load(cloud, ingest, gateways, minutes):
    """Returns the count of each status. On asyncio, a call costs the machine least."""
    clock_ahead_s = cloud.clock().timestamp() - time.time()
    outcomes = Counter()

    async def send(stub, gateway, minute):
        request = UploadRequest(epochs=[gateway.message(minute)])
        try:
            await stub.Upload(request, metadata=bearer(gateway.token), timeout=60)
        except grpc.RpcError as error:
            outcomes[error.code().name] += 1
        else:
            outcomes["OK"] += 1

    async def send_all():
        stubs = cycle(connections(ingest.address, 100, grpc.aio))
        async with asyncio.TaskGroup() as calls:
            for minute, gateway in product(minutes, gateways):
                due = gateway.start + (minute + 1) * MINUTE
                if (early_s := due.timestamp() - clock_ahead_s - time.time()) > 0:
                    await asyncio.sleep(max(early_s, TICK_S))
                calls.create_task(send(next(stubs), gateway, minute))

    asyncio.run(send_all())
    return outcomes


def report_delays(conn, watch, history, sent, scorers):
    rows = conn.execute(
        """
        SELECT extract(epoch FROM starts_at + %(after)s)::float8,
               extract(epoch FROM scored_at)::float8
        FROM verdicts JOIN runs USING (bed_id, run) WHERE starts_at >= started_at + %(first)s
        """,
        {"after": (AFTER + 1) * MINUTE, "first": (history - AFTER) * MINUTE},
    ).fetchall()
    due_s, scored_s = np.array(rows).T
    # A commit does not say whose it is, so a verdict counts as stored after one for each replica.
    commits = np.searchsorted(watch.commits_s, scored_s) + scorers - 1
    delays_s = np.take(watch.commits_s, commits, mode="clip") - due_s
    p50, p99, worst = np.percentile(delays_s, [50, 99, 100], method="higher")
    print(f"verdicts: {len(rows):,} for {sent:,} epochs")
    assert len(rows) == sent, "the figures hold only if each epoch gave a verdict"
    print(f"epoch to stored verdict: median {p50:.3f} s, p99 {p99:.3f} s, worst {worst:.3f} s")


def report_size(conn):
    for table in ("epochs", "verdicts"):
        size = "SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree(%s)"
        [(size_bytes, count)] = conn.execute(f"SELECT ({size}), count(*) FROM {table}", [table])
        print(f"{table}: {size_bytes / count:.0f} bytes a minute, indexes included")


def main(beds, minutes, history, scorers):
    sleepers = [Sleeper(seed, ahi, history + minutes + 5) for seed, ahi in enumerate(AHIS * 3)]
    messages = []
    with webhook_receiver(messages.append) as webhook, local_cloud(FIRST_MINUTE_END) as cloud:
        use_chart_settings(cloud)
        Housekeeper(cloud.database, cloud.clock, None).step()
        first_start = FIRST_MINUTE_END - (history + 1) * MINUTE
        with cloud.database.transaction() as conn:
            gateways = [
                enrol(
                    conn,
                    f"bed-{n}",
                    sleepers[n % len(sleepers)],
                    first_start + n / beds * MINUTE,
                    webhook,
                )
                for n in range(beds)
            ]
            seed_history(conn, gateways, sleepers, history)
        with psycopg.connect(cloud.database.url, autocommit=True) as conn:
            conn.execute("VACUUM ANALYZE")
            conn.execute("CHECKPOINT")
        cloud.clock.set(FIRST_MINUTE_END - MINUTE)
        services = {name: cloud.serve(name) for name in ("inference", "ingest", "portal")}
        services |= {
            f"scoring {n + 1}": cloud.serve(
                "scoring", inference_address=services["inference"].address
            )
            for n in range(scorers)
        }
        services |= {
            "alerting": cloud.serve("alerting", webhook_secret=secrets.token_hex()),
            "control": cloud.serve("control", operator_token=secrets.token_hex()),
        }
        for service in services.values():
            service.wait_until_ready()
        # The alerts of the night so far would have gone out one by one, before now.
        unsent = "SELECT FROM changed_nights UNION SELECT FROM deliveries WHERE state = 'pending'"
        wait_for(lambda: not query(cloud.database, unsent), "the earlier alerts", 1800)
        messages.clear()

        cloud.clock.set(FIRST_MINUTE_END - timedelta(seconds=1))
        watch, before = Watch(cloud), cpu_seconds(cloud, services)
        watch.start()
        psutil.cpu_times_percent()
        outcomes = send_load(cloud, services["ingest"], gateways, range(history, history + minutes))
        after, depths = cpu_seconds(cloud, services), list(watch.depths)
        machine = psutil.cpu_times_percent()
        time.sleep(15)
        watch.done = True
        watch.join()
        cloud.check()

        print(f"{beds:,} beds for {minutes} minutes, {BUNDLE.spec.name}; calls: {dict(outcomes)}")
        idle = machine.idle + machine.iowait
        print(f"the machine: {idle:.0f}% idle, {machine.steal:.0f}% taken by its host")
        print(f"webhook messages: {len(messages):,}")
        for name, queue in zip(("scoring", "alerting"), np.array(depths).T, strict=True):
            deepest = [int(part.max()) for part in np.array_split(queue, minutes)]
            print(f"{name}'s deepest queue in each minute: {deepest}")
        with cloud.database.transaction() as conn:
            report_delays(conn, watch, history, beds * minutes, scorers)
            report_size(conn)
        for name in after:
            used_s = after[name] - before[name]
            print(
                f"{name:15} {used_s / (60 * minutes):6.1%} of a core, "
                f"{1000 * used_s / (beds * minutes):.2f} ms an epoch"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=10_000)
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--history", type=int, default=180, help="minutes of the night so far")
    parser.add_argument("--scorers", type=int, default=2, help="replicas; the chart starts two")
    main(**vars(parser.parse_args()))
