"""Letting phones in from the home network, and signing one in by a QR code."""

from datetime import timedelta
from http import HTTPStatus

import segno
from fastapi import APIRouter, HTTPException, Response

from bedside.home.pages.context import Home, Owner
from bedside_services.portal.household.changes import actor_of
from bedside_services.portal.links import sign_in_link
from bedside_services.portal.request_context import Form, RequestContext, redirect
from bedside_services.store.users.audit import add_entry

routes = APIRouter(prefix="/setup/phones")

_LINK_MIN = 10


@routes.get("")
def phones(context: Owner, home: Home) -> Response:
    listener, problem, link = home.phones.listener, home.phones_problem(), None
    if home.phones.allowed and listener and not problem and not _is_phone(context):
        with context.database.transaction() as conn:
            life = timedelta(minutes=_LINK_MIN)
            link = sign_in_link(conn, context.user, listener.url, life) + "?next=/setup/phones"
    return context.page(
        "setup_phones.html",
        phones=home.phones,
        problem=problem,
        on_phone=_is_phone(context),
        link=link,
        link_min=_LINK_MIN,
        code=link and segno.make(link).svg_data_uri(scale=5, light="white"),
    )


@routes.post("")
def allow(context: Owner, home: Home, form: Form) -> Response:
    if _is_phone(context):  # it would shut itself out, and never hear the answer
        raise HTTPException(HTTPStatus.NOT_FOUND)
    home.phones.allow(allowed := form.get("allow") == "yes")
    with context.database.transaction() as conn:
        action = "phones let in" if allowed else "phones shut out"
        add_entry(conn, context.portal.clock(), actor_of(context.user), action, None, "")
    home.tend_services()
    return redirect("/setup/phones")


@routes.get("/bedside.crt")
def authority(home: Home) -> Response:
    """Public by nature, so a caregiver's phone may have it too."""
    if (listener := home.phones.listener) is None:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return Response(listener.certificate.authority_der, media_type="application/x-x509-ca-cert")


def _is_phone(context: RequestContext) -> bool:
    return context.portal.settings.https
