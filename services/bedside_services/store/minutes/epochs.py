"""Runs and their epochs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from psycopg.rows import class_row

from bedside_proto.epoch import EPOCH_S, Epoch, from_message
from bedside_proto.spo2 import pack_spo2
from bedside_proto.v1 import epoch_pb2
from bedside_services.store.postgres.database import Connection, notify

ARRIVALS = "arrivals"  # the channel that wakes scoring

_MOST_EPOCHS_A_MINUTE = 3  # even a link that drops every minute makes only two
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


class Span(NamedTuple):
    """A bed's minutes that start in [since, until)."""

    bed_id: str
    since: datetime
    until: datetime


# For a query that reads each of many spans in a lateral join. It takes `span_columns`.
EACH_SPAN = """unnest(%b::text[], %b::timestamptz[], %b::timestamptz[])
    WITH ORDINALITY AS span (bed, since, until, place)"""
IN_SPAN = "bed_id = bed AND starts_at >= since AND starts_at < until"


def span_columns(spans: Sequence[Span]) -> list[list[object]]:
    return [[span[field] for span in spans] for field in range(len(Span._fields))]


def find_runs(conn: Connection, keys: Sequence[tuple[str, str]]) -> dict[tuple[str, str], Run]:
    """The runs with these (bed, run) keys."""
    cursor = conn.cursor(row_factory=class_row(Run))
    cursor.execute(
        """
        SELECT bed_id, run, started_at, sensor, newest_minute, ended
        FROM unnest(%b::text[], %b::text[]) AS wanted (bed, name), LATERAL (
            SELECT * FROM runs WHERE bed_id = bed AND run = name
            OFFSET 0  -- keeps this an index scan for each run, whatever the statistics say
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
            pack_spo2(epoch.spo2) or None,
        )
        for bed_id, own in epochs.items()
        for epoch, message in reversed(own)
    }
    if not rows:
        return set()
    added = conn.execute(
        """
        WITH given (bed_id, starts_at, run, minute, state, heart, breathing, message, sensor, last,
                    spo2) AS (
            SELECT * FROM unnest(%b::text[], %b::timestamptz[], %b::text[], %b::int[], %b::text[],
                                 %b::float8[], %b::float8[], %b::bytea[], %b::text[], %b::bool[],
                                 %b::bytea[])
        ), added AS (
            INSERT INTO epochs (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm,
                                breathing_rate_bpm, message, spo2)
            SELECT bed_id, starts_at, run, minute, %s, state, heart, breathing, message, spo2
            FROM given ON CONFLICT DO NOTHING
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


def read_spans(
    conn: Connection, spans: Sequence[Span], runs: Sequence[tuple[str, str]]
) -> list[tuple[list[datetime], list[bytes]]]:
    """For each span, its epochs' starts and messages, oldest first.

    Where a bed's runs are piled on the same minutes, only its `runs` (bed, run) are read, so that
    a flood of them can't slow the other beds down.
    """
    found = _read_spans(conn, spans, None)
    if piled := [p for p, span in enumerate(spans) if len(found[p][0]) >= _most_epochs(span)]:
        beds = {spans[place].bed_id for place in piled}
        again = _read_spans(conn, [spans[p] for p in piled], [r for b, r in runs if b in beds])
        for place, own in zip(piled, again, strict=True):
            found[place] = own
    return found


def _most_epochs(span: Span) -> int:
    return _MOST_EPOCHS_A_MINUTE * ((span.until - span.since) // timedelta(seconds=EPOCH_S))


def _read_spans(
    conn: Connection, spans: Sequence[Span], runs: list[str] | None
) -> list[tuple[list[datetime], list[bytes]]]:
    rows = conn.execute(
        """
        SELECT place, starts, messages
        FROM unnest(%b::text[], %b::timestamptz[], %b::timestamptz[], %b::int[])
             WITH ORDINALITY AS span (bed_id, since, until, most, place),
        LATERAL (
            SELECT array_agg(starts_at) AS starts, array_agg(message) AS messages FROM (
                SELECT starts_at, message FROM epochs
                WHERE bed_id = span.bed_id AND starts_at >= since AND starts_at < until
                  AND (most IS NOT NULL OR run = ANY(%b::text[]))
                ORDER BY starts_at, run LIMIT most
            ) AS found
        ) AS own
        """,
        [
            *span_columns(spans),
            [None if runs else _most_epochs(span) for span in spans],
            runs or [],
        ],
        binary=True,
    ).fetchall()
    return [(starts or [], messages or []) for _, starts, messages in sorted(rows)]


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


def stored_message(conn: Connection, bed_id: str, epoch: Epoch) -> bytes:
    [(message,)] = conn.execute(
        "SELECT message FROM epochs WHERE (bed_id, starts_at, run) = (%s, %s, %s)",
        [bed_id, epoch.start, epoch.run],
    ).fetchall()
    return bytes(message)


def parse_epoch(message: bytes) -> Epoch:
    return from_message(epoch_pb2.Epoch.FromString(message))
