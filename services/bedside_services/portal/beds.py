"""The fleet, a bed, and a night."""

from datetime import date, timedelta
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Response

from bedside_services.portal.alerts import alert_cards
from bedside_services.portal.paging import PAGE_SIZE, PageNumber, offset_of
from bedside_services.portal.request_context import SignedIn, attachment
from bedside_services.portal.status import status_of
from bedside_services.portal.trend import trend_of
from bedside_services.report.charts import timeline_chart
from bedside_services.report.files import FORMATS
from bedside_services.report.page import report_body
from bedside_services.rules.calendar import night_of
from bedside_services.store.alerts.records import list_alerts
from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.contacts import list_contacts
from bedside_services.store.minutes.watch import load_watch, load_watches
from bedside_services.store.nights.reports import whole_report
from bedside_services.store.nights.summaries import list_nights
from bedside_services.store.users.fleet import Show, fleet_alerts, load_fleet

routes = APIRouter()

NightDate = Annotated[date, Path(ge=date(1969, 12, 31), le=date(2200, 1, 1))]  # an epoch's years

_NIGHTS_A_PAGE = 10
_RECENT_ALERTS = 3


@routes.get("/")
def fleet(context: SignedIn, q: str = "", show: Show = Show.ALL, page: PageNumber = 1) -> Response:
    now = context.portal.clock()
    with context.database.transaction() as conn:
        found = load_fleet(
            conn, context.user, now, search=q, show=show, limit=PAGE_SIZE, offset=offset_of(page)
        )
        watches = load_watches(conn, [row.bed for row in found.rows], now)
    return context.page(
        "fleet.html",
        rows=[
            (row, watch, status_of(row.bed, watch, now))
            for row in found.rows
            if (watch := watches.get(row.bed.id))
        ],
        counts=found.counts,
        search=q,
        show=show,
        page=page,
        first=offset_of(page) + 1,
        more=offset_of(page + 1) < found.counts[show],
    )


@routes.get("/beds/{bed_id}")
def bed_page(context: SignedIn, bed_id: str, page: PageNumber = 1) -> Response:
    now = context.portal.clock()
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        watch = load_watch(conn, bed, now)
        nights = list_nights(conn, bed.id)
        latest = next((night for night in reversed(nights) if night.signal_minutes), None)
        report = latest and whole_report(conn, bed, latest.night, latest)
        waiting = fleet_alerts(conn, context.user, bed=bed, waiting_at=now, limit=PAGE_SIZE)
        recent = list_alerts(conn, bed.id, limit=_RECENT_ALERTS + len(waiting))
        waiting_cards = alert_cards(conn, waiting)
        recent_cards = alert_cards(conn, [alert for alert in recent if alert not in waiting])
        contacts = list_contacts(conn, bed.id)
    yesterday = night_of(now, bed.zone) - timedelta(days=1)
    older = nights[::-1][_NIGHTS_A_PAGE * (page - 1) :]
    return context.page(
        "bed.html",
        bed=bed,
        now=now,
        watch=watch,
        state=status_of(bed, watch, now),
        latest=latest,
        timeline=report and timeline_chart(report, None),
        trend=trend_of(nights, max(yesterday, latest.night) if latest else yesterday),
        nights=older[:_NIGHTS_A_PAGE],
        page=page,
        more=len(older) > _NIGHTS_A_PAGE,
        waiting=waiting_cards,
        recent=recent_cards,
        contacts=contacts,
    )


@routes.get("/beds/{bed_id}/nights/{night}")
def night_page(context: SignedIn, bed_id: str, night: NightDate) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        nights = {each.night: each for each in list_nights(conn, bed.id)}
        report = whole_report(conn, bed, night, nights.get(night))
        cards = alert_cards(conn, list_alerts(conn, bed.id, night=night))
        tonight = find_calendar(conn, bed, night).night_of(context.portal.clock())
    if report is None and night not in nights and not cards:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    summary = nights.get(night)
    return context.page(
        "night.html",
        bed=bed,
        night=night,
        summary=summary,
        body=report and report_body(report),
        under_way=night == tonight and not (summary and summary.final),
        earlier=max((each for each in nights if each < night), default=None),
        later=min((each for each in nights if each > night), default=None),
        formats=FORMATS,
        cards=cards,
    )


@routes.get("/beds/{bed_id}/nights/{night}/report.{suffix}")
def download(context: SignedIn, bed_id: str, night: NightDate, suffix: str) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        summary = next(iter(list_nights(conn, bed.id, first=night, last=night)), None)
        report = whole_report(conn, bed, night, summary)
    if report is None or suffix not in FORMATS:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    form = FORMATS[suffix]
    return attachment(form.render(report), form.media_type, f"{bed.id}-{night}.{suffix}")
