"""Nights that a caregiver uploaded as files. No rule reads them, so they wake nobody."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from psycopg.types.json import Jsonb
from pydantic import TypeAdapter

from bedside_models.night.result import Night
from bedside_proto.errors import InputError
from bedside_services.report.formats import to_json
from bedside_services.report.parsing import from_json
from bedside_services.report.span.nights_csv import plain_fields
from bedside_services.report.span.rows import NightRow
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection

_MAX_REPORT = 3_500_000  # characters, for about two days: an export sends it as one 4 MB message
_ROW = TypeAdapter(NightRow)


@dataclass(frozen=True)
class StoredUpload:
    id: int
    uploaded_at: datetime
    row: NightRow
    warnings: list[str]


def add_upload(
    conn: Connection, bed: Bed, night: Night, row: NightRow, warnings: Sequence[str], now: datetime
) -> int:
    if len(report := to_json(night)) > _MAX_REPORT:
        raise InputError(f"{night.name} runs for days without parting into nights. Split it.")
    [(number,)] = conn.execute(
        """
        INSERT INTO uploads (bed_id, uploaded_at, figures, warnings, report)
        VALUES (%s, %s, %s, %s, %s::json) RETURNING id
        """,
        [bed.id, now, Jsonb(plain_fields(row)), list(warnings), report],
    ).fetchall()
    return int(number)


def list_uploads(conn: Connection, bed: Bed) -> list[StoredUpload]:
    """The last to be uploaded comes first."""
    rows = conn.execute(
        "SELECT id, uploaded_at, figures, warnings FROM uploads WHERE bed_id = %s ORDER BY id DESC",
        [bed.id],
    )
    return [
        StoredUpload(number, at, _ROW.validate_python(figures), warnings)
        for number, at, figures, warnings in rows
    ]


def load_upload(conn: Connection, bed: Bed, number: int) -> Night | None:
    found = conn.execute(
        "SELECT report::text FROM uploads WHERE bed_id = %s AND id = %s", [bed.id, number]
    ).fetchone()
    return on_the_clock_of(bed, from_json(found[0])) if found else None


def remove_upload(conn: Connection, bed: Bed, number: int) -> bool:
    gone = conn.execute("DELETE FROM uploads WHERE bed_id = %s AND id = %s", [bed.id, number])
    return bool(gone.rowcount)


def on_the_clock_of(bed: Bed, night: Night) -> Night:
    return replace(night, start=night.start.astimezone(bed.zone)) if night.start else night
