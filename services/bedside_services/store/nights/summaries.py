"""Each night's figures, and alerting's queue of nights to look at again."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime

from psycopg.rows import dict_row

from bedside_models.night.grade import Severity
from bedside_models.night.summary import NightSummary
from bedside_services.rules.daytime import Growth
from bedside_services.store.postgres.database import Connection

_COLUMNS = [column.name for column in fields(NightSummary)]
_FIGURES = [name for name in _COLUMNS if name not in ("night", "final")]


@dataclass(frozen=True, order=True)
class NightKey:
    bed_id: str
    night: date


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


def save_night(conn: Connection, bed_id: str, summary: NightSummary) -> bool:
    """False, with nothing changed, if a final night has lost minutes: old ones were deleted.

    A final night that gains scored minutes or changes its class is opened again.
    """
    saved = conn.execute(
        f"""
        INSERT INTO nights (bed_id, {", ".join(_COLUMNS)})
        VALUES (%(bed)s, {", ".join(f"%({name})s" for name in _COLUMNS)})
        ON CONFLICT (bed_id, night) DO UPDATE
        SET {", ".join(f"{name} = excluded.{name}" for name in _FIGURES)},
            final = excluded.final OR (
                nights.final AND excluded.scored_minutes <= nights.scored_minutes
                AND excluded.severity IS NOT DISTINCT FROM nights.severity
            ),
            grew_at = CASE WHEN excluded.scored_minutes > nights.scored_minutes
                           THEN nights.stale_since ELSE nights.grew_at END,
            slept_at = CASE WHEN excluded.sleep_minutes > coalesce(nights.sleep_minutes, 0)
                            THEN nights.stale_since ELSE nights.slept_at END
        WHERE NOT nights.final OR excluded.recorded_minutes >= nights.recorded_minutes
        """,
        {**vars(summary), "severity": summary.severity and summary.severity.value, "bed": bed_id},
    )
    return bool(saved.rowcount)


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
            RETURNING bed_id, night, queued_at
        ), marked AS (
            INSERT INTO nights (bed_id, night, stale_since)
            SELECT DISTINCT bed_id, night, %s FROM claimed ORDER BY bed_id, night
            ON CONFLICT (bed_id, night) DO UPDATE
            SET stale_since = coalesce(nights.stale_since, excluded.stale_since)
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
        [now, [key.bed_id for key in keys], [key.night for key in keys]],
    )


def claim_stale(conn: Connection, limit: int) -> list[NightKey]:
    """Lock the nights whose figures have been out of date for longest."""
    return _claim(conn, "stale_since IS NOT NULL ORDER BY stale_since", [limit])


def claim_mornings(conn: Connection, limit: int, now: datetime) -> list[NightKey]:
    return _claim(conn, "NOT final AND morning_at <= %s ORDER BY morning_at", [now, limit])


def mark_current(conn: Connection, key: NightKey) -> Growth:
    """Note that the figures are up to date."""
    [times] = conn.execute(
        """
        UPDATE nights SET stale_since = NULL, morning_at = NULL WHERE bed_id = %s AND night = %s
        RETURNING grew_at, slept_at
        """,
        [key.bed_id, key.night],
    ).fetchall()
    return Growth(*times)


def set_morning(conn: Connection, key: NightKey, morning_at: datetime) -> None:
    conn.execute(
        "UPDATE nights SET morning_at = %s WHERE bed_id = %s AND night = %s",
        [morning_at, key.bed_id, key.night],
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
