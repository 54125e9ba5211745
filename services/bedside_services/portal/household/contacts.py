"""Who is told of a bed's alerts, and trying that out."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Response

from bedside_proto.errors import InputError
from bedside_services.portal.household import addresses
from bedside_services.portal.household.changes import RowId, changing
from bedside_services.portal.request_context import Form, RequestContext, SignedIn, redirect
from bedside_services.store.alerts.deliveries import queue_trial
from bedside_services.store.alerts.trials import latest_trials
from bedside_services.store.beds import contacts
from bedside_services.store.beds.contacts import Contact
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection

routes = APIRouter()

# A text or a call costs the operator money, and can pester a stranger.
MOST_CONTACTS = 10
MOST_TRIALS_A_DAY = 30


@routes.get("/beds/{bed_id}/contacts")
def contacts_page(context: SignedIn, bed_id: str) -> Response:
    return _list_page(context, bed_id, {})


@routes.post("/beds/{bed_id}/contacts")
def add_contact(context: SignedIn, bed_id: str, form: Form) -> Response:
    try:
        with changing(context, bed_id) as change:
            known = contacts.list_contacts(change.conn, bed_id)
            if len(known) >= MOST_CONTACTS and not context.user.operator:
                raise InputError(f"A bed can have {MOST_CONTACTS} contacts. Remove one first.")
            to = addresses.typed_address(context, form.get("channel", ""), form.get("address", ""))
            contact = contacts.add_contact(change.conn, bed_id, form.get("name", ""), [to])
            change.audit("contact add", f"contact {contact.id}")
    except InputError as error:
        return _list_page(context, bed_id, form, str(error))
    return send_trial(context, bed_id, contact.id, form)


@routes.post("/beds/{bed_id}/contacts/{contact_id}/trial")
def send_trial(context: SignedIn, bed_id: str, contact_id: RowId, _: Form) -> Response:
    try:
        with changing(context, bed_id) as change:
            contact = _find(change.conn, change.bed, contact_id)
            change.spend("trial messages", MOST_TRIALS_A_DAY, len(contact.route))
            queue_trial(change.conn, bed_id, contact.name, change.now)
            change.audit("contact test", f"contact {contact.id}")
    except InputError as error:
        return _list_page(context, bed_id, {}, f"No trial was sent. {error}")
    return redirect(f"/beds/{bed_id}/contacts")


@routes.get("/beds/{bed_id}/contacts/{contact_id}")
def contact_page(context: SignedIn, bed_id: str, contact_id: RowId) -> Response:
    return _edit_page(context, bed_id, contact_id, {})


@routes.post("/beds/{bed_id}/contacts/{contact_id}")
def edit_contact(context: SignedIn, bed_id: str, contact_id: RowId, form: Form) -> Response:
    try:
        with changing(context, bed_id) as change:
            contact = _find(change.conn, change.bed, contact_id)
            contacts.edit_contact(
                change.conn,
                contact,
                name=form.get("name", ""),
                route=addresses.edited_route(context, contact.route, form),
                level=_level(form.get("level", "")),
            )
            change.audit("contact edit", f"contact {contact.id}")
    except InputError as error:
        return _edit_page(context, bed_id, contact_id, form, str(error))
    return redirect(f"/beds/{bed_id}/contacts")


@routes.post("/beds/{bed_id}/contacts/{contact_id}/remove")
def remove_contact(context: SignedIn, bed_id: str, contact_id: RowId, _: Form) -> Response:
    with changing(context, bed_id) as change:
        contact = _find(change.conn, change.bed, contact_id)
        contacts.remove_contact(change.conn, bed_id, contact.name)
        change.audit("contact remove", f"contact {contact.id}")
    return redirect(f"/beds/{bed_id}/contacts")


def _find(conn: Connection, bed: Bed, contact_id: int) -> Contact:
    for contact in contacts.list_contacts(conn, bed.id):
        if contact.id == contact_id:
            return contact
    raise HTTPException(HTTPStatus.NOT_FOUND)


def _level(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError("A contact's turn is a whole number, such as 1.") from None


def _list_page(
    context: RequestContext, bed_id: str, form: Mapping[str, str], problem: str | None = None
) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        found, trials = contacts.list_contacts(conn, bed.id), latest_trials(conn, bed.id)
    return context.form_page(
        "contacts.html",
        problem,
        bed=bed,
        contacts=found,
        trials=trials,
        form=form,
        topic=form.get("topic") or addresses.new_topic(),
        offered=addresses.offered_channels(context),
        channel_names=addresses.CHANNEL_NAMES,
    )


def _edit_page(
    context: RequestContext,
    bed_id: str,
    contact_id: int,
    form: Mapping[str, str],
    problem: str | None = None,
) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        contact = _find(conn, bed, contact_id)
    was = addresses.route_summary(contact.route)
    return context.form_page(
        "contact.html",
        problem,
        bed=bed,
        contact=contact,
        was=was,
        form=form if form.get("was") == was else {},
        offered=addresses.offered_channels(context),
        channel_names=addresses.CHANNEL_NAMES,
    )
