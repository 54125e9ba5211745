"""The beds that a user may see, those that need attention first, and their alerts.

Ranking reads one index entry a bed, whatever the history. Details are fetched for one page only.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from psycopg.rows import namedtuple_row

from bedside_models.night.grade import Severity
from bedside_services.rules.settings import TREND_NIGHTS
from bedside_services.rules.watch import OFFLINE_AFTER
from bedside_services.store.alerts.records import LASTING, LINK_LIFE, StoredAlert, select_alerts
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.postgres.database import Connection
from bedside_services.store.users.accounts import User, visible_to

WAITS_FOR = LINK_LIFE  # an older alert can still be acknowledged, but no longer leads the list

_WAITING = "wants_ack AND acknowledged_at IS NULL"


class Show(StrEnum):
    ALL = "all"
    ALERTS = "alerts"
    OFFLINE = "offline"
    APNEA = "apnea"


_FILTERS = {
    Show.ALL: "true",
    Show.ALERTS: "waiting > 0",
    Show.OFFLINE: "offline",
    Show.APNEA: "severity IN ('moderate', 'severe')",
}


@dataclass(frozen=True)
class NightGrade:
    night: date
    ahi: float | None
    severity: Severity | None
    experimental: bool


@dataclass(frozen=True)
class FleetRow:
    bed: Bed
    waiting: int  # alerts that wait to be acknowledged
    urgent: bool
    nights: list[NightGrade]  # of the 30 up to its latest that is graded or over; oldest first


@dataclass(frozen=True)
class Fleet:
    rows: list[FleetRow]
    counts: dict[Show, int]  # among the beds that match the search


def load_fleet(
    conn: Connection,
    user: User,
    now: datetime,
    *,
    search: str,
    show: Show,
    limit: int,
    offset: int,
) -> Fleet:
    # From about 20,000 beds, the planner's estimate would have it compile this on every call.
    conn.execute("SET LOCAL jit = off")
    cursor = conn.cursor(row_factory=namedtuple_row)
    counts = ", ".join(f"count(*) FILTER (WHERE {_FILTERS[each]})" for each in Show)
    found: list[Any] = cursor.execute(
        f"""
        WITH alerted AS (
            SELECT bed_id, count(*) AS waiting, bool_or(kind = 'breathing_pause') AS urgent
            FROM alerts WHERE {_WAITING} AND at > %(waits_since)s AND {visible_to(user, "bed_id")}
            GROUP BY bed_id
        ), fleet AS MATERIALIZED (
            SELECT id, name, night, severity,
                   coalesce(waiting, 0) AS waiting, coalesce(urgent, false) AS urgent,
                   coalesce(last_seen_at < %(heard_since)s, true) OR id IN (
                       SELECT bed_id FROM alerts WHERE {LASTING} AND kind = 'not_watched'
                   ) AS offline,
                   last_seen_at IS NOT NULL AS ever_seen
            FROM beds
            LEFT JOIN alerted ON bed_id = id
            LEFT JOIN LATERAL (
                SELECT night, severity FROM nights
                WHERE bed_id = beds.id AND recorded_minutes > 0 AND (final OR severity IS NOT NULL)
                ORDER BY night DESC LIMIT 1
            ) AS latest ON true
            WHERE {visible_to(user, "id")}
              AND (%(search)s = '' OR strpos(lower(name || ' ' || id), lower(%(search)s)) > 0)
        ), page AS (
            SELECT id, night, waiting, urgent, row_number() OVER () AS place FROM (
                SELECT * FROM fleet WHERE {_FILTERS[show]}
                -- One number, as it sorts faster than the four keys in it.
                ORDER BY array_position('{{severe,moderate,NULL,mild,normal}}'::text[], severity)
                         - 8 * (offline AND ever_seen)::int - 16 * (waiting > 0)::int
                         - 32 * urgent::int,
                         rtrim(name, '0123456789'), length(name),  -- room 2, then 10
                         name COLLATE "C", id COLLATE "C"
                LIMIT %(limit)s OFFSET %(offset)s
            ) AS ranked
        )
        SELECT * FROM (SELECT ARRAY[{counts}] AS counts FROM fleet) AS totals
        LEFT JOIN page ON true ORDER BY place
        """,
        {
            "waits_since": now - WAITS_FOR,
            "heard_since": now - OFFLINE_AFTER,
            "search": search.replace("\0", "").strip(),
            "limit": limit,
            "offset": offset,
        },
        prepare=False,  # the best plan depends on the user and the search
    ).fetchall()
    beds = find_beds(conn, [row.id for row in found if row.id])
    page = [row for row in found if row.id in beds]
    nights = _recent_nights(conn, [row.id for row in page], [row.night for row in page])
    return Fleet(
        [FleetRow(beds[row.id], row.waiting, row.urgent, nights[row.id]) for row in page],
        dict(zip(Show, found[0].counts, strict=True)),
    )


def fleet_alerts(
    conn: Connection,
    user: User,
    *,
    bed: Bed | None = None,
    waiting_at: datetime | None = None,
    limit: int,
    offset: int = 0,
) -> list[StoredAlert]:
    """Alerts, newest first. With `waiting_at`, only those waiting then, and urgent ones first."""
    conditions, order = [visible_to(user, "bed_id")], "at DESC, id DESC"
    values: list[object] = []
    if bed:
        conditions.append("bed_id = %s")
        values.append(bed.id)
    if waiting_at:
        conditions.append(f"{_WAITING} AND at > %s")
        values.append(waiting_at - WAITS_FOR)
        order = f"kind = 'breathing_pause' DESC, {order}"
    rest = f"WHERE {' AND '.join(conditions)} ORDER BY {order} LIMIT %s OFFSET %s"
    return select_alerts(conn, rest, [*values, limit, offset])


def _recent_nights(
    conn: Connection, bed_ids: Sequence[str], latest: Sequence[date | None]
) -> dict[str, list[NightGrade]]:
    rows = conn.execute(
        """
        SELECT id, night, ahi, severity, experimental
        FROM unnest(%s::text[], %s::date[]) AS page (id, latest)
        JOIN nights ON bed_id = id AND night BETWEEN latest - %s AND latest
        WHERE recorded_minutes > 0 ORDER BY night
        """,
        [list(bed_ids), list(latest), TREND_NIGHTS - 1],
        binary=True,
    ).fetchall()
    nights = defaultdict(list)
    for bed_id, night, ahi, severity, experimental in rows:
        nights[bed_id].append(NightGrade(night, ahi, severity and Severity(severity), experimental))
    return nights
