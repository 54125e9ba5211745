"""Thirty nights side by side, on the scale of the four grades."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Generic, TypeVar

from bedside_models.night.grade import Severity
from bedside_models.night.summary import NightSummary
from bedside_services.report.charts import Lane
from bedside_services.report.plot import Span, Tick, span
from bedside_services.report.span.chart import AHI_LANE
from bedside_services.report.span.statistics import pool
from bedside_services.rules.settings import TREND_NIGHTS
from bedside_services.store.users.fleet import NightGrade

_BAR_SHARE = 0.64
_SLOTS = [span(n + (1 - _BAR_SHARE) / 2, _BAR_SHARE, TREND_NIGHTS) for n in range(TREND_NIGHTS)]
_LABEL_EVERY = 7

Graded = TypeVar("Graded", NightSummary, NightGrade)


@dataclass(frozen=True)
class Bar(Generic[Graded]):
    night: Graded
    span: Span


@dataclass(frozen=True)
class Trend:
    lane: Lane
    times: list[Tick]
    bars: list[Bar[NightSummary]]
    graded: int
    moderate_or_worse: int
    median_ahi: float | None
    median_range: tuple[float, float] | None  # narrower than one night's


def bars(nights: Sequence[Graded], last: date) -> list[Bar[Graded]]:
    """Each of the nights that lies among the thirty up to `last`, in its place."""
    return [
        Bar(night, _SLOTS[slot])
        for night in nights
        if 0 <= (slot := TREND_NIGHTS - 1 - (last - night.night).days) < TREND_NIGHTS
    ]


def trend_of(nights: Sequence[NightSummary], last: date) -> Trend:
    shown = bars(nights, last)
    graded = [bar.night for bar in shown if bar.night.ahi is not None]
    pooled = pool(graded)
    days = {back: last - timedelta(days=back) for back in range(0, TREND_NIGHTS, _LABEL_EVERY)}
    return Trend(
        lane=AHI_LANE,
        times=[
            Tick(round(100 - 100 * (back + 0.5) / TREND_NIGHTS, 2), f"{day.day} {day:%b}")
            for back, day in days.items()
        ],
        bars=shown,
        graded=len(graded),
        moderate_or_worse=sum(n.severity in (Severity.MODERATE, Severity.SEVERE) for n in graded),
        median_ahi=pooled.ahi if pooled else None,
        median_range=pooled.ahi_range if pooled else None,
    )
