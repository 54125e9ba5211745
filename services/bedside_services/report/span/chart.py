"""Every night of a span on one time axis: its AHI above, and its hours of sleep below."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil

from bedside_models.night.grade import SEVERITY_LIMITS
from bedside_services.report.charts import Lane, gauge_at
from bedside_services.report.plot import Scale, Span, Tick, span
from bedside_services.report.span.rows import NightRow

AHI_LANE = Lane(
    "AHI",
    "events an hour",
    [Tick(100 - gauge_at(ahi), str(ahi)) for ahi in (0, *SEVERITY_LIMITS, 60)],
    {},
)

_MOST_TICKS = 7
_LEAST_DAYS = 7  # or one night's bar would fill the chart
_BAR_SHARE = 0.64
_THINNEST_BAR = 0.1  # percent of the width
_HOURS = Scale(0, 12, 4)


@dataclass(frozen=True)
class Mark:
    row: NightRow
    span: Span
    sleep_y: float


@dataclass(frozen=True)
class SpanChart:
    ahi: Lane
    sleep: Lane
    marks: list[Mark]
    times: list[Tick]
    treatment_at: float | None


def span_chart(
    nights: Mapping[date, NightRow], first: date, last: date, treatment: date | None
) -> SpanChart:
    days = (last - first).days + 1
    slots = max(days, _LEAST_DAYS)

    def mark(day: date, row: NightRow) -> Mark:
        bar = span((day - first).days + (1 - _BAR_SHARE) / 2, _BAR_SHARE, slots)
        hours = min((row.sleep_minutes or 0) / 60, _HOURS.high)
        return Mark(row, Span(bar.at, max(bar.width, _THINNEST_BAR)), _HOURS.y(hours))

    def tick(index: int) -> Tick:
        day = first + timedelta(days=index)
        label = f"{day:%b %Y}" if days > 365 else f"{day.day} {day:%b}"
        return Tick(round(100 * (index + 0.5) / slots, 2), label)

    began = (treatment - first).days if treatment and first < treatment <= last else None
    return SpanChart(
        ahi=AHI_LANE,
        sleep=Lane("Sleep", "hours", _HOURS.ticks(), {}),
        marks=[mark(day, row) for day, row in nights.items()],
        times=[tick(index) for index in range(0, days, ceil(days / _MOST_TICKS))],
        treatment_at=began and round(100 * began / slots, 2),
    )
