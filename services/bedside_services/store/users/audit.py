"""The audit log: who changed what, and when."""

from dataclasses import dataclass
from datetime import datetime

from psycopg.rows import class_row

from bedside_services.store.postgres.database import Connection


@dataclass(frozen=True)
class AuditEntry:
    id: int
    at: datetime
    actor: str
    action: str
    bed_id: str | None  # None once the bed is erased
    details: str


def add_entry(
    conn: Connection, at: datetime, actor: str, action: str, bed_id: str | None, details: str
) -> int:
    """`details` outlive the bed, so they hold no name, address or value that came from it."""
    [(entry_id,)] = conn.execute(
        """
        INSERT INTO audit_log (at, actor, action, bed_id, details) VALUES (%s, %s, %s, %s, %s)
        RETURNING id
        """,
        [at, actor, action, bed_id, details],
    ).fetchall()
    return int(entry_id)


def list_entries(
    conn: Connection, *, bed_id: str | None, before: int | None, limit: int
) -> list[AuditEntry]:
    """Newest first."""
    cursor = conn.cursor(row_factory=class_row(AuditEntry))
    cursor.execute(
        """
        SELECT id, at, actor, action, bed_id, details FROM audit_log
        WHERE (%(bed)s::text IS NULL OR bed_id = %(bed)s)
          AND (%(before)s::int8 IS NULL OR id < %(before)s)
        ORDER BY id DESC LIMIT %(limit)s
        """,
        {"bed": bed_id, "before": before, "limit": limit},
        prepare=False,  # so that each plan sees which filters are set
    )
    return cursor.fetchall()
