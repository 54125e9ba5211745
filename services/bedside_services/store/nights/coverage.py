"""When a night's minutes came and were scored, and when the rules were not running."""

from datetime import datetime

from bedside_proto.epoch import Sensor
from bedside_services.rules.coverage import Receipt
from bedside_services.rules.outages import Period
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.postgres.database import Connection


def read_receipts(conn: Connection, span: Span) -> list[Receipt]:
    """Oldest first, and one for each start."""
    where = "WHERE bed_id = %s AND starts_at >= %s AND starts_at < %s"
    verdicts = conn.execute(
        f"""
        SELECT starts_at, min(scored_at), bool_or(probability IS NOT NULL) FROM verdicts {where}
          AND NOT shadow GROUP BY 1
        """,
        span,
        binary=True,
    ).fetchall()
    scored_at = {start: at for start, at, _ in verdicts}
    scored = {start for start, _, is_scored in verdicts if is_scored}  # by oxygen alone, perhaps
    rows = conn.execute(
        f"""
        SELECT starts_at, bool_or(state <> 'no_signal'), min(received_at) FROM epochs {where}
        GROUP BY 1 ORDER BY 1
        """,
        span,
        binary=True,
    )
    return [
        Receipt(start, felt or start in scored, came_at, scored_at.get(start))
        for start, felt, came_at in rows
    ]


def first_use(conn: Connection, bed_id: str, before: datetime) -> tuple[datetime, Sensor] | None:
    """The bed's first minute, and the sensor that it last had before that time."""
    row = conn.execute(
        """
        SELECT (SELECT min(started_at) FROM runs WHERE bed_id = %(bed)s), sensor FROM runs
        WHERE bed_id = %(bed)s AND started_at < %(before)s ORDER BY started_at DESC LIMIT 1
        """,
        {"bed": bed_id, "before": before},
    ).fetchone()
    return (row[0], Sensor(row[1])) if row else None


def note_outage(conn: Connection, since: datetime, until: datetime) -> None:
    conn.execute(
        """
        INSERT INTO alerting_outages VALUES (date_trunc('minute', %s::timestamptz), %s)
        ON CONFLICT (since) DO UPDATE SET until = excluded.until
        """,
        [since, until],
    )


def read_outages(conn: Connection, span: Span) -> list[Period]:
    return conn.execute(
        "SELECT since, until FROM alerting_outages WHERE until > %s AND since < %s",
        [span.since, span.until],
    ).fetchall()
