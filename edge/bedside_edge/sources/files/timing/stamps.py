"""Dates and times of day in any common spelling."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import FloatArray, IntArray

DAY_S = 86_400
UNIX_S = (1e9, 4e9)  # 2001 to 2096
EXCEL_DAYS = (36_526, 73_051)  # 2000 to 2100
EXCEL_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
_YEARS = range(1900, 2200)
_STAMP = re.compile(
    r"[\s\"'\[]*(?:(?P<date>[^:]{6,40}?)(?:[\s,_t-]+|\s+at\s+))??"
    r"(?P<hour>\d{1,3}):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-6]?\d(?:[.,:]\d+)?)|(?P<tenths>[.,]\d+))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<zone_h>[01]?\d):?(?P<zone_m>[0-5]\d)?)?(?:\s[a-z]{3,4})??"
    r"(?(date)|(?:[\s,]+(?P<late_date>[^:]{6,40}?))??)[\s\"'\]]*",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.年] ?(\d\d?)[-/.月] ?(\d{1,4})[.日]?|(\d{4})(\d\d)(\d\d)")
_MAX_CHARS = 80
_FAST_CHARS = 48


@dataclass(frozen=True)
class Stamps:
    """Seconds after `zero`, NaN for a row without a stamp. Elapsed times have no `zero`."""

    times_s: FloatArray
    zero: datetime | None


def _match(cell: str) -> re.Match[str] | None:
    found = _STAMP.fullmatch(cell) if ":" in cell and len(cell) <= _MAX_CHARS else None
    return found if found and (not _date(found) or days(_date(found))) else None


def _date(found: re.Match[str]) -> str:
    return found["date"] or found["late_date"] or ""


def is_stamp(cell: str) -> bool:
    return _match(cell) is not None


def has_date(cell: str) -> bool:
    return bool((found := _match(cell)) and _date(found))


@lru_cache(maxsize=256)
def days(text: str) -> dict[str, date]:
    """What `text` can mean, by the order of its parts: "ymd", "dmy" or "mdy"."""
    text = text.strip(" \t\"'[],")
    meanings = {}
    if numeric := _NUMERIC_DATE.fullmatch(text):
        parts = [part for part in numeric.groups() if part]
        for order in ["ymd"] if len(parts[0]) == 4 else ["dmy"] if "." in text else ["mdy", "dmy"]:
            year, month, day = (int(parts[order.index(letter)]) for letter in "ymd")
            with suppress(ValueError):
                meanings[order] = date(year + 2000 * (year < 100), month, day)
    elif len(text) <= _MAX_CHARS and re.fullmatch(r"(?=.*[a-zA-Z]{3})(\D*\d+){2}\D*", text):
        from dateutil import parser

        with suppress(ValueError, OverflowError):
            meanings["ymd"] = parser.parse(text, default=datetime.min, ignoretz=True).date()  # noqa: DTZ901
    return {order: day for order, day in meanings.items() if day.year in _YEARS}


def _seconds_and_changes(cells: Sequence[object]) -> tuple[FloatArray, IntArray]:
    """Each cell's seconds, and the rows in which anything else differs from the row before."""
    try:
        fixed = np.array(cells, dtype=f"S{_FAST_CHARS}")
    except UnicodeEncodeError:
        fixed = np.array([str(cell).encode() for cell in cells], dtype=f"S{_FAST_CHARS}")
    chars = fixed.view(np.uint8).reshape(len(cells), _FAST_CHARS)
    too_long = chars[:, -1] != 0
    seconds = np.zeros(len(cells))
    colons = (chars == ord(":")).argmax(axis=1)
    for colon in np.flatnonzero(np.bincount(colons)[: _FAST_CHARS - 16]):
        # From the first colon on: ":MM:SS.fffffffff", with as many digits as there are.
        inside = (colons == colon) & (chars[:, colon + 3] == ord(":"))
        inside &= (chars[:, colon + 4] <= ord("5")) & (chars[:, colon + 5] - ord("0") < 10)
        for offset, weight in [(4, 10), (5, 1), *((6 + n, 10.0**-n) for n in range(1, 10))]:
            digits = chars[:, colon + offset] - ord("0")
            inside &= digits < 10
            if offset == 7:
                inside &= np.isin(chars[:, colon + 6], list(b".,:"))
            if not inside.any():
                break
            seconds += float(weight) * (digits * inside)
            chars[inside, colon + offset] = ord("0")
    differs = np.append(True, fixed[1:] != fixed[:-1])
    return seconds, np.flatnonzero(differs | too_long)


class StampColumn:
    """Gathers stamps block by block. `day` is the date of those that give only a time."""

    def __init__(self, request: Request, day: str | None = None) -> None:
        self._request = request
        self._day = day
        self._blocks: list[FloatArray] = []
        self._rows = 0
        self._dates: list[tuple[int, str]] = []  # each with the row where it begins
        self._zone: timezone | None = None
        self._lap_s = DAY_S

    def add(self, cells: Sequence[object]) -> FloatArray:
        """Add strings. What is no stamp becomes NaN."""
        # Thousands of rows share all but their seconds, so only the first of them is parsed.
        seconds, firsts = _seconds_and_changes(cells)
        minutes_s = np.full(len(firsts), np.nan)
        for i, row in enumerate(firsts.tolist()):
            if found := _match(str(cells[row])):
                if (day := _date(found)) and (not self._dates or self._dates[-1][1] != day):
                    self._dates.append((self._rows + row, day))
                minutes_s[i] = self._time_of_day_s(found) - seconds[row]
        self._rows += len(cells)
        self._blocks.append(np.repeat(minutes_s, np.diff(firsts, append=len(cells))) + seconds)
        return self._blocks[-1]

    def _time_of_day_s(self, found: re.Match[str]) -> float:
        hour, minute = int(found["hour"]), int(found["minute"])
        if found["tenths"]:  # Excel shows a stamp with a fraction as mm:ss.0, and saves that
            self._lap_s = 3600
            return 60 * hour + minute + float(found["tenths"].replace(",", "."))
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"].lower() == "p")
        minute_s = 3600.0 * hour + 60 * minute
        if found["utc"] or found["sign"]:
            offset = timedelta(hours=int(found["zone_h"] or 0), minutes=int(found["zone_m"] or 0))
            offset *= -1 if found["sign"] == "-" else 1
            self._zone = self._zone or timezone(offset)
            minute_s -= (offset - self._zone.utcoffset(None)).total_seconds()
        return minute_s + float(re.sub("[,:]", ".", found["second"] or "0"))

    def finish(self) -> Stamps:
        times_s = np.concatenate(self._blocks)
        self._blocks.clear()
        if not self._dates:
            known = np.isfinite(times_s)
            laps = np.cumsum(np.diff(times_s[known], prepend=0) < -self._lap_s / 2)
            times_s[known] += self._lap_s * laps
            if self._day is None or self._lap_s != DAY_S:
                return Stamps(times_s, None)
        rows, texts = zip(*self._dates or [(0, self._day or "")], strict=True)
        dates = resolved_days(self._request, texts)
        for first, end, day in zip(rows, [*rows[1:], None], dates, strict=True):
            times_s[first:end] += DAY_S * (day - dates[0]).days
        return Stamps(times_s, datetime.combine(dates[0], datetime.min.time(), self._zone))


def resolved_days(request: Request, texts: Sequence[str]) -> list[date]:
    """The reading of the dates that fits them all and keeps them closest together."""
    readings = [
        [days(text).get(order) or days(text)["ymd"] for text in texts]
        for order in ("mdy", "dmy")
        if all(days(text).keys() & {order, "ymd"} for text in texts)
    ]
    if not readings:
        raise request.error("mixes day-first and month-first dates. Write them as 2024-01-31.")
    spans = [max(dates) - min(dates) for dates in readings]
    if readings[0] != readings[-1] and spans[0] == spans[-1]:
        request.warn(
            f"has the date {texts[0]}, which is read month first, as {readings[0][0]}. "
            "If that is wrong, write it as 2024-01-31."
        )
    return readings[spans.index(min(spans))]


def first_moment(request: Request, cells: Sequence[str], day: str | None = None) -> datetime | None:
    """The first of `cells` that is a stamp, if its date is known."""
    column = StampColumn(request, day)
    column.add(cells)
    stamps = column.finish()
    known = stamps.times_s[np.isfinite(stamps.times_s)]
    return stamps.zero + timedelta(seconds=known[0]) if stamps.zero and known.size else None
