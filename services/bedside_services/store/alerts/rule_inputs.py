"""What the rules read, for many beds at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from psycopg.rows import class_row

from bedside_models.night.alert import AlertKind
from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.night.minute import Timeline
from bedside_models.spec import Task
from bedside_models.verdict import Verdict
from bedside_proto.epoch import State
from bedside_services.store.alerts.records import StoredAlert, select_alerts
from bedside_services.store.beds.records import BED_COLUMNS, Bed
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.verdicts import parse_pauses
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.postgres.database import Connection

_CALLS = {call: Verdict(positive=call) for call in (None, False, True)}


def recent_verdicts(
    conn: Connection, wanted: Mapping[NightKey, tuple[Span, int]]
) -> dict[NightKey, Timeline]:
    """The calls and pauses in each span that holds a pause, or at least so many calls of apnea."""
    rows = conn.execute(
        """
        SELECT place, starts, calls, pieces FROM
        unnest(%b::text[], %b::timestamptz[], %b::timestamptz[], %b::int[])
            WITH ORDINALITY AS wanted (bed, since, until, fewest, place),
        LATERAL (
            SELECT array_agg(starts_at) AS starts,
                   array_agg(CASE task WHEN 'apnea' THEN positive END) AS calls,
                   array_agg(nullif(pauses, '[]')) AS pieces,
                   count(*) FILTER (WHERE task = 'apnea' AND positive) AS apneas,
                   bool_or(pauses <> '[]') AS paused
            FROM (
                SELECT * FROM verdicts
                WHERE bed_id = bed AND starts_at >= since AND starts_at < until AND NOT shadow
                  AND probability IS NOT NULL
                ORDER BY starts_at, run, task DESC
            ) AS found
        ) recent
        WHERE starts IS NOT NULL AND (apneas >= fewest OR paused)
        """,
        [*map(list, zip(*((*span, fewest) for span, fewest in wanted.values()), strict=True))],
        binary=True,
    )
    keys = list(wanted)
    return {
        keys[place - 1]: assemble(
            [
                JudgedEpoch(start, State.OK, None, None, _CALLS[call], parse_pauses(pieces))
                for start, call, pieces in zip(*columns, strict=True)
            ]
        )
        for place, *columns in rows
    }


def waking_alerts(
    conn: Connection, keys: Sequence[NightKey]
) -> defaultdict[NightKey, list[StoredAlert]]:
    """Each night's alerts of the kinds that wake, late ones included."""
    alerts = defaultdict(list)
    for alert in select_alerts(
        conn,
        """
        JOIN unnest(%s::text[], %s::date[]) AS wanted (bed_id, night) USING (bed_id, night)
        WHERE kind = ANY(%s)
        """,
        [
            [key.bed_id for key in keys],
            [key.night for key in keys],
            [kind.value for kind in AlertKind if kind.wakes],
        ],
    ):
        alerts[NightKey(alert.bed_id, alert.night)].append(alert)
    return alerts


def experimental_tasks(
    conn: Connection, bed_id: str, since: datetime, until: datetime
) -> set[Task]:
    """The tasks in which an experimental model gave any of these minutes' verdicts."""
    rows = conn.execute(
        """
        SELECT DISTINCT task FROM verdicts
        WHERE bed_id = %s AND starts_at >= %s AND starts_at < %s AND NOT shadow
          AND (model, version) IN (
              SELECT name, version FROM model_specs WHERE spec @> '{"experimental": true}'
          )
        """,
        [bed_id, since, until],
    )
    return {Task(task) for (task,) in rows}


def last_raised(conn: Connection, bed_id: str) -> dict[AlertKind, datetime]:
    rows = conn.execute("SELECT kind, max(at) FROM alerts WHERE bed_id = %s GROUP BY 1", [bed_id])
    return {AlertKind(kind): at for kind, at in rows}


def silent_beds(conn: Connection, since: datetime) -> list[Bed]:
    """Beds last heard from before `since`, whose silence has not been reported."""
    cursor = conn.cursor(row_factory=class_row(Bed))
    return cursor.execute(
        f"""
        SELECT {BED_COLUMNS} FROM beds
        WHERE last_seen_at <= %s AND NOT EXISTS (
            SELECT FROM alerts WHERE bed_id = beds.id AND kind = 'bed_offline' AND over_at IS NULL
        )
        """,
        [since],
    ).fetchall()


def ended_silences(conn: Connection) -> list[StoredAlert]:
    """Lock the open `bed_offline` alerts of beds that have been heard from since."""
    return select_alerts(
        conn,
        """
        JOIN beds ON beds.id = bed_id
        WHERE kind = 'bed_offline' AND over_at IS NULL AND last_seen_at > since
        FOR NO KEY UPDATE OF alerts SKIP LOCKED FOR KEY SHARE OF beds SKIP LOCKED
        """,
        [],
    )


def take_turn(conn: Connection, job: str) -> bool:
    """Whether this replica alone does `job` until the commit."""
    [(mine,)] = conn.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s))", [job]).fetchall()
    return bool(mine)


def claim_escalations(conn: Connection, limit: int, now: datetime) -> list[StoredAlert]:
    return select_alerts(
        conn,
        """
        JOIN beds ON beds.id = bed_id WHERE escalate_at <= %s ORDER BY escalate_at LIMIT %s
        FOR NO KEY UPDATE OF alerts SKIP LOCKED FOR KEY SHARE OF beds SKIP LOCKED
        """,
        [now, limit],
    )


def count_changed(conn: Connection) -> int:
    [(count,)] = conn.execute("SELECT count(*) FROM changed_nights").fetchall()
    return int(count)
