"""What the rules read, for many beds at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from bedside_models.night.alert import AlertKind
from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.night.minute import Timeline
from bedside_models.spec import Task
from bedside_models.verdict import Verdict
from bedside_proto.epoch import State
from bedside_services.rules.settings import LAPSE_MIN
from bedside_services.store.alerts.records import LASTING, StoredAlert, select_alerts
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.verdicts import parse_pauses
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.postgres.database import Connection

_LAPSE = timedelta(minutes=LAPSE_MIN)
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
    conn: Connection, spans: Mapping[NightKey, Span]
) -> dict[NightKey, list[StoredAlert]]:
    """The alerts of the kinds that wake in each span, late ones included.

    They are found by their time, since a night's bounds move with its sleep and its time zone.
    """
    by_bed = defaultdict(list)
    for alert in select_alerts(
        conn,
        """
        WHERE id IN (
            SELECT id FROM unnest(%b::text[], %b::timestamptz[], %b::timestamptz[])
                AS wanted (bed, first, until)
            JOIN alerts ON bed_id = bed AND at >= first AND at < until AND kind = ANY(%s)
        )
        ORDER BY at
        """,
        [*map(list, zip(*spans.values(), strict=True)), [k.value for k in AlertKind if k.wakes]],
    ):
        by_bed[alert.bed_id].append(alert)
    return {
        key: [alert for alert in by_bed[span.bed_id] if span.since <= alert.at < span.until]
        for key, span in spans.items()
    }


def lapse_of(conn: Connection, alert: StoredAlert, now: datetime) -> datetime | None:
    """When an episode had gone unseen for too long, be it that no minute has come since."""
    if now - alert.at <= _LAPSE:
        return None
    [(seen_at,)] = conn.execute(
        """
        SELECT min(starts_at) FROM (
            SELECT starts_at, lead(starts_at, 1, %(now)s) OVER (ORDER BY starts_at) AS next FROM (
                SELECT starts_at FROM verdicts
                WHERE bed_id = %(bed)s AND starts_at > %(at)s AND starts_at < %(now)s
                  AND task = 'apnea' AND NOT shadow AND probability IS NOT NULL
                UNION ALL SELECT %(at)s
            ) AS scored
        ) AS steps WHERE next - starts_at > %(lapse)s
        """,
        {"bed": alert.bed_id, "at": alert.at, "now": now, "lapse": _LAPSE},
    ).fetchall()
    return seen_at + _LAPSE if seen_at else None


def last_apnea(conn: Connection, alert: StoredAlert) -> datetime:
    """The newest minute of an episode's apnea."""
    row = conn.execute(
        """
        SELECT starts_at FROM verdicts
        WHERE bed_id = %s AND starts_at > %s AND starts_at < coalesce(%s, 'infinity'::timestamptz)
          AND task = 'apnea' AND NOT shadow AND positive AND coalesce(sleep, 1) >= 0.5
        ORDER BY starts_at DESC LIMIT 1
        """,
        [alert.bed_id, alert.at, alert.over_at],
    ).fetchone()
    return row[0] if row else alert.at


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


def claim_lasting(conn: Connection, after: int, limit: int) -> list[StoredAlert]:
    """Lock the episodes and the faults that are not over, in the order of their ids."""
    return select_alerts(
        conn,
        f"""
        JOIN beds ON beds.id = bed_id WHERE {LASTING} AND alerts.id > %s ORDER BY alerts.id LIMIT %s
        FOR NO KEY UPDATE OF alerts SKIP LOCKED FOR KEY SHARE OF beds SKIP LOCKED
        """,
        [after, limit],
    )


def beds_with_faults(conn: Connection, bed_ids: Sequence[str]) -> set[str]:
    """Those of whose fault a notice still stands."""
    rows = conn.execute(
        f"SELECT bed_id FROM alerts WHERE {LASTING} AND NOT wants_ack AND bed_id = ANY(%b::text[])",
        [list(bed_ids)],
    )
    return {bed_id for (bed_id,) in rows}


def untold_clocks(conn: Connection, since: datetime) -> dict[str, int]:
    """How slow each wrong clock is, of those that have had no notice since then."""
    rows = conn.execute(
        """
        SELECT bed_id, shift_s FROM gateway_clocks c
        WHERE shift_s IS NOT NULL AND last_at > %(since)s AND NOT EXISTS (
            SELECT FROM alerts WHERE bed_id = c.bed_id AND kind = 'wrong_clock' AND at > %(since)s
        )
        """,
        {"since": since},
    )
    return dict(rows.fetchall())


def take_turn(conn: Connection, job: str) -> None:
    """Other replicas wait with `job` until the commit."""
    conn.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [job])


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


def oldest_work(conn: Connection, now: datetime) -> datetime | None:
    """Since when the oldest live minute, verdict or due message has waited for its service."""
    [(since,)] = conn.execute(
        """
        SELECT least(
            (SELECT queued_at FROM arrivals WHERE NOT backlog ORDER BY backlog, id LIMIT 1),
            (SELECT queued_at FROM changed_nights ORDER BY id LIMIT 1),
            (SELECT min(due_at) FROM deliveries WHERE due_at <= %(now)s),
            (SELECT min(escalate_at) FROM alerts WHERE escalate_at <= %(now)s)
        )
        """,
        {"now": now},
    ).fetchall()
    return since if isinstance(since, datetime) else None
