"""Recordings that a caregiver uploads, and their reports."""

import tempfile
import threading
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from http import HTTPStatus
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from bedside_proto.errors import InputError
from bedside_services.portal.dependencies import ScoredFile, Upload
from bedside_services.portal.household.changes import Change, RowId, changing, past_date
from bedside_services.portal.household.receiving import MOST_FILES, receiving, save_files
from bedside_services.portal.paging import PAGE_SIZE, PageNumber, offset_of
from bedside_services.portal.request_context import (
    Form,
    RequestContext,
    SignedIn,
    attachment,
    redirect,
)
from bedside_services.report.files import FORMATS
from bedside_services.report.page import report_body
from bedside_services.report.span.rows import sleep_row
from bedside_services.store.beds.records import Bed
from bedside_services.store.nights import uploads

routes = APIRouter()

MOST_UPLOADS_A_DAY = 50
MOST_KEPT = 1000

_scoring = threading.Lock()  # the limit of memory is for one at a time


@routes.get("/beds/{bed_id}/uploads")
def uploads_page(context: SignedIn, bed_id: str, page: PageNumber = 1) -> Response:
    return _page(context, bed_id, {}, page=page)


@routes.post("/beds/{bed_id}/uploads")
async def upload(context: SignedIn, bed_id: str) -> Response:
    bed = await run_in_threadpool(_bed, context, bed_id)  # before a byte is taken
    fields: dict[str, str] = {}
    try:
        async with receiving(context) as form:
            fields = {name: value for name, value in form.items() if isinstance(value, str)}
            return await run_in_threadpool(_take, context, bed, form, fields)
    except InputError as error:
        return await run_in_threadpool(_page, context, bed_id, fields, str(error))


@routes.get("/beds/{bed_id}/uploads/{upload_id}")
def upload_page(context: SignedIn, bed_id: str, upload_id: RowId) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        night = uploads.load_upload(conn, bed, upload_id)
        stored = next((u for u in uploads.list_uploads(conn, bed) if u.id == upload_id), None)
    if night is None or stored is None:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return context.page(
        "upload.html", bed=bed, upload=stored, body=report_body(night), formats=FORMATS
    )


@routes.get("/beds/{bed_id}/uploads/{upload_id}/report.{suffix}")
def download(context: SignedIn, bed_id: str, upload_id: RowId, suffix: str) -> Response:
    with context.database.transaction() as conn:
        night = uploads.load_upload(conn, context.bed(conn, bed_id), upload_id)
    if night is None or suffix not in FORMATS:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    name = f"{bed_id}-upload-{upload_id}.{suffix}"
    return attachment(FORMATS[suffix].render(night), FORMATS[suffix].media_type, name)


@routes.post("/beds/{bed_id}/uploads/{upload_id}/remove")
def remove(context: SignedIn, bed_id: str, upload_id: RowId, _: Form) -> Response:
    with changing(context, bed_id) as change:
        if not uploads.remove_upload(change.conn, change.bed, upload_id):
            raise HTTPException(HTTPStatus.NOT_FOUND)
        change.audit("upload remove", f"upload {upload_id}")
    return redirect(f"/beds/{bed_id}/uploads")


def _take(context: RequestContext, bed: Bed, form: FormData, fields: Mapping[str, str]) -> Response:
    settings, score = context.portal.settings, context.portal.score_upload
    if score is None or not settings.upload_mb:
        raise InputError("Uploads are turned off here.")
    if not getattr(form.get("recording"), "filename", None):
        raise InputError("Choose a file to upload.")
    evening = past_date(fields.get("night", ""), bed, context.portal.clock())
    try:
        rate_hz = float(fields["rate"]) if fields.get("rate", "").strip() else None
    except ValueError:
        raise InputError("The sampling rate is a number, such as 250.") from None
    with _scoring, tempfile.TemporaryDirectory(prefix="bedside-upload-") as scratch:
        folder = Path(scratch, "recordings")
        save_files(form, "recording", folder)
        with changing(context, bed.id) as change:
            change.spend("uploads", MOST_UPLOADS_A_DAY)
        scored = score(
            Upload(
                folder=folder,
                oximeter=next(iter(save_files(form, "oximeter", Path(scratch, "oximeter"))), None),
                signal=fields.get("signal") or None,
                rate_hz=rate_hz,
                channel=fields.get("channel", "").strip() or None,
                time_zone=bed.time_zone,
                most_s=settings.upload_seconds,
                most_mb=settings.upload_memory_mb,
            )
        )
    with changing(context, bed.id) as change:
        numbers = _store(change, scored, evening)
    return redirect(f"/beds/{bed.id}/uploads" + (f"/{numbers[0]}" if len(numbers) == 1 else ""))


def _store(change: Change, scored: list[ScoredFile], evening: date | None) -> list[int]:
    conn, bed, numbers = change.conn, change.bed, []
    if evening and sum(file.sleeps[0].start is None for file in scored) > 1:
        raise InputError("Several of these files have no date. Upload each with its own.")
    for file in scored:
        for index, sleep in enumerate(file.sleeps):
            row = sleep_row(uploads.on_the_clock_of(bed, sleep), index + 1)
            if evening and row.night is None:
                row = replace(row, night=evening + timedelta(days=index))
            numbers.append(uploads.add_upload(conn, bed, sleep, row, file.warnings, change.now))
            change.audit("upload add", f"upload {numbers[-1]}")
    if len(uploads.list_uploads(conn, bed)) > MOST_KEPT:
        raise InputError(f"A bed can keep {MOST_KEPT:,} uploaded nights. Remove some first.")
    return numbers


def _bed(context: RequestContext, bed_id: str) -> Bed:
    with context.database.transaction() as conn:
        return context.bed(conn, bed_id)


def _page(
    context: RequestContext,
    bed_id: str,
    form: Mapping[str, str],
    problem: str | None = None,
    *,
    page: int = 1,
) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        found = uploads.list_uploads(conn, bed)[offset_of(page) :]
    return context.form_page(
        "uploads.html",
        problem,
        bed=bed,
        uploads=found[:PAGE_SIZE],
        page=page,
        more=len(found) > PAGE_SIZE,
        form=form,
        most_mb=context.portal.settings.upload_mb if context.portal.score_upload else 0,
        most_files=MOST_FILES,
    )
