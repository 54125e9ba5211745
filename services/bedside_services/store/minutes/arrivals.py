"""Scoring's queue, and the runs that wait for their look-ahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from psycopg.rows import class_row

from bedside_services.store.minutes.epochs import Run
from bedside_services.store.postgres.database import Connection


@dataclass(frozen=True)
class Arrival:
    id: int
    bed_id: str
    run: str
    minute: int
    queued_at: datetime
    backlog: bool
    overdue: bool


def claim(conn: Connection, now: datetime, limit: int) -> list[Arrival]:
    """Live arrivals first. Their beds are this transaction's alone until it ends.

    Otherwise a replica that read a run before a late epoch came could overwrite the verdict of
    one that read it after. A bed that another has locked is left, or it would hold up the batch.
    """
    cursor = conn.cursor(row_factory=class_row(Arrival))
    cursor.execute(
        """
        WITH next AS MATERIALIZED (
            SELECT id, bed_id, run, minute, queued_at, backlog, overdue FROM arrivals
            WHERE not_before IS NULL OR not_before <= %s
            ORDER BY backlog, id LIMIT %s FOR UPDATE SKIP LOCKED
        )
        SELECT * FROM next WHERE pg_try_advisory_xact_lock(1, hashtext(bed_id))
        AND EXISTS (SELECT FROM beds WHERE beds.id = bed_id FOR KEY SHARE SKIP LOCKED)
        """,
        [now, limit],
    )
    return cursor.fetchall()


def finish(conn: Connection, arrivals: Sequence[Arrival]) -> None:
    conn.execute("DELETE FROM arrivals WHERE id = ANY(%s)", [[a.id for a in arrivals]])


def postpone(conn: Connection, arrivals: Sequence[Arrival], until: datetime) -> None:
    conn.execute(
        "UPDATE arrivals SET not_before = %s WHERE id = ANY(%s)", [until, [a.id for a in arrivals]]
    )


def queue_overdue(conn: Connection, now: datetime) -> None:
    """Turn each wait that has timed out into an arrival."""
    conn.execute(
        """
        WITH due AS (
            DELETE FROM look_ahead_waits WHERE (bed_id, run) IN (
                SELECT bed_id, run FROM look_ahead_waits WHERE due_at <= %(now)s
                AND EXISTS (SELECT FROM beds WHERE id = bed_id FOR KEY SHARE SKIP LOCKED)
                FOR UPDATE SKIP LOCKED
            )
            RETURNING bed_id, run, minute
        )
        INSERT INTO arrivals (bed_id, run, minute, queued_at, backlog, overdue)
        SELECT *, %(now)s, false, true FROM due
        """,
        {"now": now},
    )


class Wait(NamedTuple):
    minute: int  # the newest that waits
    sleep_ahead: str | None


def find_waits(conn: Connection, keys: Sequence[tuple[str, str]]) -> dict[tuple[str, str], Wait]:
    """By (bed, run)."""
    rows = conn.execute(
        """
        SELECT * FROM unnest(%b::text[], %b::text[]) AS wanted (bed, name), LATERAL (
            SELECT minute, sleep_ahead FROM look_ahead_waits WHERE (bed_id, run) = (bed, name)
            OFFSET 0  -- keeps this an index scan, whatever the statistics say
        ) AS found
        """,
        [[bed_id for bed_id, _ in keys], [run for _, run in keys]],
    )
    return {(bed_id, run): Wait(*wait) for bed_id, run, *wait in rows}


def set_waits(conn: Connection, waits: Sequence[tuple[Run, datetime | None, str | None]]) -> None:
    """Each run's newest minutes wait until the time given; with None, they wait no more."""
    conn.execute(
        """
        WITH given (bed_id, run, minute, due_at, sleep_ahead) AS (
            SELECT * FROM unnest(%b::text[], %b::text[], %b::int[], %b::timestamptz[], %b::text[])
        ), over AS (
            DELETE FROM look_ahead_waits w USING given
            WHERE (w.bed_id, w.run) = (given.bed_id, given.run) AND given.due_at IS NULL
        )
        INSERT INTO look_ahead_waits AS w SELECT * FROM given WHERE due_at IS NOT NULL
        ON CONFLICT (bed_id, run) DO UPDATE
        SET minute = excluded.minute, due_at = excluded.due_at, sleep_ahead = excluded.sleep_ahead
        WHERE w.minute < excluded.minute
        """,
        [
            [run.bed_id for run, _, _ in waits],
            [run.run for run, _, _ in waits],
            [run.newest_minute for run, _, _ in waits],
            [due_at for _, due_at, _ in waits],
            [sleep_ahead for _, _, sleep_ahead in waits],
        ],
    )


def queue_depths(conn: Connection) -> dict[str, int]:
    rows = conn.execute("SELECT backlog, count(*) FROM arrivals GROUP BY 1")
    counts: dict[bool, int] = dict(rows.fetchall())
    return {"live": counts.get(False, 0), "backlog": counts.get(True, 0)}
