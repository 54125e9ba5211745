"""How long the portal's pages take with a large fleet, beside a small one.

A real portal and PostgreSQL answer over loopback. The fleet is made up, in SQL: every bed has a
summary and a morning message for each night, and a third have an unanswered alert each night. Every
bed has its last ten minutes, and the bed whose pages are opened has a simulated night of epochs.
"""

import argparse
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

import httpx
import psutil
from psycopg import ClientCursor

from bedside.local.processes import ServiceProcess
from bedside_edge.pipeline import recording_epochs
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_spec
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_proto.epoch import to_message
from bedside_services.portal.links import demo_link
from bedside_services.portal.paging import PAGE_SIZE
from bedside_services.runtime.clock import ShiftedClock
from bedside_services.store.minutes.epochs import add_epochs
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.postgres.embedded import embedded_postgres

TARGET_MS = 300
SMALL_FLEET = 100
NIGHT_MIN = 480
NOW = datetime(2026, 1, 11, 6, tzinfo=UTC)

PAGES = {
    "fleet": "/",
    "fleet, last page": "/?page={last_page}",
    "fleet, search": "/?q=room+7",
    "fleet, alerts waiting": "/?show=alerts",
    "bed": "/beds/bed-3",
    "night report": "/beds/bed-3/nights/2026-01-10",
    "alerts": "/alerts",
    "alerts, waiting": "/alerts?show=waiting",
    "rollout": "/rollouts/1",
}

FLEET_SQL = """
CREATE TEMP TABLE numbered ON COMMIT DROP AS
    SELECT n, 'bed-' || n AS id FROM generate_series(1, %(beds)s) n;
INSERT INTO beds (id, name, time_zone, waveform_opt_in, simulated, created_at, last_seen_at)
    SELECT id, 'Bedroom ' || n, 'UTC', false, true, %(now)s,
           %(now)s - CASE WHEN n %% 50 = 0 THEN interval '1 day' ELSE '0' END FROM numbered;
INSERT INTO nights (bed_id, night, ahi, ahi_low, ahi_high, severity, recorded_minutes,
                    signal_minutes, scored_minutes, final)
    SELECT id, %(now)s::date - back, ahi, ahi * 0.7, ahi * 1.3,
           (ARRAY['normal', 'mild', 'moderate', 'severe'])[1 + width_bucket(ahi, ARRAY[5, 15, 30])],
           480, 480, 480, back > 1
    FROM generate_series(%(nights)s, 1, -1) back, numbered, mod(n * 7 + back, 50) ahi ORDER BY 2;
INSERT INTO alerts (bed_id, night, kind, at, since, prolonged, late, facts, wants_ack)
    SELECT id, at::date - 1, kind, at, at, false, false, '{}', kind = 'sustained_apnea'
    FROM generate_series(%(nights)s - 1, 0, -1) back, numbered,
         unnest(ARRAY['sustained_apnea', 'morning_summary']) kind,
         LATERAL (SELECT %(now)s - make_interval(days => back, secs => n) AS at) moment
    WHERE kind = 'morning_summary' OR n %% 3 = 0 ORDER BY at;
INSERT INTO deliveries (bed_id, alert_id, contact, level, purpose, priority, route, channel,
                        address, state, created_at)
    SELECT bed_id, id, 'Night nurse', 1, 'alert', 0, '[["sms", "+12025550143"]]', 'sms',
           '+12025550143', 'delivered', at FROM alerts WHERE at > %(now)s - interval '7 days';
INSERT INTO attempts (delivery_id, channel, address, at, outcome)
    SELECT id, channel, address, created_at, state FROM deliveries;
INSERT INTO epochs (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, message)
    SELECT id, %(now)s - make_interval(mins => back), 'run', 10 - back, %(now)s, 'ok', 60, ''
    FROM generate_series(10, 1, -1) back, numbered WHERE n <> 3;
INSERT INTO verdicts (bed_id, starts_at, run, task, shadow, model, version, probability, positive,
                      pauses, scored_at)
    SELECT bed_id, starts_at, run, 'apnea', false, %(model)s, %(version)s,
           0.1 + 0.8 * (minute %% 90 > 30)::int, minute %% 90 > 30, '[]', %(now)s FROM epochs;
INSERT INTO rollouts (task, model, version, stable_model, stable_version, state, percent, limits,
                      look_ahead_min, started_at, bundle_key)
    VALUES ('apnea', 'next', '1', %(model)s, %(version)s, 'running', 0, '{}', 5, %(now)s, '');
INSERT INTO rollout_nights (rollout_id, bed_id, night, live, candidate_asked, candidate_failed,
                            stable_asked, stable_failed, paired, agreed, candidate_positive,
                            stable_positive, candidate_alerts, stable_alerts)
    SELECT 1, id, %(now)s::date - back, false, 480, 0, 480, 0, 480, 400 + n %% 70, n %% 200,
           n %% 190, (n %% 4 = 0)::int, (n %% 3 = 0)::int
    FROM generate_series(1, 7) back, numbered;
"""


def fill(conn: Connection, beds: int, nights: int) -> None:
    scenario = Scenario(minutes=NIGHT_MIN, rate_hz=100, ahi=40, seed=1)
    start = NOW - timedelta(minutes=NIGHT_MIN)
    spec = load_spec(DEFAULT_MODELS[Task.APNEA])
    save_spec(conn, spec)
    conn.execute("SET LOCAL session_replication_role = replica")  # skips checks of foreign keys
    epochs = recording_epochs(simulate(scenario).recording(), start=start)
    add_epochs(conn, {"bed-3": [(e, to_message(e).SerializeToString()) for e in epochs]}, NOW)
    values = {"beds": beds, "nights": nights, "now": NOW}
    ClientCursor(conn).execute(FLEET_SQL, values | {"model": spec.name, "version": spec.version})
    conn.execute("ANALYZE")


def cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def measure(beds: int, nights: int, repeats: int) -> dict[str, tuple[float, float, float]]:
    """Each page's median and slowest time, and its CPU time in the portal and PostgreSQL, in ms."""
    with (
        tempfile.TemporaryDirectory(prefix="bedside-bench-") as folder,
        embedded_postgres(Path(folder) / "postgres") as url,
        Database(url) as database,
    ):
        with database.transaction() as conn:
            fill(conn, beds, nights)
            link = demo_link(conn, "")
        clock = ShiftedClock(Path(folder) / "clock")
        clock.set(NOW)
        settings = {"database_url": url, "clock_file": clock.file}
        portal = ServiceProcess("portal", settings, Path(folder) / "portal.log")
        try:
            portal.wait_until_ready()
            with httpx.Client(base_url=f"http://{portal.address}", trust_env=False) as client:
                client.get(link)
                results = {}
                for name, pattern in PAGES.items():
                    path = pattern.format(last_page=-(-beds // PAGE_SIZE))
                    client.get(path).raise_for_status()  # compiles its template
                    with database.transaction() as conn:
                        backends = conn.execute(
                            "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend'"
                        ).fetchall()
                    working = [psutil.Process(pid) for (pid,) in [*backends, (portal.process.pid,)]]
                    before_s, times_ms = cpu_s(working), []
                    for _ in range(repeats):
                        started_s = time.perf_counter()
                        client.get(path).raise_for_status()
                        times_ms.append(1000 * (time.perf_counter() - started_s))
                    cpu_ms = 1000 * (cpu_s(working) - before_s) / repeats
                    results[name] = median(times_ms), max(times_ms), cpu_ms
                return results
        finally:
            portal.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=10_000)
    parser.add_argument("--nights", type=int, default=30)
    parser.add_argument("--repeats", type=int, default=20)
    options = parser.parse_args()
    small = measure(SMALL_FLEET, options.nights, options.repeats)
    large = measure(options.beds, options.nights, options.repeats)
    print(f"{options.nights} nights a bed; milliseconds; the target is {TARGET_MS}")
    print(f"{'':24}{f'{SMALL_FLEET} beds':>10}{f'{options.beds:,} beds':>14}")
    print(f"{'page':24}{'median':>10}{'median':>14}{'slowest':>10}{'CPU':>8}")
    for name, (median_ms, slowest_ms, cpu_ms) in large.items():
        print(f"{name:24}{small[name][0]:10.0f}{median_ms:14.0f}{slowest_ms:10.0f}{cpu_ms:8.0f}")
    print(f"load average {psutil.getloadavg()[0]:.1f} on {psutil.cpu_count()} cores")


if __name__ == "__main__":
    main()
