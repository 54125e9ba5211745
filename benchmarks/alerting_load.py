"""What a bed's minute costs alerting, with and without bringing its whole night up to date.

The fleet is made up, in SQL: every bed is six hours into its night, and a third of them go in and
out of apnea. The cost is the CPU time of this process and of PostgreSQL.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil
from psycopg import ClientCursor

from bedside_models.bundle import load_spec
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_services.alerting.evaluator import Evaluator
from bedside_services.alerting.scheduler import Scheduler
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres

EVENING = datetime(2026, 1, 10, 22, tzinfo=UTC)
SLEPT_MIN = 360
MEASURED_MIN = 5
MORNING_MIN = 600
FLEET = 10_000

BEDS_SQL = """
INSERT INTO beds (id, name, time_zone, waveform_opt_in, simulated, created_at)
    SELECT n, n, 'UTC', false, true, %(start)s FROM generate_series(1, %(beds)s) n;
INSERT INTO contacts (bed_id, name, level, route)
    SELECT id, 'Carer', 1, '[["email", "carer@example.org"]]' FROM beds;
"""
MINUTES_SQL = """
CREATE TEMP TABLE new ON COMMIT DROP AS
    SELECT id, minute, %(start)s + make_interval(mins => minute) AS starts_at,
           id::int %% 3 = 0 AND (minute + id::int) %% 240 < 120 AS apnea
    FROM generate_series(%(first)s, %(last)s) minute, beds ORDER BY minute;
INSERT INTO epochs (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, message)
    SELECT id, starts_at, 'run', minute, starts_at, 'ok', 60, '' FROM new;
INSERT INTO verdicts (bed_id, starts_at, run, task, shadow, model, version, probability, positive,
                      pauses, scored_at)
    SELECT id, starts_at, 'run', 'apnea', false, %(model)s, %(version)s, 0.02 + 0.96 * apnea::int,
           apnea, '[]', starts_at FROM new;
INSERT INTO changed_nights (bed_id, night, since)
    SELECT id, %(start)s::date, min(starts_at) FROM new GROUP BY id;
"""


class Fleet:
    def __init__(self, database: Database, beds: int) -> None:
        self.database = database
        self.beds = beds
        self.minutes = 0
        spec = load_spec(DEFAULT_MODELS[Task.APNEA])
        self._values = {"beds": beds, "start": EVENING, "model": spec.name, "version": spec.version}
        with database.transaction() as conn:
            save_spec(conn, spec)
            ClientCursor(conn).execute(BEDS_SQL, self._values)

    def clock(self) -> datetime:
        return EVENING + timedelta(minutes=self.minutes)

    def sleep(self, minutes: int) -> None:
        span = {"first": self.minutes, "last": self.minutes + minutes - 1}
        with self.database.transaction() as conn:
            ClientCursor(conn).execute(MINUTES_SQL, self._values | span)
        self.minutes += minutes

    def cost_ms(self, step: Callable[[], bool]) -> float:
        """A bed's share of calling `step` until it finds no work."""
        before_s = self._cpu_s()
        while step():
            pass
        return 1000 * (self._cpu_s() - before_s) / self.beds

    def _cpu_s(self) -> float:
        with self.database.transaction() as conn:
            backends = conn.execute(
                "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend'"
            ).fetchall()
        used_s = (sum(psutil.Process(pid).cpu_times()[:2]) for (pid,) in backends)
        return time.process_time() + sum(used_s)


def measure(fleet: Fleet) -> None:
    newest = Evaluator(fleet.database, fleet.clock, None, refreshes_per_s=0)
    whole = Evaluator(fleet.database, fleet.clock, None, refreshes_per_s=fleet.beds)
    fleet.sleep(SLEPT_MIN)
    with fleet.database.transaction() as conn:
        conn.execute("ANALYZE")
    fleet.cost_ms(whole.step)
    print(f"| path | CPU a bed, ms | cores for {FLEET:,} beds a minute |\n|---|---|---|")
    for name, watcher, minutes in (
        ("newest first", newest, MEASURED_MIN),
        ("newest first, and then the whole night", whole, 1),
    ):
        cost_ms = 0.0
        for _ in range(minutes):
            fleet.sleep(1)
            cost_ms += fleet.cost_ms(watcher.step) / minutes
        print(f"| {name} | {cost_ms:.2f} | {FLEET * cost_ms / 60_000:.2f} |")
    fleet.minutes = MORNING_MIN
    cost_ms = fleet.cost_ms(Scheduler(fleet.database, fleet.clock, None).step)
    print(f"| the morning's notices | {cost_ms:.2f} | once a day |")
    with fleet.database.transaction() as conn:
        print(
            "\nRaised:",
            dict(conn.execute("SELECT kind, count(*) FROM alerts GROUP BY 1").fetchall()),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=1000)
    beds = parser.parse_args().beds
    with (
        tempfile.TemporaryDirectory(prefix="bedside-bench-") as folder,
        embedded_postgres(Path(folder) / "postgres") as url,
        Database(url) as database,
    ):
        measure(Fleet(database, beds))


if __name__ == "__main__":
    main()
