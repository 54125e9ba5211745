"""`nights.csv`: a row for each recording or sleep."""

import csv
import io
from collections.abc import Iterable
from dataclasses import fields
from datetime import date, datetime

from bedside_services.report.formats import inert
from bedside_services.report.span.rows import NightRow

_FIRST = ("name", "ahi", "severity", "reason")
COLUMNS = (*_FIRST, *(field.name for field in fields(NightRow) if field.name not in _FIRST))


def plain_fields(row: NightRow) -> dict[str, object]:
    """As JSON can hold them. An AHI is not rounded, since that could move it into another class."""
    return {column: _plain(getattr(row, column)) for column in COLUMNS}


def to_nights_csv(rows: Iterable[NightRow]) -> bytes:
    """An empty cell where unknown. A reason can quote a file, so all text is guarded."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows(map(_cell, plain_fields(row).values()) for row in rows)
    return text.getvalue().encode(errors="replace")


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return value.isoformat() if isinstance(value, date) else value


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    return inert(value) if isinstance(value, str) else value
