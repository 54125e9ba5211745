"""The set-up's overview, and its first step: who sleeps there."""

import re
import unicodedata
from functools import cache
from itertools import count
from typing import Any
from zoneinfo import available_timezones

from fastapi import APIRouter, Response

from bedside.home.household import Household
from bedside.home.pages.context import Home, Owner
from bedside.operating.client import ClientSettings, connect
from bedside_proto.errors import InputError
from bedside_proto.v1 import fleet_pb2 as pb
from bedside_services.portal.request_context import Form, RequestContext, redirect
from bedside_services.store.beds.changes import list_beds
from bedside_services.store.beds.contacts import list_contacts
from bedside_services.store.beds.local_gateways import list_local_gateways
from bedside_services.store.beds.records import Bed, find_bed

routes = APIRouter(prefix="/setup")

_MAX_BEDS = 100
_MAX_ID = 40
_FIELDS = ("name", "time_zone", "emergency_number")


@routes.get("")
def overview(context: Owner, home: Home) -> Response:
    home.step_page = None
    with context.database.transaction() as conn:
        gateways = list_local_gateways(conn)
        beds = list_beds(conn, after="", limit=_MAX_BEDS)
        contacts = {bed.id: list_contacts(conn, bed.id) for bed in beds}
    if not beds:
        return _form(context, None, {})
    return context.page(
        "setup.html",
        beds=beds,
        gateways=gateways,
        contacts=contacts,
        looks={bed_id: home.gateways.look(gateway) for bed_id, gateway in gateways.items()},
        phones=home.phones,
        phones_problem=home.phones_problem(),
    )


@routes.get("/beds")
def new_bed(context: Owner) -> Response:
    return _form(context, None, {})


@routes.post("/beds")
def add(context: Owner, home: Home, form: Form) -> Response:
    try:
        answers = _answers(form)
        bed_id = _new_id(context, answers["name"])
        with connect(_control(home)) as control:
            control.fleet.AddBed(pb.AddBedRequest(bed=pb.Bed(id=bed_id, **answers)))
    except InputError as error:
        return _form(context, None, form, str(error))
    return redirect(f"/setup/beds/{bed_id}/sensor")


@routes.get("/beds/{bed_id}")
def bed_form(context: Owner, bed_id: str) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
    return _form(context, bed, {name: getattr(bed, name) or "" for name in _FIELDS})


@routes.post("/beds/{bed_id}")
def change(context: Owner, home: Home, bed_id: str, form: Form) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
    try:
        with connect(_control(home)) as control:
            control.fleet.UpdateBed(pb.UpdateBedRequest(bed_id=bed.id, **_answers(form)))
    except InputError as error:
        return _form(context, bed, form, str(error))
    return redirect("/setup")


@routes.get("/beds/{bed_id}/contacts")
def contacts_step(context: Owner, home: Home, bed_id: str) -> Response:
    """The portal's own page is this step. A banner on it leads on from there."""
    with context.database.transaction() as conn:
        home.step_page = f"/beds/{context.bed(conn, bed_id).id}/contacts"
    return redirect(home.step_page)


def _form(
    context: RequestContext, bed: Bed | None, given: dict[str, str], problem: str | None = None
) -> Response:
    zones = sorted({*_time_zones(), *([bed.time_zone] if bed else [])})
    return context.form_page("setup_bed.html", problem, bed=bed, given=given, zones=zones)


def _answers(form: dict[str, str]) -> dict[str, Any]:
    answers = {name: form.get(name, "").strip() for name in _FIELDS}
    if not answers["name"]:
        raise InputError("Say who sleeps there. A first name will do.")
    if not answers["time_zone"]:
        raise InputError("Choose the time zone, so that morning messages come in the morning.")
    return answers


def _new_id(context: RequestContext, name: str) -> str:
    """What commands and addresses call the bed: its name, in plain letters."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9]+", plain))[:_MAX_ID] or "bed"
    with context.database.transaction() as conn:
        ids = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        return next(bed_id for bed_id in ids if find_bed(conn, bed_id) is None)


def _control(home: Household) -> ClientSettings:
    """Beds change through control, with its checks and its audit log, as from the command line."""
    settings = home.operator_settings()
    return ClientSettings.from_environment(
        control=settings["control"], operator_token=settings["operator_token"], tls_ca_file=None
    )


@cache
def _time_zones() -> set[str]:
    return {zone for zone in available_timezones() if re.match(r"(?!Etc/)[A-Z]\w+/|UTC$", zone)}
