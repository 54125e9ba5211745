"""Who can see a bed, and inviting another."""

from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Response

from bedside_proto.errors import InputError
from bedside_services.portal.household.changes import RowId, changing
from bedside_services.portal.request_context import Form, RequestContext, SignedIn, redirect
from bedside_services.store.users import accounts as users
from bedside_services.store.users import invitations

routes = APIRouter()

MOST_INVITATIONS_A_DAY = 10


@routes.get("/beds/{bed_id}/caregivers")
def caregivers_page(context: SignedIn, bed_id: str) -> Response:
    return _page(context, bed_id)


@routes.post("/beds/{bed_id}/invitations")
def invite(context: SignedIn, bed_id: str, _: Form) -> Response:
    try:
        with changing(context, bed_id) as change:
            change.spend("invitations", MOST_INVITATIONS_A_DAY)
            number, token = invitations.invite(change.conn, bed_id, context.user)
            change.audit("user invite", f"invitation {number}")
    except InputError as error:
        return _page(context, bed_id, str(error))
    return _page(context, bed_id, link=f"{context.portal.settings.url}/invitation/{token}")


@routes.post("/beds/{bed_id}/invitations/{invitation_id}/withdraw")
def withdraw(context: SignedIn, bed_id: str, invitation_id: RowId, _: Form) -> Response:
    with changing(context, bed_id) as change:
        if not invitations.withdraw(change.conn, bed_id, invitation_id):
            raise HTTPException(HTTPStatus.NOT_FOUND)
        change.audit("user uninvite", f"invitation {invitation_id}")
    return redirect(f"/beds/{bed_id}/caregivers")


@routes.post("/beds/{bed_id}/caregivers/{user_id}/remove")
def remove_caregiver(context: SignedIn, bed_id: str, user_id: RowId, _: Form) -> Response:
    """A guest can't shut out those to whom the operator gave the bed."""
    with changing(context, bed_id) as change:
        found = invitations.list_caregivers(change.conn, bed_id)
        removable = {c.user.id: c.user for c in found if c.invited or context.user.operator}
        if user_id not in removable:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        users.revoke_beds(change.conn, removable[user_id], [bed_id])
        change.audit("user revoke", f"caregiver {user_id}")
    return redirect("/" if user_id == context.user.id else f"/beds/{bed_id}/caregivers")


def _page(
    context: RequestContext, bed_id: str, problem: str | None = None, *, link: str | None = None
) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        caregivers = invitations.list_caregivers(conn, bed.id)
        waiting = invitations.list_invitations(conn, bed.id)
    return context.form_page(
        "caregivers.html",
        problem,
        bed=bed,
        caregivers=caregivers,
        invitations=waiting,
        link=link,
        life=invitations.LIFE,
    )
