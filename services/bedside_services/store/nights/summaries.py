"""Each night's figures, and alerting's queue of nights to look at again."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from datetime import date, datetime, timedelta
from typing import NamedTuple

from psycopg.rows import dict_row

from bedside_models.night.grade import MIN_SCORED_MINUTES, Severity
from bedside_models.night.summary import NightSummary
from bedside_services.rules.daytime import Growth
from bedside_services.store.postgres.database import Connection

_COLUMNS = [column.name for column in fields(NightSummary)]
_FIGURES = [name for name in _COLUMNS if name not in ("night", "final")]

_GRADE_WAITS = timedelta(seconds=70)  # just past a night's next change, so that it gains two
_SHORT_NIGHT_WAITS = timedelta(minutes=10)
_BACKLOG = timedelta(minutes=15)  # minutes that come later than this may be hours of them
_NEAR_A_GRADE_MIN = MIN_SCORED_MINUTES - 30  # more than a night can gain within those two


class NightKey(NamedTuple):
    bed_id: str
    night: date


class Saved(NamedTuple):
    growth: Growth
    morning_at: datetime | None
    final: bool


def key_columns(keys: Collection[NightKey]) -> list[list[object]]:
    return [[key.bed_id for key in keys], [key.night for key in keys]]


def list_nights(
    conn: Connection, bed_id: str, *, first: date = date.min, last: date = date.max
) -> list[NightSummary]:
    """A bed's nights from `first` to `last`, both included, oldest first."""
    cursor = conn.cursor(row_factory=dict_row)
    rows = cursor.execute(
        f"""
        SELECT {", ".join(_COLUMNS)} FROM nights
        WHERE bed_id = %s AND night BETWEEN %s AND %s AND recorded_minutes > 0 ORDER BY night
        """,
        [bed_id, first, last],
    ).fetchall()
    for row in rows:
        row["severity"] = row["severity"] and Severity(row["severity"])
    return [NightSummary(**row) for row in rows]


def save_nights(
    conn: Connection, nights: Sequence[tuple[str, NightSummary]]
) -> dict[NightKey, Saved]:
    """Store each bed's summary as up to date, and return those that were stored.

    A final night that has lost minutes is left as it was: old ones were deleted. One that gains
    scored minutes or changes its class is opened again.
    """
    given = [{**vars(summary), "bed_id": bed_id} for bed_id, summary in nights]
    rows = conn.execute(
        f"""
        INSERT INTO nights (bed_id, {", ".join(_COLUMNS)})
        SELECT bed_id, {", ".join(_COLUMNS)} FROM json_populate_recordset(NULL::nights, %s::json)
        ON CONFLICT (bed_id, night) DO UPDATE
        SET {", ".join(f"{name} = excluded.{name}" for name in _FIGURES)},
            final = excluded.final OR (
                nights.final AND excluded.scored_minutes <= nights.scored_minutes
                AND excluded.severity IS NOT DISTINCT FROM nights.severity
            ),
            grew_at = CASE WHEN excluded.scored_minutes > nights.scored_minutes
                           THEN nights.stale_since ELSE nights.grew_at END,
            slept_at = CASE WHEN excluded.sleep_minutes > coalesce(nights.sleep_minutes, 0)
                            THEN nights.stale_since ELSE nights.slept_at END,
            stale_since = NULL, changed_from = NULL
        WHERE NOT nights.final OR excluded.recorded_minutes >= nights.recorded_minutes
        RETURNING bed_id, night, grew_at, slept_at, morning_at, final
        """,
        [json.dumps(given, default=date.isoformat)],
    ).fetchall()
    return {NightKey(*row[:2]): Saved(Growth(*row[2:4]), *row[4:]) for row in rows}


def claim_changed(conn: Connection, limit: int, now: datetime) -> dict[NightKey, datetime]:
    """Take nights off scoring's queue, and lock them against other replicas until the commit.

    Each comes with the time since which it has waited.
    """
    rows = conn.execute(
        """
        WITH claimed AS (
            DELETE FROM changed_nights WHERE id = ANY(ARRAY(
                SELECT c.id FROM changed_nights c JOIN beds ON beds.id = bed_id
                ORDER BY c.id LIMIT %s
                FOR UPDATE OF c SKIP LOCKED FOR KEY SHARE OF beds SKIP LOCKED
            ))
            RETURNING bed_id, night, queued_at, coalesce(since, '-infinity') AS since
        ), marked AS (
            INSERT INTO nights (bed_id, night, stale_since, changed_from)
            SELECT bed_id, night, %s, min(since) FROM claimed GROUP BY 1, 2 ORDER BY 1, 2
            ON CONFLICT (bed_id, night) DO UPDATE
            SET stale_since = coalesce(nights.stale_since, excluded.stale_since),
                changed_from = least(nights.changed_from, excluded.changed_from)
            WHERE nights.stale_since IS NULL
               OR excluded.changed_from < coalesce(nights.changed_from, 'infinity')
        )
        SELECT bed_id, night, min(queued_at) FROM claimed GROUP BY 1, 2 ORDER BY 1, 2
        """,
        [limit, now],
    )
    return {NightKey(bed_id, night): since or now for bed_id, night, since in rows}


def expect_nights(conn: Connection, keys: Sequence[NightKey], now: datetime) -> None:
    """Give each a morning, so that a night of which nothing has come is looked at too."""
    conn.execute(
        """
        INSERT INTO nights (bed_id, night, morning_at)
        SELECT *, %s FROM unnest(%s::text[], %s::date[]) AS due (bed, day)
        WHERE NOT EXISTS (SELECT FROM nights WHERE (bed_id, night) = (bed, day))
        ORDER BY bed ON CONFLICT DO NOTHING
        """,
        [now, *key_columns(keys)],
    )


def claim_stale(conn: Connection, limit: int) -> list[NightKey]:
    """Lock the nights whose figures have been out of date for longest."""
    return _claim(conn, "stale_since IS NOT NULL ORDER BY stale_since", [limit])


def claim_overdue(conn: Connection, limit: int, now: datetime) -> list[NightKey]:
    """The same, of those that may wait no longer. One that can have no grade yet may wait long."""
    return _claim(
        conn,
        """
        stale_since <= %s
        AND (scored_minutes >= %s OR changed_from < stale_since - %s OR stale_since <= %s)
        ORDER BY stale_since
        """,
        [now - _GRADE_WAITS, _NEAR_A_GRADE_MIN, _BACKLOG, now - _SHORT_NIGHT_WAITS, limit],
    )


def claim_mornings(conn: Connection, limit: int, now: datetime) -> list[NightKey]:
    return _claim(conn, "NOT final AND morning_at <= %s ORDER BY morning_at", [now, limit])


def mark_current(conn: Connection, key: NightKey) -> Growth:
    """Take a night whose figures can't be brought up to date off both queues."""
    [times] = conn.execute(
        """
        UPDATE nights SET stale_since = NULL, morning_at = NULL WHERE bed_id = %s AND night = %s
        RETURNING grew_at, slept_at
        """,
        [key.bed_id, key.night],
    ).fetchall()
    return Growth(*times)


def set_mornings(conn: Connection, mornings: Mapping[NightKey, datetime]) -> None:
    conn.cursor().executemany(
        "UPDATE nights SET morning_at = %s WHERE bed_id = %s AND night = %s",
        [(morning_at, *key) for key, morning_at in mornings.items()],
    )


def make_final(conn: Connection, key: NightKey) -> None:
    conn.execute(
        "UPDATE nights SET final = true WHERE bed_id = %s AND night = %s", [key.bed_id, key.night]
    )


def _claim(conn: Connection, which: str, values: Sequence[object]) -> list[NightKey]:
    # Holding the bed too makes its erasure wait for the commit, rather than deadlock with it.
    rows = conn.execute(
        f"""
        SELECT bed_id, night FROM nights JOIN beds ON beds.id = bed_id WHERE {which} LIMIT %s
        FOR NO KEY UPDATE OF nights SKIP LOCKED FOR KEY SHARE OF beds SKIP LOCKED
        """,
        values,
    )
    return [NightKey(*row) for row in rows]
