"""What the rules read, for many beds at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from psycopg.rows import class_row

from bedside_models.night.alert import AlertKind
from bedside_models.night.minute import Minute, Timeline, night_pauses
from bedside_models.spec import Task
from bedside_models.verdict import Pause, Verdict
from bedside_proto.epoch import EPOCH_S
from bedside_services.store.alerts.records import StoredAlert, select_alerts
from bedside_services.store.beds.records import BED_COLUMNS, Bed
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.postgres.database import Connection

_UNKNOWN = Minute()
_CALLED = {call: Minute(apnea=call) for call in (False, True)}


def recent_verdicts(
    conn: Connection, spans: Mapping[NightKey, tuple[datetime, datetime]]
) -> dict[NightKey, Timeline]:
    """The calls and pauses within each night's span, and no more. Empty ones are left out."""
    keys = list(spans)
    rows = conn.execute(
        """
        SELECT place, recent.* FROM
        unnest(%s::text[], %s::timestamptz[], %s::timestamptz[])
            WITH ORDINALITY AS wanted (bed, since, until, place),
        LATERAL (
            SELECT min(starts_at) AS start,
                   array_agg(date_part('epoch', starts_at)) FILTER (WHERE task = 'apnea'),
                   array_agg(positive) FILTER (WHERE task = 'apnea'),
                   jsonb_agg(jsonb_build_array(date_part('epoch', starts_at), pauses))
                       FILTER (WHERE task = 'pause' AND pauses <> '[]')
            FROM verdicts
            WHERE bed_id = bed AND starts_at >= since AND starts_at < until AND NOT shadow
              AND probability IS NOT NULL
        ) recent
        WHERE start IS NOT NULL
        """,
        [[key.bed_id for key in keys], *([spans[key][end] for key in keys] for end in (0, 1))],
        binary=True,
    )
    timelines = {}
    for place, start, times_s, calls, paused in rows:
        start_s = start.timestamp()
        minutes = {
            round((time_s - start_s) / EPOCH_S): _CALLED[call]
            for time_s, call in zip(times_s or (), calls or (), strict=True)
        }
        pauses = [
            (time_s - start_s, Verdict(pauses=tuple(Pause(*piece) for piece in pieces)))
            for time_s, pieces in paused or ()
        ]
        grid = tuple(minutes.get(slot, _UNKNOWN) for slot in range(max(minutes, default=-1) + 1))
        timelines[keys[place - 1]] = Timeline(start, grid, night_pauses(pauses))
    return timelines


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
