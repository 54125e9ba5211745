"""Beds and their tokens."""

import hashlib
import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from psycopg.rows import class_row
from psycopg.types.json import Jsonb

from bedside_proto.errors import InputError
from bedside_services.rules.watch import OFFLINE_AFTER
from bedside_services.store.postgres.database import Connection

_ID = re.compile(r"[A-Za-z0-9_-]{1,64}")
_MAX_NAME = 200


@dataclass(frozen=True, kw_only=True)
class Bed:
    id: str
    name: str
    time_zone: str = "UTC"
    emergency_number: str | None = None
    waveform_opt_in: bool = False
    simulated: bool = False
    rules: dict[str, Any] = field(default_factory=dict)  # what differs from the default rules
    last_seen_at: datetime | None = None
    away_until: date | None = None  # the first night on which the sleeper is expected again

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def is_away(self, night: date) -> bool:
        return self.away_until is not None and night < self.away_until


BED_COLUMNS = ", ".join(f"beds.{column.name}" for column in fields(Bed))


def check_bed(bed: Bed) -> None:
    if not _ID.fullmatch(bed.id):
        raise InputError(f"A bed's id is 1-64 letters, digits, '-' or '_', not {bed.id!r}.")
    if not bed.name.strip() or len(bed.name) > _MAX_NAME or "\0" in bed.name:
        raise InputError(f"A bed's name is 1-{_MAX_NAME} characters of text.")
    try:
        ZoneInfo(bed.time_zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"There is no time zone {bed.time_zone!r}. Use a name such as Europe/Madrid."
        ) from None


def add_bed(conn: Connection, bed: Bed, now: datetime) -> None:
    check_bed(bed)
    added = conn.execute(
        """
        INSERT INTO beds (id, name, time_zone, emergency_number, waveform_opt_in, simulated, rules,
                          away_until, created_at)
        VALUES (%(id)s, %(name)s, %(time_zone)s, %(emergency_number)s, %(waveform_opt_in)s,
                %(simulated)s, %(rules)s, %(away_until)s, %(now)s)
        ON CONFLICT DO NOTHING
        """,
        {**vars(bed), "rules": Jsonb(bed.rules), "now": now},
    )
    if not added.rowcount:
        raise InputError(f"There is already a bed {bed.id!r}. Choose another id.")


def find_beds(conn: Connection, bed_ids: Iterable[str]) -> dict[str, Bed]:
    cursor = conn.cursor(row_factory=class_row(Bed))
    cursor.execute(f"SELECT {BED_COLUMNS} FROM beds WHERE id = ANY(%b::text[])", [list(bed_ids)])
    return {bed.id: bed for bed in cursor}


def find_bed(conn: Connection, bed_id: str) -> Bed | None:
    return find_beds(conn, [bed_id]).get(bed_id) if _ID.fullmatch(bed_id) else None


def issue_token(conn: Connection, bed_id: str, now: datetime) -> str:
    """A new token for the bed. Only its hash is kept, so this is the one chance to see it."""
    token = f"bed_{secrets.token_urlsafe(32)}"
    conn.execute(
        "INSERT INTO bed_tokens (sha256, bed_id, created_at) VALUES (%s, %s, %s)",
        [token_hash(token), bed_id, now],
    )
    return token


def check_in(
    conn: Connection, tokens: Sequence[str], now: datetime, *, skip_busy: bool = False
) -> dict[str, Bed]:
    """The bed of each valid token, marked as seen. It is busy until the commit.

    A busy bed is skipped, or raises `LockNotAvailable`: to wait for it would hold a connection.
    """
    hashes = {token_hash(token): token for token in tokens}
    rows = conn.execute(
        f"""
        UPDATE beds SET last_seen_at = %(now)s, token_sha256 = hash,
            online_since = CASE WHEN last_seen_at >= %(quiet)s THEN online_since ELSE %(now)s END
        FROM unnest(%(hashes)b::bytea[]) AS given (hash), LATERAL (
            SELECT bed_id FROM bed_tokens JOIN beds AS held ON held.id = bed_id
            WHERE sha256 = hash AND (expires_at IS NULL OR expires_at > %(now)s)
            FOR NO KEY UPDATE OF held {"SKIP LOCKED" if skip_busy else "NOWAIT"}
        ) AS found
        WHERE beds.id = bed_id
        RETURNING hash, {BED_COLUMNS}
        """,
        {"hashes": list(hashes), "now": now, "quiet": now - OFFLINE_AFTER},
    )
    names = [column.name for column in fields(Bed)]
    return {hashes[found]: Bed(**dict(zip(names, row, strict=True))) for found, *row in rows}


def token_hash(token: str) -> bytes:
    """Tokens are 256 random bits, so a fast hash is enough."""
    return hashlib.sha256(token.encode()).digest()
