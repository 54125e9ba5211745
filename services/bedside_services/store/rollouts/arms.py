"""Whose model scores each night. A night that changes hands is scored again, whole."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from bedside_models.spec import Task
from bedside_services.rules.calendar import Calendar
from bedside_services.store.minutes.epochs import ARRIVALS, Span
from bedside_services.store.postgres.database import Connection, notify

_LIVE = timedelta(minutes=15)  # a minute this new may still alert, so it goes before the backlog
_RESCORED = timedelta(days=30)  # before a rollback; older reports stay as their readers saw them
_QUEUE_ROOM = 20_000  # arrivals; some ten seconds of scoring

# Ends a statement whose `moved` holds rows of night_arms.
_QUEUE_AGAIN = """
    INSERT INTO arrivals (bed_id, run, minute, queued_at, backlog)
    SELECT bed_id, run, minute, %(now)s, starts_at < %(live_since)s FROM moved, LATERAL (
        SELECT run, minute, starts_at FROM epochs
        WHERE bed_id = moved.bed_id AND starts_at >= moved.since AND starts_at < moved.until
        OFFSET 0
    ) AS found
    ORDER BY night DESC, bed_id, starts_at
"""


@dataclass(frozen=True)
class NightKey:
    bed_id: str
    night: date
    task: Task


@dataclass(frozen=True)
class NightArm:
    rollout_id: int | None  # None for the configured model
    settled: bool  # the night has had a good minute, so no ramp or promotion moves it


def find_arms(conn: Connection, keys: Collection[NightKey]) -> dict[NightKey, NightArm]:
    rows = conn.execute(
        """
        SELECT bed_id, night, task, rollout_id, settled
        FROM unnest(%b::text[], %b::date[], %b::text[]) AS wanted (bed_id, night, task),
        LATERAL (
            SELECT rollout_id, settled FROM night_arms a
            WHERE (a.bed_id, a.night, a.task) = (wanted.bed_id, wanted.night, wanted.task)
            OFFSET 0  -- keeps this an index scan, whatever the statistics say
        ) AS found
        """,
        [[k.bed_id for k in keys], [k.night for k in keys], [k.task.value for k in keys]],
    )
    return {NightKey(bed, night, Task(task)): NightArm(*arm) for bed, night, task, *arm in rows}


def save_arms(
    conn: Connection,
    arms: Mapping[NightKey, NightArm],
    calendars: Mapping[str, Calendar],
    now: datetime,
) -> None:
    if not arms:
        return
    rows = [
        (
            *(key.bed_id, key.night, key.task.value),
            *(*calendars[key.bed_id].bounds(key.night), arm.rollout_id, arm.settled),
        )
        for key, arm in arms.items()
    ]
    names = ("beds", "nights", "tasks", "since", "until", "rollouts", "settled")
    conn.execute(
        """
        WITH given (bed_id, night, task, since, until, rollout_id, settled) AS (
            SELECT * FROM unnest(%(beds)s::text[], %(nights)s::date[], %(tasks)s::text[],
                                 %(since)s::timestamptz[], %(until)s::timestamptz[],
                                 %(rollouts)s::int8[], %(settled)s::bool[])
        ), moved AS (
            SELECT given.* FROM given JOIN night_arms old USING (bed_id, night, task)
            WHERE old.rollout_id IS DISTINCT FROM given.rollout_id
        ), saved AS (
            INSERT INTO night_arms SELECT *, %(now)s FROM given
            ON CONFLICT (bed_id, night, task) DO UPDATE
            SET rollout_id = excluded.rollout_id, settled = excluded.settled
        )
        """
        + _QUEUE_AGAIN,
        dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)) | _times(now),
    )


def follow_start(conn: Connection, night: date, start: datetime, span: Span, now: datetime) -> None:
    """The night's start has moved across the span. If the two arms differ, it is scored again."""
    queued = conn.execute(
        """
        WITH arms AS (
            UPDATE night_arms SET since = CASE night WHEN %(night)s THEN %(start)s ELSE since END,
                                  until = CASE night WHEN %(night)s THEN until ELSE %(start)s END
            WHERE bed_id = %(bed_id)s AND night IN (%(night)s, %(night)s::date - 1)
            RETURNING task, coalesce(rollout_id, 0) AS rollout_id
        ), recounted AS (
            UPDATE rollout_nights SET stale_since = coalesce(stale_since, now())
            WHERE bed_id = %(bed_id)s AND night IN (%(night)s, %(night)s::date - 1)
        ), moved (bed_id, night, since, until) AS (
            SELECT %(bed_id)s::text, %(night)s::date, %(since)s::timestamptz, %(until)s::timestamptz
            WHERE EXISTS (SELECT FROM arms GROUP BY task HAVING count(DISTINCT rollout_id) > 1)
        )
        """
        + _QUEUE_AGAIN,
        span._asdict() | {"night": night, "start": start} | _times(now),
    )
    if queued.rowcount:
        notify(conn, ARRIVALS)


def take_back_nights(conn: Connection, now: datetime, limit: int) -> bool:
    """Give the newest nights of withdrawn models to the stable one, if scoring has room.

    Says whether any minute was queued.
    """
    queued = conn.execute(
        """
        WITH taken AS (
            SELECT a.bed_id, a.night, a.task FROM rollouts r, LATERAL (
                SELECT bed_id, night, task, first_scored_at FROM night_arms
                WHERE rollout_id = r.id AND first_scored_at >= r.ended_at - %(rescored)s
                ORDER BY first_scored_at DESC LIMIT %(limit)s FOR UPDATE SKIP LOCKED
            ) a
            WHERE r.state IN ('aborted', 'rolled_back')
              AND NOT EXISTS (SELECT FROM arrivals OFFSET %(room)s)
            ORDER BY a.first_scored_at DESC LIMIT %(limit)s
        ), moved AS (
            UPDATE night_arms a
            SET rollout_id = (SELECT max(id) FROM rollouts WHERE task = a.task
                                                             AND state = 'promoted')
            FROM taken WHERE (a.bed_id, a.night, a.task) = (taken.bed_id, taken.night, taken.task)
            RETURNING a.*
        )
        """
        + _QUEUE_AGAIN,
        {"rescored": _RESCORED, "room": _QUEUE_ROOM, "limit": limit} | _times(now),
    )
    if queued.rowcount:
        notify(conn, ARRIVALS)
    return bool(queued.rowcount)


def _times(now: datetime) -> dict[str, object]:
    return {"now": now, "live_since": now - _LIVE}
