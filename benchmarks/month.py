"""A database in release 0.1.0's schema that holds a fleet's last month, written in SQL.

Each night repeats one simulated night's messages, so the rows have their real size.
"""

from datetime import timedelta

import psycopg
from psycopg.types.json import Jsonb

from bedside_services.store.beds.records import issue_token
from bedside_services.store.postgres import partitions
from bedside_services.store.postgres.schema import MIGRATIONS
from benchmarks.gateways import BUNDLE, Sleeper

NIGHT_MIN = 480
RELEASED_MIGRATIONS = 4

_NIGHTS = """
    INSERT INTO beds (id, name, time_zone, waveform_opt_in, simulated, created_at)
    SELECT 'old-' || lpad(n::text, 5, '0'), 'Bed ' || n, 'UTC', false, true, %(first)s
    FROM generate_series(1, %(beds)s) AS n;
    INSERT INTO runs
    SELECT id, 'night-' || n, %(first)s + n * interval '1 day', 'rr', %(minutes)s - 1, true
    FROM beds, generate_series(0, %(days)s - 1) AS n;
    INSERT INTO nights (bed_id, night, ahi, severity, recorded_minutes, scored_minutes, final)
    SELECT bed_id, started_at::date, 20, 'moderate', %(minutes)s, %(minutes)s, true FROM runs;
    INSERT INTO alerts (bed_id, night, kind, at, since, over_at, prolonged, late, facts, wants_ack)
    SELECT bed_id, started_at::date, 'sustained_apnea', started_at, started_at,
           started_at + interval '1 hour', false, true, '{}', false
    FROM runs
"""
_COLUMNS = {
    "epochs": "minute, starts_at, 'ok', 60, 14, message",
    "verdicts": "'apnea', false, %(model)s, %(version)s, 0.1, false, '[]', starts_at",
}
_WEEK = """
    CREATE TABLE {table}_{week:%Y%m%d} (LIKE {table});
    INSERT INTO {table}_{week:%Y%m%d} SELECT bed_id, starts_at, run, {columns}
    FROM (SELECT * FROM runs ORDER BY bed_id, started_at) AS runs, one_night,
         LATERAL (SELECT started_at + minute * interval '1 minute') AS m (starts_at)
    WHERE started_at >= %(since)s AND started_at < %(until)s;
    ALTER TABLE {table} ATTACH PARTITION {table}_{week:%Y%m%d}
    FOR VALUES FROM (%(since)s) TO (%(until)s)
"""


def released_schema(conn):
    """As release 0.1.0 leaves an empty database."""
    conn.execute(
        """
        CREATE TABLE schema_migrations (
            number integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now()
        )
        """
    )
    for number, path in enumerate(sorted(MIGRATIONS.glob("*.sql"))[:RELEASED_MIGRATIONS], 1):
        conn.execute(path.read_bytes())
        conn.execute("INSERT INTO schema_migrations VALUES (%s)", [number])


def enrol_as_released(url, bed_ids, now, webhook, rules):
    """Beds with a contact each, in the columns that release 0.1.0 has. Returns their tokens."""
    with psycopg.connect(url) as conn:
        conn.execute(
            """
            INSERT INTO beds (id, name, time_zone, waveform_opt_in, simulated, rules, created_at)
            SELECT id, id, 'UTC', false, true, %s, %s FROM unnest(%s::text[]) AS id
            ON CONFLICT DO NOTHING
            """,
            [Jsonb(rules), now, bed_ids],
        )
        conn.execute(
            """
            INSERT INTO contacts (bed_id, name, level, route)
            SELECT id, 'Caregiver', 1, %s FROM unnest(%s::text[]) AS id
            """,
            [Jsonb([["webhook", webhook]]), bed_ids],
        )
        return [issue_token(conn, bed_id, now) for bed_id in bed_ids]


def seed(url, now, beds, days):
    """The last night ended more than a day before `now`."""
    first = now.replace(hour=13, minute=0, second=0, microsecond=0) - timedelta(days=days + 1)
    values = {"first": first, "beds": beds, "days": days, "minutes": NIGHT_MIN}
    values |= {"model": BUNDLE.spec.name, "version": BUNDLE.spec.version}
    messages = [message.SerializeToString() for message in Sleeper(0, 20, NIGHT_MIN).messages]
    with psycopg.connect(url, autocommit=True, cursor_factory=psycopg.ClientCursor) as conn:
        conn.execute("SET TIME ZONE 'UTC'; SET maintenance_work_mem = '1GB'")
        conn.execute("SET max_parallel_maintenance_workers = 0; SET jit = off")
        released_schema(conn)
        conn.execute(_NIGHTS, values)
        conn.execute(
            """
            CREATE TEMPORARY TABLE one_night AS SELECT place::int - 1 AS minute, message
            FROM unnest(%s::bytea[]) WITH ORDINALITY AS given (message, place)
            """,
            [messages],
        )
        conn.execute("ANALYZE")
        week = partitions.week_of(first)
        while week <= now:
            bounds = {"since": week, "until": week + partitions.WEEK}
            for table, columns in _COLUMNS.items():
                conn.execute(_WEEK.format(table=table, week=week, columns=columns), values | bounds)
            week += partitions.WEEK
        conn.execute("ANALYZE")
