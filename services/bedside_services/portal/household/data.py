"""Taking a bed's data away: as a file, or for good."""

import gzip
import tempfile
from collections.abc import Iterator
from typing import IO

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse

from bedside_proto.errors import InputError
from bedside_services.portal.household.changes import actor_of, changing
from bedside_services.portal.request_context import Form, RequestContext, SignedIn
from bedside_services.store.beds.changes import erase_bed
from bedside_services.store.beds.export import export_pieces
from bedside_services.store.users.audit import add_entry

routes = APIRouter()

MOST_EXPORTS_A_DAY = 10
CONFIRMATION = "erase"

_PIECE_BYTES = 1 << 18
_QUICKEST = 1


@routes.get("/beds/{bed_id}/data")
def data_page(context: SignedIn, bed_id: str) -> Response:
    return _page(context, bed_id)


@routes.post("/beds/{bed_id}/export")
def export(context: SignedIn, bed_id: str, _: Form) -> Response:
    try:
        with changing(context, bed_id) as change:
            change.spend("exports", MOST_EXPORTS_A_DAY)
            change.audit("bed export")
    except InputError as error:
        return _page(context, bed_id, str(error))
    # Packed on disk first, or a slow download would hold one of the database's few connections.
    packed = tempfile.TemporaryFile()  # noqa: SIM115 (the download closes it)
    try:
        with gzip.open(packed, "wt", _QUICKEST, encoding="utf-8") as text:
            text.writelines(export_pieces(context.database, bed_id, change.now, secrets=False))
    except BaseException:
        packed.close()
        raise
    name = f"{bed_id}-{change.now.astimezone(change.bed.zone).date()}.jsonl"
    return StreamingResponse(
        _unpacked(packed),
        media_type="application/jsonl",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )


@routes.post("/beds/{bed_id}/erase")
def erase(context: SignedIn, bed_id: str, form: Form) -> Response:
    if form.get("confirm", "").strip().lower() != CONFIRMATION:
        return _page(context, bed_id, f"Nothing was erased. To go on, type {CONFIRMATION}.")
    now = context.portal.clock()
    with context.database.transaction() as conn:  # erasure takes its own locks, in its own order
        erase_bed(conn, context.bed(conn, bed_id).id, now)
        add_entry(conn, now, actor_of(context.user), "bed erase", None, "")
    return context.page("erased.html")


def _unpacked(packed: IO[bytes]) -> Iterator[bytes]:
    packed.seek(0)
    with packed, gzip.open(packed) as lines:
        while piece := lines.read(_PIECE_BYTES):
            yield piece


def _page(context: RequestContext, bed_id: str, problem: str | None = None) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
    return context.form_page("data.html", problem, bed=bed, confirmation=CONFIRMATION)
