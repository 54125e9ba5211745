"""Accepting an invitation, with the account that one has or with a new one."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import APIRouter, Response

from bedside_proto.errors import InputError
from bedside_services.portal.household.changes import Change
from bedside_services.portal.passwords import MIN_LENGTH, hash_password
from bedside_services.portal.request_context import Anyone, Form, RequestContext, redirect
from bedside_services.store.beds.changes import keep_beds
from bedside_services.store.beds.records import find_bed
from bedside_services.store.postgres.database import Connection
from bedside_services.store.users import accounts as users
from bedside_services.store.users import invitations, sessions
from bedside_services.store.users.accounts import User

routes = APIRouter()

MOST_TRIES = 10  # each costs a hash, and tells whether a name is taken


@routes.get("/invitation/{token}")
def open_invitation(context: Anyone, token: str) -> Response:
    """Shows only a form, so that a link preview can't spend it."""
    return _page(context, token, {})


@routes.post("/invitation/{token}")
def accept_invitation(context: Anyone, token: str, form: Form) -> Response:
    visitor = context.visitor
    with context.database.transaction() as conn:
        found = invitations.find_invitation(conn, token)
        worn = found and sessions.count_attempt(
            conn, f"invitation {found.id}", MOST_TRIES, invitations.LIFE
        )
    try:
        if found is None:
            return _page(context, token, form)
        if worn:
            raise InputError("This invitation has been tried too often. Ask for a new one.")
        if visitor and visitor.operator:
            return redirect(f"/beds/{found.bed_id}")  # who sees it already, and spends nothing
        hashed = "" if visitor else _chosen_password(form)
        with context.database.transaction() as conn:
            keep_beds(conn, [found.bed_id])  # before the invitation, as an erasure locks them
            found = invitations.find_invitation(conn, token)
            if found and (bed := find_bed(conn, found.bed_id)):
                user = visitor or _new_user(conn, form.get("login", ""), hashed)
                invitations.accept(conn, found, user)
                change = Change(conn, bed, user, context.portal.clock())
                change.audit("user join", f"invitation {found.id}")
                target = f"/beds/{bed.id}"
                return redirect(target) if visitor else context.sign_in(conn, user, target)
    except InputError as error:
        return _page(context, token, form, str(error))
    return _page(context, token, form)


def _chosen_password(form: Mapping[str, str]) -> str:
    if form.get("password") != form.get("again"):
        raise InputError("The two passwords differ.")
    return hash_password(form.get("password", ""))


def _new_user(conn: Connection, login: str, hashed: str) -> User:
    user = users.add_user(conn, login)
    users.set_password_hash(conn, user, hashed)
    return user


def _page(
    context: RequestContext, token: str, form: Mapping[str, str], problem: str | None = None
) -> Response:
    _ = context.visitor  # looked up before this holds a connection
    with context.database.transaction() as conn:
        found = invitations.find_invitation(conn, token)
        bed = found and find_bed(conn, found.bed_id)
    status = HTTPStatus.GONE if not bed else HTTPStatus.BAD_REQUEST if problem else HTTPStatus.OK
    return context.sign_in_page(
        "invitation.html",
        status,
        invitation=found,
        bed=bed,
        problem=problem,
        login=form.get("login", ""),
        min_length=MIN_LENGTH,
    )
