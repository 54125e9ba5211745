"""Ten times the work beside one time the work: python -m benchmarks.scaling

A recording of 1 and of 10 nights is analysed. Then a night is stored, scored and read back, for a
bed that has 30 and 300 nights stored.
"""

import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

import bedside
from bedside.local.cloud import local_cloud
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_services.ingest.housekeeping import Housekeeper
from bedside_services.ingest.intake import take_in
from bedside_services.rules.calendar import night_of
from bedside_services.store.beds.records import find_bed
from bedside_services.store.nights.reports import load_report
from benchmarks.gateways import RUN, Sleeper, enrol

NIGHT_MIN = 480
START = datetime(2026, 1, 13, 23, tzinfo=UTC)
COPY_NIGHT = """
    CREATE TEMP TABLE night ON COMMIT DROP AS SELECT * FROM {table} WHERE run = '{run}';
    UPDATE night SET starts_at = starts_at + interval '{days} days', run = 'copy-{days}';
    INSERT INTO {table} SELECT * FROM night;
    DROP TABLE night
"""


def best_of(repeats, work):
    times_s = []
    for _ in range(repeats):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    return min(times_s)


def analyse(nights):
    recording = simulate(Scenario(minutes=NIGHT_MIN * nights, ahi=20)).recording()
    return best_of(3, lambda: bedside.analyze(recording))


def store_and_score(cloud, gateway, bed, days):
    messages = [gateway.message(minute) for minute in range(len(gateway.sleeper.messages))]
    for message in messages:
        message.run = f"new-{days}" if days else RUN
        message.start.seconds += days * 86_400
    with cloud.database.transaction() as conn:
        take_in(conn, bed, messages, cloud.clock())
    while True:
        with cloud.database.transaction() as conn:
            if not conn.execute("SELECT FROM arrivals LIMIT 1").rowcount:
                return load_report(conn, bed, night_of(START + timedelta(days=days), UTC))
        time.sleep(0.02)


def stored_nights(count):
    with local_cloud(START) as cloud:
        inference = cloud.serve("inference")
        for service in (inference, cloud.serve("scoring", inference_address=inference.address)):
            service.wait_until_ready()
        with cloud.database.transaction() as conn:
            gateway = enrol(conn, "bed", Sleeper(0, 20, NIGHT_MIN), START, "http://127.0.0.1/")
            bed = find_bed(conn, "bed")
        housekeeper = Housekeeper(cloud.database, cloud.clock, None)
        store_and_score(cloud, gateway, bed, 0)
        for days in range(1, count):
            cloud.clock.set(START + timedelta(days=days))
            housekeeper.step()
            with cloud.database.transaction() as conn:
                for table in ("epochs", "verdicts"):
                    conn.execute(COPY_NIGHT.format(table=table, run=RUN, days=days))
        later = iter(range(count, count + 3))
        return best_of(3, lambda: store_and_score(cloud, gateway, bed, next(later)))


def main():
    command = [sys.executable, "-m", "bedside", "--help"]
    help_s = best_of(10, lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"bedside --help: {help_s:.2f} s")
    for what, work, size in [("analysed", analyse, 1), ("already stored", stored_nights, 30)]:
        small_s, large_s = work(size), work(10 * size)
        print(
            f"nights {what}: {small_s:.2f} s for {size}, {large_s:.2f} s for {10 * size}; "
            f"{large_s / small_s:.1f} times"
        )


if __name__ == "__main__":
    main()
