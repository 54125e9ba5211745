"""Which beds' retained MQTT topics are due."""

from collections.abc import Sequence
from datetime import datetime

from bedside_services.store.postgres.database import Connection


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
