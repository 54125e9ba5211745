"""Numbered SQL migrations.

A migration only adds, so that replicas of the last release keep working during an upgrade, and a
released one is never edited.
"""

import logging
from pathlib import Path
from typing import Any

import psycopg

MIGRATIONS = Path(__file__).parent / "migrations"

_LOCK = 0x6265647369646501  # any number that no other program on the database uses

_log = logging.getLogger(__name__)


def migrate(conn: psycopg.Connection[Any], folder: Path = MIGRATIONS) -> None:
    """Apply what is missing, all or nothing. Services that start together take turns."""
    with conn.transaction():
        conn.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        conn.execute(
            """
            CREATE TABLE IF NOT EXISTS schema_migrations (
                number integer PRIMARY KEY,
                applied_at timestamptz NOT NULL DEFAULT now()
            )
            """
        )
        applied = {number for (number,) in conn.execute("SELECT number FROM schema_migrations")}
        for path in sorted(folder.glob("*.sql")):
            number = int(path.name.partition("_")[0])
            if number not in applied:
                conn.execute(path.read_bytes())
                conn.execute("INSERT INTO schema_migrations (number) VALUES (%s)", [number])
                _log.info("migrated", extra={"migration": path.stem})
