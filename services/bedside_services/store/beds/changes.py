"""What an operator does to beds that exist: list, change, take tokens away, erase."""

from collections.abc import Collection
from datetime import date, datetime, timedelta

from psycopg.rows import class_row
from psycopg.types.json import Jsonb

from bedside_proto.errors import InputError
from bedside_services.store.beds.records import BED_COLUMNS, Bed, check_bed, token_hash
from bedside_services.store.postgres.database import Connection

_LONGEST_AWAY = timedelta(days=366)  # a slip in the year must not silence a bed for good


def list_beds(conn: Connection, *, after: str, limit: int) -> list[Bed]:
    cursor = conn.cursor(row_factory=class_row(Bed))
    cursor.execute(
        f"SELECT {BED_COLUMNS} FROM beds WHERE id > %s ORDER BY id LIMIT %s", [after, limit]
    )
    return cursor.fetchall()


def keep_beds(conn: Connection, bed_ids: Collection[str]) -> set[str]:
    """Those that exist and are not being erased. None is before this transaction ends."""
    rows = conn.execute(
        "SELECT id FROM beds WHERE id = ANY(%s) FOR KEY SHARE SKIP LOCKED", [list(bed_ids)]
    )
    return {bed_id for (bed_id,) in rows}


def lock_bed(conn: Connection, bed_id: str) -> None:
    """Other changes to the bed, and its uploads, wait for this transaction."""
    conn.execute("SELECT FROM beds WHERE id = %s FOR NO KEY UPDATE", [bed_id])


def hold_off_scoring(conn: Connection, bed_id: str, *, wait_s: float = 60) -> None:
    """For a transaction that deletes the bed's minutes.

    Scoring holds this lock with the bed's queue; without it, the two could deadlock. A step
    may be waiting for a model that hangs, so the wait is longer than other locks'.
    """
    conn.execute("SELECT set_config('lock_timeout', %s, true)", [f"{wait_s}s"])
    conn.execute("SELECT pg_advisory_xact_lock(1, hashtext(%s))", [bed_id])


def save_bed(conn: Connection, bed: Bed) -> None:
    check_bed(bed)
    conn.execute(
        """
        UPDATE beds SET name = %(name)s, time_zone = %(time_zone)s, rules = %(rules)s,
                        emergency_number = %(emergency_number)s,
                        waveform_opt_in = %(waveform_opt_in)s, away_until = %(away_until)s
        WHERE id = %(id)s
        """,
        {**vars(bed), "rules": Jsonb(bed.rules)},
    )


def parse_away(text: str, bed: Bed, now: datetime) -> date | None:
    """The day of a return, as a person typed it. With none, the sleeper is at home."""
    if not text.strip():
        return None
    try:
        until = date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"Write the day of return as in 2027-01-31, not {text[:40]!r}.") from None
    today = now.astimezone(bed.zone).date()
    if not today <= until <= today + _LONGEST_AWAY:
        raise InputError(f"The day of return must lie within a year from today, {today}.")
    return until


def count_tokens(conn: Connection, bed_ids: Collection[str], now: datetime) -> dict[str, int]:
    """Of those that still work."""
    rows = conn.execute(
        """
        SELECT bed_id, count(*) FROM bed_tokens
        WHERE bed_id = ANY(%s) AND (expires_at IS NULL OR expires_at > %s) GROUP BY bed_id
        """,
        [list(bed_ids), now],
    )
    return dict(rows.fetchall())


def expire_tokens(conn: Connection, bed_id: str, at: datetime) -> None:
    conn.execute(
        "UPDATE bed_tokens SET expires_at = least(expires_at, %s) WHERE bed_id = %s", [at, bed_id]
    )


def delete_tokens(conn: Connection, bed_id: str) -> None:
    """Unlike an expiry, this holds whatever any replica's clock says."""
    conn.execute(
        """
        WITH ended AS (DELETE FROM bed_tokens WHERE bed_id = %s RETURNING sha256, bed_id)
        INSERT INTO past_tokens SELECT * FROM ended
        """,
        [bed_id],
    )


def token_owners(conn: Connection, hashes: Collection[bytes]) -> dict[bytes, str]:
    """The bed of each token that is known, whether or not it still works."""
    rows = conn.execute(
        """
        SELECT sha256, bed_id FROM bed_tokens WHERE sha256 = ANY(%(hashes)s)
        UNION SELECT sha256, bed_id FROM past_tokens WHERE sha256 = ANY(%(hashes)s)
        """,
        {"hashes": list(hashes)},
    )
    return dict(rows.fetchall())


def is_bed_token(conn: Connection, token: str, now: datetime) -> bool:
    found = conn.execute(
        "SELECT FROM bed_tokens WHERE sha256 = %s AND (expires_at IS NULL OR expires_at > %s)",
        [token_hash(token), now],
    )
    return bool(found.rowcount)


def erase_bed(conn: Connection, bed_id: str, now: datetime) -> None:
    """Every table follows by its foreign key. Alerting then retracts the bed's MQTT topics."""
    hold_off_scoring(conn, bed_id)
    conn.execute("DELETE FROM beds WHERE id = %s", [bed_id])
    conn.execute(
        "UPDATE mqtt_beds SET announced_name = NULL, due_at = %s WHERE bed_id = %s", [now, bed_id]
    )
