"""Runs and their epochs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from psycopg.rows import class_row

from bedside_proto.epoch import EPOCH_S, Epoch, from_message
from bedside_proto.v1 import epoch_pb2
from bedside_services.store.postgres.database import Connection, notify

ARRIVALS = "arrivals"  # the channel that wakes scoring

_LIVE_S = 600  # a minute this near the present is scored before any backlog


@dataclass(frozen=True)
class Run:
    bed_id: str
    run: str
    started_at: datetime
    sensor: str
    newest_minute: int
    ended: bool

    def time_of(self, minute: int) -> datetime:
        return self.started_at + timedelta(seconds=EPOCH_S * minute)


def find_runs(conn: Connection, keys: Sequence[tuple[str, str]]) -> dict[tuple[str, str], Run]:
    """The runs with these (bed, run) keys."""
    cursor = conn.cursor(row_factory=class_row(Run))
    cursor.execute(
        """
        SELECT bed_id, run, started_at, sensor, newest_minute, ended
        FROM unnest(%b::text[], %b::text[]) AS wanted (bed, name), LATERAL (
            SELECT * FROM runs WHERE bed_id = bed AND run = name
            OFFSET 0  -- as in read_run_spans
        ) AS found
        """,
        [[bed_id for bed_id, _ in keys], [run for _, run in keys]],
    )
    return {(run.bed_id, run.run): run for run in cursor}


def add_epochs(
    conn: Connection, epochs: Mapping[str, Sequence[tuple[Epoch, bytes]]], now: datetime
) -> set[tuple[str, str, int]]:
    """Store each bed's epochs with their messages, and queue them for scoring.

    Returns the (bed, run, index) of those that were new. Of two with one key, the first is stored.
    """
    rows = {
        (bed_id, epoch.run, epoch.index): (
            *(bed_id, epoch.start, epoch.run, epoch.index, epoch.state.value, epoch.heart_rate_bpm),
            *(epoch.breathing_rate_bpm, message, epoch.sensor.value, epoch.last),
        )
        for bed_id, own in epochs.items()
        for epoch, message in reversed(own)
    }
    if not rows:
        return set()
    added = conn.execute(
        """
        WITH given (bed_id, starts_at, run, minute, state, heart, breathing, message, sensor, last)
        AS (
            SELECT * FROM unnest(%b::text[], %b::timestamptz[], %b::text[], %b::int[], %b::text[],
                                 %b::float8[], %b::float8[], %b::bytea[], %b::text[], %b::bool[])
        ), added AS (
            INSERT INTO epochs (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm,
                                breathing_rate_bpm, message)
            SELECT bed_id, starts_at, run, minute, %s, state, heart, breathing, message FROM given
            ON CONFLICT DO NOTHING
            RETURNING bed_id, run, minute, starts_at, received_at
        ), grown AS (
            INSERT INTO runs (bed_id, run, started_at, sensor, newest_minute, ended)
            SELECT bed_id, run, min(starts_at - minute * interval '1 minute'), min(sensor),
                   max(minute), bool_or(last)
            FROM added JOIN given USING (bed_id, run, minute, starts_at) GROUP BY bed_id, run
            ON CONFLICT (bed_id, run) DO UPDATE
            SET newest_minute = greatest(runs.newest_minute, excluded.newest_minute),
                ended = runs.ended OR excluded.ended
        )
        INSERT INTO arrivals (bed_id, run, minute, queued_at, backlog)
        SELECT bed_id, run, minute, received_at,
               abs(extract(epoch FROM received_at - starts_at)) > %s
        FROM added ORDER BY starts_at
        RETURNING bed_id, run, minute
        """,
        [*map(list, zip(*rows.values(), strict=True)), now, _LIVE_S],
    ).fetchall()
    if added:
        notify(conn, ARRIVALS)
    return set(added)


def read_run_spans(conn: Connection, spans: Sequence[tuple[Run, range]]) -> list[list[bytes]]:
    """For each run and range of its minutes, the stored messages."""
    rows = conn.execute(
        """
        SELECT place, message
        FROM unnest(%s::text[], %s::text[], %s::timestamptz[], %s::timestamptz[])
             WITH ORDINALITY AS span (bed_id, run, since, until, place),
        LATERAL (
            SELECT message FROM epochs
            WHERE bed_id = span.bed_id AND run = span.run
              AND starts_at >= since AND starts_at < until
            OFFSET 0  -- keeps this an index scan for each span, whatever the statistics say
        ) AS found
        """,
        [
            [run.bed_id for run, _ in spans],
            [run.run for run, _ in spans],
            [run.time_of(minutes.start) for run, minutes in spans],
            [run.time_of(minutes.stop) for run, minutes in spans],
        ],
        binary=True,
    )
    messages: list[list[bytes]] = [[] for _ in spans]
    for place, message in rows:
        messages[place - 1].append(message)
    return messages


def read_epochs(conn: Connection, bed_id: str, since: datetime, until: datetime) -> list[Epoch]:
    """The bed's epochs that start in [since, until), oldest first."""
    rows = conn.execute(
        """
        SELECT message FROM epochs WHERE bed_id = %s AND starts_at >= %s AND starts_at < %s
        ORDER BY starts_at
        """,
        [bed_id, since, until],
        binary=True,
    )
    return [parse_epoch(message) for (message,) in rows]


def parse_epoch(message: bytes) -> Epoch:
    return from_message(epoch_pb2.Epoch.FromString(message))
