"""Which beds' retained MQTT topics are due, and what they should say."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from psycopg.rows import class_row

from bedside_services.store.postgres.database import Connection

_ONLINE = timedelta(minutes=5)  # a gateway calls each minute
_CURRENT = timedelta(minutes=10)  # a verdict is up to 6 minutes old when it is made


@dataclass(frozen=True)
class BedState:
    """None where unknown."""

    bed_id: str
    name: str
    online: bool
    signal: str | None
    heart_rate_bpm: float | None
    breathing_rate_bpm: float | None
    apnea: bool | None
    alert: str | None  # the kind of a waking alert that still applies
    night: date | None  # the last one that is final, to which the rest belong
    ahi: float | None
    severity: str | None


def add_new_beds(conn: Connection, now: datetime) -> None:
    conn.execute(
        """
        INSERT INTO mqtt_beds (bed_id, due_at)
        SELECT id, %s FROM beds WHERE NOT EXISTS (SELECT FROM mqtt_beds WHERE bed_id = beds.id)
        ORDER BY id ON CONFLICT DO NOTHING
        """,
        [now],
    )


def claim_beds(
    conn: Connection, limit: int, now: datetime, again_at: datetime
) -> dict[str, str | None]:
    """The beds that are due, each with the name under which it was announced."""
    rows = conn.execute(
        """
        UPDATE mqtt_beds SET due_at = %s WHERE bed_id = ANY(ARRAY(
            SELECT bed_id FROM mqtt_beds WHERE due_at <= %s
            ORDER BY due_at LIMIT %s FOR UPDATE SKIP LOCKED
        ))
        RETURNING bed_id, announced_name
        """,
        [again_at, now, limit],
    )
    return dict(rows.fetchall())


def make_due(conn: Connection, bed_id: str, now: datetime) -> None:
    conn.execute("UPDATE mqtt_beds SET due_at = %s WHERE bed_id = %s", [now, bed_id])


def announce_again(conn: Connection, now: datetime) -> None:
    conn.execute("UPDATE mqtt_beds SET announced_name = NULL, due_at = %s", [now])


def mark_announced(conn: Connection, bed_id: str, name: str) -> None:
    conn.execute("UPDATE mqtt_beds SET announced_name = %s WHERE bed_id = %s", [name, bed_id])


def forget_beds(conn: Connection, bed_ids: Sequence[str]) -> None:
    conn.execute("DELETE FROM mqtt_beds WHERE bed_id = ANY(%s::text[])", [list(bed_ids)])


def bed_states(conn: Connection, bed_ids: Sequence[str], now: datetime) -> list[BedState]:
    cursor = conn.cursor(row_factory=class_row(BedState))
    return cursor.execute(
        """
        SELECT b.id AS bed_id, b.name, coalesce(b.last_seen_at > %(online)s, false) AS online,
               e.state AS signal, e.heart_rate_bpm, e.breathing_rate_bpm, v.positive AS apnea,
               a.kind AS alert, n.night, n.ahi, n.severity
        FROM beds b
        LEFT JOIN LATERAL (
            SELECT state, heart_rate_bpm, breathing_rate_bpm FROM epochs
            WHERE bed_id = b.id AND starts_at > %(online)s ORDER BY starts_at DESC LIMIT 1
        ) e ON true
        LEFT JOIN LATERAL (
            SELECT CASE WHEN positive THEN coalesce(sleep, 1) >= 0.5 ELSE positive END AS positive
            FROM verdicts
            WHERE bed_id = b.id AND starts_at > %(current)s AND task = 'apnea' AND NOT shadow
              AND (model, version) NOT IN (
                  SELECT name, version FROM model_specs WHERE spec @> '{"experimental": true}'
              )
            ORDER BY starts_at DESC LIMIT 1
        ) v ON true
        LEFT JOIN LATERAL (
            SELECT kind FROM alerts JOIN nights USING (bed_id, night)
            WHERE bed_id = b.id AND wants_ack AND NOT final AND at > %(now)s - interval '1 day'
              AND (over_at IS NULL OR (kind = 'breathing_pause' AND over_at > %(current)s))
            ORDER BY at DESC LIMIT 1
        ) a ON true
        LEFT JOIN LATERAL (
            SELECT night, ahi, severity FROM nights
            WHERE bed_id = b.id AND final AND NOT experimental ORDER BY night DESC LIMIT 1
        ) n ON true
        WHERE b.id = ANY(%(beds)s::text[])
        """,
        {"beds": list(bed_ids), "now": now, "online": now - _ONLINE, "current": now - _CURRENT},
    ).fetchall()
