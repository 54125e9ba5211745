"""Numbered SQL migrations.

A migration only adds, so that replicas of the last release keep working during an upgrade, and a
released one is never edited. Every table that it names is locked while it runs, so it must neither
scan nor rewrite a large one. An index that it writes as `CREATE INDEX IF NOT EXISTS name ON table`
is built beforehand, with no such lock, if the table has the columns and no partitions.
"""

import logging
import random
import re
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psycopg
from psycopg import errors

from bedside_services.store.postgres.locks import LongHeld, lock_tables, refuse_if_long_held

MIGRATIONS = Path(__file__).parent / "migrations"

_Connection = psycopg.Connection[Any]

# Any numbers that no other program on the database uses. Release 0.1.0 takes the first at each
# start, so it is held only briefly. The second is held for as long as a backup makes us wait.
_LOCK = 0x6265647369646501
_TURN = 0x6265647369646506
_RETRY_S = (0.5, 1.5)
_POLITE_TRIES = 3
_LOG_EVERY_S = 60
_INDEX = re.compile(r"CREATE (?:UNIQUE )?INDEX (IF NOT EXISTS (\w+))\s+ON (\w+)[^;]*")

_log = logging.getLogger(__name__)


class Stopped(Exception):
    """The service was told to stop before its database was ready."""


def migrate(
    conn: _Connection, folder: Path = MIGRATIONS, *, stopping: threading.Event | None = None
) -> None:
    """Apply what is missing, all or nothing. Services that start together take turns.

    It waits for as long as a backup runs, and holds up nobody meanwhile. `conn` is fit only to be
    closed afterwards.
    """
    conn.autocommit, stopping = True, stopping or threading.Event()
    conn.execute("SET idle_session_timeout = '30s'")  # if we vanish, another takes the turn
    refusals, log_at_s = 0, 0.0
    while pending := _pending(conn, folder):
        try:
            if conn.execute("SELECT WHERE pg_try_advisory_lock(%s)", [_TURN]).rowcount:
                _build_indexes(conn, pending)
                _apply(conn, folder, insist=refusals >= _POLITE_TRIES)
                return
            cause = "another replica is migrating"
        except LongHeld as error:
            cause = f"{error} holds a table"
        except (errors.LockNotAvailable, errors.DeadlockDetected):
            refusals, cause = refusals + 1, "the tables are busy"
        if time.monotonic() >= log_at_s:
            log_at_s = time.monotonic() + _LOG_EVERY_S
            _log.warning("waiting to migrate: %s", cause)
        if stopping.wait(random.uniform(*_RETRY_S)):
            raise Stopped


def _pending(conn: _Connection, folder: Path) -> list[Path]:
    applied = set()
    if conn.execute("SELECT WHERE to_regclass('schema_migrations') IS NOT NULL").rowcount:
        applied = {number for (number,) in conn.execute("SELECT number FROM schema_migrations")}
    return [path for path in sorted(folder.glob("*.sql")) if _number(path) not in applied]


def _build_indexes(conn: _Connection, pending: Sequence[Path]) -> None:
    """Each waits for older transactions to end, a backup's too, but blocks none."""
    for index in _INDEX.finditer(_statements(pending)):
        statement, naming, name, table = index.group(0, 1, 2, 3)
        [(ordinary, valid)] = conn.execute(
            """
            SELECT (SELECT relkind = 'r' FROM pg_class WHERE oid = to_regclass(%s)),
                   (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(%s))
            """,
            [table, name],
        ).fetchall()
        if valid or not ordinary:
            continue
        refuse_if_long_held(conn, _tables(conn, pending))
        conn.execute("SET lock_timeout = 0")
        if valid is False:  # its building was interrupted
            conn.execute(f"DROP INDEX CONCURRENTLY {name}")
        with suppress(errors.UndefinedColumn):
            conn.execute(statement.replace(naming, f"CONCURRENTLY {naming}"))


def _apply(conn: _Connection, folder: Path, *, insist: bool) -> None:
    with conn.transaction():
        conn.execute("SET LOCAL lock_timeout = '3s'")
        conn.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        conn.execute(
            """
            CREATE TABLE IF NOT EXISTS schema_migrations (
                number integer PRIMARY KEY,
                applied_at timestamptz NOT NULL DEFAULT now()
            )
            """
        )
        pending = _pending(conn, folder)
        lock_tables(conn, _tables(conn, pending), insist=insist)
        for path in pending:
            conn.execute(path.read_bytes())
            conn.execute("INSERT INTO schema_migrations (number) VALUES (%s)", [_number(path)])
    for path in pending:
        _log.info("migrated", extra={"migration": path.stem})


def _tables(conn: _Connection, pending: Sequence[Path]) -> list[str]:
    """Those that exist and are named."""
    rows = conn.execute(
        """
        SELECT relname FROM pg_class
        WHERE relname = ANY(%s) AND relkind IN ('r', 'p') AND pg_table_is_visible(oid) ORDER BY oid
        """,
        [list(set(re.findall(r"\w+", _statements(pending))))],
    )
    return [name for (name,) in rows]


def _statements(pending: Sequence[Path]) -> str:
    return re.sub(r"--.*", "", ";\n".join(path.read_text("utf-8") for path in pending))


def _number(path: Path) -> int:
    return int(path.name.partition("_")[0])
