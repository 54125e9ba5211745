"""Locks on whole tables, taken so that uploads do not queue behind them."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import psycopg
from psycopg import sql
from psycopg.errors import LockNotAvailable, QueryCanceled

# For all the tables together. It is under `deadlock_timeout`, so whoever waits for us is never
# ended as a deadlock, in whatever order it takes its own locks.
_BUDGET_S = 0.6
_STEP_S = 0.05

# Another role's times are hidden, but not its program's name.
_LONG_HOLDER = """
    SELECT coalesce(nullif(application_name, ''), 'a transaction') || ' (process ' || pid || ')'
    FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE relation = ANY(%s::regclass[]) AND granted AND pid <> pg_backend_pid()
      AND datname = current_database() AND backend_type IS DISTINCT FROM 'autovacuum worker'
      AND (application_name = 'pg_dump' OR xact_start < clock_timestamp() - interval '2 s')
"""
_CANCEL_RIVALS = """
    SELECT pg_cancel_backend(pid) FROM pg_stat_activity
    WHERE usename = session_user AND pg_backend_pid() = ANY(pg_blocking_pids(pid))
      AND pid IN (SELECT pid FROM pg_locks WHERE relation = ANY(%s::regclass[]) AND granted)
"""


class LongHeld(LockNotAvailable):
    """By a backup, or another transaction that is not about to end. The text names it."""


def lock_tables(
    conn: psycopg.Connection[Any], tables: Sequence[str], *, insist: bool = False
) -> None:
    """Lock them until the transaction ends, or raise `LockNotAvailable` for it to be rolled back.

    On a busy database, some transaction may always hold one of them while it waits for another
    that we hold. With `insist` it is cancelled, and its work stays in its queue.
    """
    if not tables:
        return
    refuse_if_long_held(conn, tables)
    # Every upload begins with `beds`, so once we have that, none holds any of the others.
    first, *others = sorted(tables, key=lambda table: table != "beds")
    # This mode holds up no upload, and autovacuum gives way to one who waits a second for it.
    conn.execute("SET LOCAL lock_timeout = '3s'")
    conn.execute(_lock([first, *others], "SHARE UPDATE EXCLUSIVE"))
    deadline_s = time.monotonic() + _BUDGET_S
    locked = _try_lock(conn, [first], _BUDGET_S)
    while locked and others and not _try_lock(conn, others, _STEP_S):
        locked = time.monotonic() + _STEP_S < deadline_s
        if locked and insist:
            conn.execute("SELECT pg_stat_clear_snapshot()")
            conn.execute(_CANCEL_RIVALS, [others])
    if not locked:
        raise LockNotAvailable("the tables are busy")
    conn.execute("SET LOCAL lock_timeout = '100ms'")  # for any other table that is touched


def refuse_if_long_held(conn: psycopg.Connection[Any], tables: Sequence[str]) -> None:
    """Merely to ask for a lock that a backup holds would make uploads wait behind us."""
    if holder := conn.execute(_LONG_HOLDER, [list(tables)]).fetchone():
        raise LongHeld(holder[0])


def _try_lock(conn: psycopg.Connection[Any], tables: Sequence[str], within_s: float) -> bool:
    """`lock_timeout` would count for each table and partition anew."""
    [(usual,)] = conn.execute("SHOW statement_timeout").fetchall()
    limit = sql.SQL("SET LOCAL statement_timeout = {}")
    with suppress(QueryCanceled), conn.transaction():
        conn.execute(
            sql.SQL("; ").join(
                [
                    limit.format(round(1000 * within_s)),
                    _lock(tables, "ACCESS EXCLUSIVE"),
                    limit.format(usual),
                ]
            )
        )
        return True
    return False


def _lock(tables: Sequence[str], mode: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, tables))
    return sql.SQL("LOCK TABLE {} IN {} MODE").format(names, sql.SQL(mode))
