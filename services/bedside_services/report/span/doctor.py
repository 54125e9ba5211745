"""The report for the doctor: any span of nights on one or two printed pages."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from importlib.resources import files
from typing import TypeVar

from markupsafe import Markup

from bedside_models.night.oxygen import stayed_low
from bedside_models.night.result import Night
from bedside_services.report.charts import TimelineChart, timeline_chart
from bedside_services.report.page import style_sheet, templates
from bedside_services.report.span.chart import span_chart
from bedside_services.report.span.listing import listing_of
from bedside_services.report.span.rows import NightRow, cut
from bedside_services.report.span.statistics import pool, pool_oxygen, why_ungraded

_Pool = TypeVar("_Pool")

_PACKAGE = "bedside_services.report.span"
_MARGIN_MIN = 30  # shown on each side of the worst night's sleep


@dataclass(frozen=True)
class Treatment:
    began_on: date  # the night of this evening is the first with it
    what: str = ""


@dataclass(frozen=True, kw_only=True)
class DoctorReport:
    name: str
    first: date
    last: date
    nights: Mapping[date, NightRow]  # in order
    worst: tuple[NightRow, Night] | None  # the worst of those whose minutes are still kept
    treatment: Treatment | None = None
    left_out: int = 0  # recordings with no date, unreadable, or of a night that has another


def worst_first(nights: Mapping[date, NightRow]) -> list[tuple[date, NightRow]]:
    graded = [(day, row) for day, row in nights.items() if row.ahi is not None]
    return sorted(graded, key=lambda pair: (pair[1].ahi, pair[0]), reverse=True)


@cache
def doctor_style() -> str:
    return (files(_PACKAGE) / "templates" / "doctor.css").read_text("utf-8")


def doctor_body(report: DoctorReport) -> Markup:
    rows = list(report.nights.values())
    began = report.treatment.began_on if report.treatment else None
    sides = {
        "Before": [row for day, row in report.nights.items() if began and day < began],
        "Since": [row for day, row in report.nights.items() if began and day >= began],
    }

    def pooled(of: Callable[[list[NightRow]], _Pool | None]) -> dict[str, _Pool | None]:
        """By the side of the treatment too, if both have something to show."""
        by_side = {title: of(side) for title, side in sides.items()}
        return {"All": of(rows)} | (by_side if all(by_side.values()) else {})

    sensors = {row.sensor for row in rows} | {report.worst and report.worst[1].sensor}
    body = templates(_PACKAGE).get_template("doctor.html")
    return Markup(
        body.render(
            report=report,
            rows=rows,
            days=(report.last - report.first).days + 1,
            columns=pooled(pool),
            oxygen=pooled(pool_oxygen),
            low_oxygen=sum(stayed_low(r.below_90_min or 0, r.signal_minutes or 1) for r in rows),
            graded_days=[day for day, _ in worst_first(report.nights)],
            chart=span_chart(report.nights, report.first, report.last, began),
            timeline=report.worst and _timeline(report.worst[1]),
            listing=listing_of(report.nights),
            why_ungraded=why_ungraded,
            ungraded=Counter(why_ungraded(row) for row in rows if row.ahi is None).most_common(),
            sensors=sorted(filter(None, sensors)),
            models=Counter(f"{r.model} {r.model_version}" for r in rows if r.model).most_common(),
        )
    )


def doctor_html(report: DoctorReport) -> str:
    """A page that needs no other file and no network."""
    page = templates(_PACKAGE).get_template("doctor_page.html")
    style = Markup(style_sheet() + doctor_style())
    return page.render(name=report.name, body=doctor_body(report), style=style)


def _timeline(night: Night) -> TimelineChart:
    """Of the sleep alone: in a day-long recording it would be a third of the width."""
    first = max(0, min((p.first_minute for p in night.periods), default=0) - _MARGIN_MIN)
    end = max((p.first_minute + p.minutes for p in night.periods), default=len(night.minutes))
    chart = timeline_chart(cut(night, first, end + _MARGIN_MIN), None)
    # The page has no room for the breathing rate, which says least: it is mostly inferred.
    return replace(chart, rates=[lane for lane in chart.rates if "breath" not in lane.paths])
