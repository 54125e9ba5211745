"""Each night of a span, in the fullest form that fits one printed page."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from bedside_services.report.span.rows import NightRow
from bedside_services.report.span.statistics import Pooled, pool

_MOST_LINES = 31  # of a table, on Letter paper, with room left for the method
_MOST_MONTHS = 24  # of the calendar, whose lines are higher
_FEWEST_TO_HALVE = 11
_MONTHS_A_GROUP = (1, 3, 12, 120)


@dataclass(frozen=True)
class Group:
    first: date
    last: date
    recorded: int
    pooled: Pooled | None


@dataclass(frozen=True)
class Listing:
    """One of these is filled."""

    tables: list[list[NightRow]] = field(default_factory=list)  # side by side
    months: dict[date, dict[int, NightRow]] = field(default_factory=dict)  # by the month's day
    groups: list[Group] = field(default_factory=list)


def listing_of(nights: Mapping[date, NightRow]) -> Listing:
    rows = list(nights.values())
    if len(rows) <= 2 * _MOST_LINES:
        half = (len(rows) + 1) // 2 if len(rows) >= _FEWEST_TO_HALVE else len(rows)
        return Listing(tables=[table for table in (rows[:half], rows[half:]) if table])
    if len(months := _parted(nights, 1)) <= _MOST_MONTHS:
        return Listing(
            months={days[0].replace(day=1): {d.day: nights[d] for d in days} for days in months}
        )
    parts = next(p for size in _MONTHS_A_GROUP if len(p := _parted(nights, size)) <= _MOST_LINES)
    return Listing(
        groups=[Group(d[0], d[-1], len(d), pool([nights[day] for day in d])) for d in parts]
    )


def _parted(nights: Mapping[date, NightRow], months: int) -> list[list[date]]:
    parts = groupby(nights, lambda day: (12 * day.year + day.month - 1) // months)
    return [list(days) for _, days in parts]
