"""The report for the doctor, and the date on which a treatment began."""

from dataclasses import dataclass
from datetime import date, timedelta
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Response

from bedside_proto.errors import InputError
from bedside_services.portal.household.changes import changing, past_date
from bedside_services.portal.request_context import (
    Form,
    RequestContext,
    SignedIn,
    attachment,
    redirect,
)
from bedside_services.report.span.doctor import DoctorReport, Treatment, doctor_body, doctor_html
from bedside_services.report.span.nights_csv import to_nights_csv
from bedside_services.report.span.rows import NightRow
from bedside_services.store.beds.records import Bed
from bedside_services.store.nights import spans

routes = APIRouter()

_MONTH = timedelta(days=30)
_MAX_TREATMENT = 60


@dataclass(frozen=True)
class Asked:
    """As typed. An end that is left empty has its default."""

    first: str = ""
    last: str = ""


AskedSpan = Annotated[Asked, Depends()]


@routes.get("/beds/{bed_id}/doctor")
def doctor_page(context: SignedIn, bed_id: str, asked: AskedSpan) -> Response:
    try:
        return _page(context, bed_id, asked)
    except InputError as error:
        return _page(context, bed_id, Asked(), str(error))


@routes.get("/beds/{bed_id}/doctor/report.{suffix}")
def download(context: SignedIn, bed_id: str, suffix: str, asked: AskedSpan) -> Response:
    try:
        _, report, rows, _ = _load(context, bed_id, asked)
    except InputError:
        raise HTTPException(HTTPStatus.NOT_FOUND) from None
    name = f"{bed_id}-{report.first}-to-{report.last}.{suffix}"
    if suffix == "html":
        return attachment(doctor_html(report).encode(), "text/html", name)
    if suffix == "csv":
        return attachment(to_nights_csv(rows), "text/csv", name)
    raise HTTPException(HTTPStatus.NOT_FOUND)


@routes.post("/beds/{bed_id}/treatment")
def mark_treatment(context: SignedIn, bed_id: str, form: Form) -> Response:
    what = " ".join(form.get("what", "").split())
    try:
        with changing(context, bed_id) as change:
            if len(what) > _MAX_TREATMENT or not what.isprintable():
                raise InputError(f"Name the treatment in {_MAX_TREATMENT} characters or fewer.")
            began = past_date(form.get("began", ""), change.bed, change.now)
            spans.save_treatment(change.conn, change.bed, Treatment(began, what) if began else None)
            change.audit("bed set", "treatment")
    except InputError as error:
        return _page(context, bed_id, Asked(), str(error))
    return redirect(f"/beds/{bed_id}/doctor")


def _load(
    context: RequestContext, bed_id: str, asked: Asked
) -> tuple[Bed, DoctorReport, list[NightRow], date]:
    """The bed, the report, its nights, and the date of the bed's first night."""
    now = context.portal.clock()
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        today = now.astimezone(bed.zone).date()
        rows = spans.bed_nights(conn, bed)
        days = [row.night for row in rows if row.night and row.night <= today] or [today]
        first = past_date(asked.first, bed, now)
        last = past_date(asked.last, bed, now) or max(days[-1], first or date.min)
        if first is None:
            first = _default_first(days, last, spans.find_treatment(conn, bed))
        if first > last:
            raise InputError("The first night comes after the last. Swap them.")
        rows = [row for row in rows if row.night and first <= row.night <= last]
        return bed, spans.load_doctor_report(conn, bed, rows, first, last), rows, days[0]


def _default_first(days: list[date], last: date, treatment: Treatment | None) -> date:
    """Thirty nights; or, with a treatment, from the thirty before it. None before the first."""
    before = [day for day in days if treatment and day < treatment.began_on <= last]
    first = max(before, default=last) - _MONTH + timedelta(days=1)
    return min(last, max(first, days[0]))


def _page(
    context: RequestContext, bed_id: str, asked: Asked, problem: str | None = None
) -> Response:
    bed, report, _, earliest = _load(context, bed_id, asked)
    return context.form_page(
        "doctor_report.html",
        problem,
        bed=bed,
        report=report,
        body=doctor_body(report),
        earliest=earliest,
        today=context.portal.clock().astimezone(bed.zone).date(),
        max_treatment=_MAX_TREATMENT,
    )
