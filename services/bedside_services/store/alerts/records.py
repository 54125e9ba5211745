"""Alerts on record, and their acknowledgement."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, timedelta

from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from bedside_models.night.alert import Alert, AlertKind
from bedside_services.store.beds.records import token_hash
from bedside_services.store.postgres.database import Connection

LINK_LIFE = timedelta(hours=24)  # long enough for someone who slept through the message
LASTING = """(
    over_at IS NULL AND NOT late AND kind IN ('sustained_apnea', 'bed_offline', 'not_watched')
)"""


@dataclass(frozen=True, kw_only=True)
class StoredAlert(Alert):
    """Its `minute` is None: a stored night's first minute can still move."""

    id: int
    bed_id: str
    night: date
    wants_ack: bool
    acknowledged_at: datetime | None
    acknowledged_by: str | None
    level: int  # of the last contacts that were told
    escalate_at: datetime | None
    repeats: int = 0  # rounds of its contacts after the first
    repeated_at: datetime | None = None
    lost_at: datetime | None = None  # when its contacts were told that the signal had gone


@dataclass(frozen=True)
class AckLink:
    alert: StoredAlert
    contact: str  # to whom the link was sent


_COLUMNS = ", ".join(f"alerts.{f.name}" for f in fields(StoredAlert) if f.name != "minute")


def select_alerts(conn: Connection, rest: str, values: Sequence[object]) -> list[StoredAlert]:
    """For the store's own queries: `rest` is the SQL after `FROM alerts`."""
    cursor = conn.cursor(row_factory=dict_row)
    rows = cursor.execute(f"SELECT {_COLUMNS} FROM alerts {rest}", values).fetchall()
    for row in rows:
        row["kind"] = AlertKind(row["kind"])
    return [StoredAlert(**row) for row in rows]


def list_alerts(
    conn: Connection, bed_id: str, *, night: date | None = None, limit: int = 100, offset: int = 0
) -> list[StoredAlert]:
    """A bed's alerts, or one night's, newest first. `deliveries_of` has their messages."""
    return select_alerts(
        conn,
        """
        WHERE bed_id = %s AND night = coalesce(%s, night)
        ORDER BY at DESC, id DESC LIMIT %s OFFSET %s
        """,
        [bed_id, night, limit, offset],
    )


def find_alert(conn: Connection, alert_id: int, *, lock: bool = False) -> StoredAlert | None:
    """Whoever changes an alert or its deliveries locks the alert first."""
    locking = "FOR NO KEY UPDATE" if lock else ""
    return next(iter(select_alerts(conn, f"WHERE id = %s {locking}", [alert_id])), None)


def add_alert(conn: Connection, bed_id: str, night: date, alert: Alert) -> StoredAlert | None:
    """None if it is on record already."""
    added = conn.execute(
        """
        INSERT INTO alerts (bed_id, night, kind, at, since, over_at, prolonged, late, facts,
                            wants_ack)
        VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s, %s)
        ON CONFLICT DO NOTHING RETURNING id
        """,
        [
            *(bed_id, night, alert.kind.value, alert.at, alert.since, alert.over_at),
            *(alert.prolonged, alert.late, Jsonb(alert.facts), alert.kind.wakes and not alert.late),
        ],
    ).fetchone()
    return find_alert(conn, added[0]) if added else None


def update_alert(conn: Connection, alert_id: int, alert: Alert) -> None:
    conn.execute(
        "UPDATE alerts SET over_at = %s, prolonged = %s, facts = %s WHERE id = %s",
        [alert.over_at, alert.prolonged, Jsonb(alert.facts), alert_id],
    )


def set_level(conn: Connection, alert_id: int, level: int) -> None:
    conn.execute("UPDATE alerts SET level = %s WHERE id = %s", [level, alert_id])


def set_night(conn: Connection, alert_id: int, night: date) -> None:
    conn.execute(
        """
        UPDATE alerts a SET night = %(night)s WHERE id = %(id)s AND NOT EXISTS (
            SELECT FROM alerts WHERE (bed_id, night, kind, at) = (a.bed_id, %(night)s, a.kind, a.at)
        )
        """,
        {"id": alert_id, "night": night},
    )


def set_lost(conn: Connection, alert_id: int, now: datetime) -> None:
    conn.execute("UPDATE alerts SET lost_at = %s WHERE id = %s", [now, alert_id])


def begin_round(conn: Connection, alert: StoredAlert, now: datetime) -> StoredAlert:
    """Start again from the first contacts."""
    conn.execute(
        "UPDATE alerts SET level = 0, repeats = repeats + 1, repeated_at = %s WHERE id = %s",
        [now, alert.id],
    )
    return replace(alert, level=0, repeats=alert.repeats + 1, repeated_at=now)


def alerts_since(conn: Connection, bed_id: str, since: datetime) -> list[StoredAlert]:
    """Those that were raised or still lasted from then on, late ones aside; oldest first."""
    return select_alerts(
        conn,
        f"""
        WHERE bed_id = %s AND NOT late AND (at >= %s OR over_at >= %s OR {LASTING})
        ORDER BY at, id
        """,
        [bed_id, since, since],
    )


def set_escalation(conn: Connection, alert_id: int, at: datetime | None) -> None:
    conn.execute(
        "UPDATE alerts SET escalate_at = %s WHERE id = %s AND acknowledged_at IS NULL",
        [at, alert_id],
    )


def delete_alert(conn: Connection, alert_id: int) -> None:
    conn.execute("DELETE FROM alerts WHERE id = %s", [alert_id])


def acknowledge(conn: Connection, alert_id: int, by: str, now: datetime) -> StoredAlert | None:
    """Stop an alert's escalation. The first to do so stands. None if there is no such alert."""
    first = conn.execute(
        """
        UPDATE alerts SET acknowledged_at = %s, acknowledged_by = %s, escalate_at = NULL
        WHERE id = %s AND acknowledged_at IS NULL
        """,
        [now, by, alert_id],
    )
    if first.rowcount:
        conn.execute(
            """
            UPDATE deliveries SET state = 'cancelled', due_at = NULL
            WHERE alert_id = %s AND state = 'pending' AND purpose <> 'over' AND contact IS NOT NULL
            """,
            [alert_id],
        )
    return find_alert(conn, alert_id)


def issue_link(conn: Connection, delivery_id: int, now: datetime) -> str:
    """A token with which the delivery's contact can acknowledge. Only its hash is kept."""
    token = secrets.token_hex(16)  # short for an SMS, and with no mark that could end a link
    conn.execute(
        "INSERT INTO ack_links (sha256, delivery_id, expires_at) VALUES (%s, %s, %s)",
        [token_hash(token), delivery_id, now + LINK_LIFE],
    )
    return token


def find_link(conn: Connection, token: str, now: datetime) -> AckLink | None:
    """Changes nothing, so a link preview may call it. None if it is unknown or has expired."""
    row = conn.execute(
        """
        SELECT alert_id, coalesce(contact, 'MQTT')
        FROM ack_links JOIN deliveries ON deliveries.id = delivery_id
        WHERE sha256 = %s AND expires_at > %s
        """,
        [token_hash(token), now],
    ).fetchone()
    if row is None or (alert := find_alert(conn, row[0])) is None:
        return None
    return AckLink(alert, row[1])


def acknowledge_link(conn: Connection, token: str, now: datetime) -> StoredAlert | None:
    link = find_link(conn, token, now)
    return acknowledge(conn, link.alert.id, link.contact, now) if link else None
