"""A fleet in real time: python -m benchmarks.fleet [--beds 10000] [--beside 0.1.0]

Every service, PostgreSQL and the load generator share the machine. Each bed has its own token and
its own TLS connection, and sends what the agent sends. After the first minutes, which warm up,
come those that are measured. Then every replica of ingest restarts, and all beds reconnect at once.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import psutil
import psycopg

from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from benchmarks.fleet.beds import FIRST_MINUTE_END, MINUTE, SLEEPERS, make_beds, simulate_sleeper
from benchmarks.fleet.cloud import running_fleet
from benchmarks.fleet.measures import Sampler, cpu_seconds, delays_s, disk_bytes, largest_memory_mb

ON_TIME_S = 2


def sleep_until(fleet, minute):
    time.sleep(max(0, (FIRST_MINUTE_END + minute * MINUTE - fleet.clock()).total_seconds()))


def measure(fleet, beds, warm_up, minutes, after_restart):
    """Prints the figures, and returns the CPU an epoch."""
    total, epochs = warm_up + minutes + after_restart, beds * minutes
    with psycopg.connect(fleet.url, autocommit=True) as conn:
        sampler, disk = Sampler(fleet.url, fleet.clock), disk_bytes(conn)
        fleet.send(range(total))
        sleep_until(fleet, warm_up)
        before, told = cpu_seconds(fleet.pids()), len(fleet.messages)
        psutil.cpu_times_percent()
        sleep_until(fleet, warm_up + minutes)
        used, machine = cpu_seconds(fleet.pids()) - before, psutil.cpu_times_percent()
        memory_mb, told = largest_memory_mb(fleet.pids()), len(fleet.messages) - told
        if after_restart:
            time.sleep(ON_TIME_S)
            fleet.restart_ingest()
        calls = fleet.wait()
        fleet.wait_until_none("SELECT FROM arrivals")
        after_min = fleet.release.spec(DEFAULT_MODELS[Task.APNEA])["context_after_min"]
        due_s, late_s = delays_s(conn, total, after_min, fleet.clock().timestamp() - time.time())
        disk = disk_bytes(conn) - disk

    print(f"\n{fleet.release.name}: {beds:,} beds, {minutes} minutes; all calls: {calls}")
    idle = machine.idle + machine.iowait
    print(f"the machine: {idle:.0f}% idle, {machine.steal:.0f}% taken by its host")
    print(f"webhook messages: {told:,}")
    sampler.report()
    restart_s = 60 * (warm_up + minutes)
    steady_s = late_s[(due_s >= 60 * warm_up) & (due_s < restart_s)]
    p50, p99, worst = np.percentile(steady_s, [50, 99, 100], method="higher")
    print(f"epoch to stored verdict: median {p50:.2f} s, p99 {p99:.2f} s, worst {worst:.2f} s")
    if after_restart:
        report_restart(due_s - restart_s, late_s, 60 * after_restart)
    print("bytes a minute, indexes included:", {t: size // len(due_s) for t, size in disk.items()})
    for name, used_s in used.items():
        share, each_ms = used_s / (60 * minutes), 1000 * used_s / epochs
        print(
            f"{name:15} {share:6.1%} of a core {each_ms:5.2f} ms an epoch {memory_mb[name]:5.0f} MB"
        )
    each_ms = 1000 * (used.total() - used["load generator"]) / epochs
    print(f"all services and PostgreSQL: {each_ms:.2f} ms an epoch", flush=True)
    assert len(due_s) == beds * total, f"{len(due_s):,} verdicts for {beds * total:,} epochs"
    return each_ms


def report_restart(since_s, late_s, length_s):
    """It has recovered once 99% of every later five seconds' epochs are on time."""
    starts_s = np.arange(0, length_s, 5)
    slow_s = [
        start_s + 5
        for start_s in starts_s
        if np.mean(late_s[(since_s >= start_s) & (since_s < start_s + 5)] > ON_TIME_S) > 0.01
    ]
    over_s = max(slow_s, default=0)
    outcome = f"on time again after {over_s} s" if over_s < length_s else "still late at the end"
    print(f"after the restart: worst {late_s[since_s >= 0].max():.0f} s, {outcome}")


def main(beds, history, beside, **lengths):
    with ProcessPoolExecutor() as processes:
        simulate = partial(simulate_sleeper, minutes=history + sum(lengths.values()) + 1)
        sleepers = list(processes.map(simulate, range(len(SLEEPERS))))
    costs_ms = []
    for release in (None, beside) if beside else (None,):
        with running_fleet(release, make_beds(beds, history), sleepers) as fleet:
            costs_ms.append(measure(fleet, beds, **lengths))
    if beside:
        print(f"\nAn epoch costs {costs_ms[0] / costs_ms[1]:.2f} times what it does in {beside}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=10_000)
    parser.add_argument("--history", type=int, default=440, help="the longest night so far, min")
    parser.add_argument("--warm-up", type=int, default=1, help="minutes")
    parser.add_argument("--minutes", type=int, default=3, help="that are measured")
    parser.add_argument("--after-restart", type=int, default=2, help="minutes; 0 for no restart")
    parser.add_argument("--beside", metavar="RELEASE", help="a version or a commit to run next")
    main(**vars(parser.parse_args()))
