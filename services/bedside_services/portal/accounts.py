"""Signing in and out, and choosing a password."""

import math
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Query, Response
from prometheus_client import Counter

from bedside_proto.errors import InputError
from bedside_services.portal.passwords import (
    MIN_LENGTH,
    TooManyAttempts,
    authenticate,
    hash_password,
)
from bedside_services.portal.request_context import Anyone, Form, RequestContext, SignedIn
from bedside_services.store.users import accounts as users
from bedside_services.store.users import sessions

routes = APIRouter()

_SIGN_INS = Counter("bedside_portal_sign_ins", "Attempts to sign in by password", ["outcome"])


@routes.get("/sign-in")
def sign_in_form(context: Anyone, target: Annotated[str, Query(alias="next")] = "/") -> Response:
    return context.sign_in_page("sign_in.html", target=target, login="", problem=None)


@routes.post("/sign-in")
def sign_in(context: Anyone, form: Form) -> Response:
    login, target = form.get("login", ""), form.get("next", "/")

    def refuse(status: HTTPStatus, problem: str) -> Response:
        return context.page("sign_in.html", status, target=target, login=login, problem=problem)

    with context.database.transaction() as conn:
        sessions.drop_expired(conn)
    try:
        user = authenticate(context.database, login, form.get("password", ""), context.address)
    except TooManyAttempts as error:
        _SIGN_INS.labels("limited").inc()
        response = refuse(HTTPStatus.TOO_MANY_REQUESTS, str(error))
        response.headers["Retry-After"] = str(math.ceil(error.wait.total_seconds()))
        return response
    _SIGN_INS.labels("accepted" if user else "refused").inc()
    if user is None:
        return refuse(HTTPStatus.UNAUTHORIZED, "That name and password do not match.")
    with context.database.transaction() as conn:
        return context.sign_in(conn, user, target)


@routes.get("/sign-in/{token}")
def open_link(context: Anyone, token: str) -> Response:
    """A link that works once shows only a button, so that a link preview can't spend it."""
    with context.database.transaction() as conn:
        link = sessions.find_link(conn, token)
        if link and link.reusable:
            return context.sign_in(conn, link.user, "/")
    status = HTTPStatus.OK if link else HTTPStatus.GONE
    return context.sign_in_page("link.html", status, link=link)


@routes.post("/sign-in/{token}")
def spend_link(
    context: Anyone, token: str, _: Form, target: Annotated[str, Query(alias="next")] = "/account"
) -> Response:
    with context.database.transaction() as conn:
        link = sessions.find_link(conn, token)
        if link is None:
            return context.page("link.html", HTTPStatus.GONE, link=None)
        sessions.spend_link(conn, token)
        return context.sign_in(conn, link.user, target, by_link=True)


@routes.post("/sign-out")
def sign_out(context: SignedIn, _: Form) -> Response:
    with context.database.transaction() as conn:
        return context.sign_out(conn)


@routes.get("/account")
def account(context: SignedIn, saved: bool = False) -> Response:
    return _account_page(context, saved=saved)


@routes.post("/account")
def change_password(context: SignedIn, form: Form) -> Response:
    user = context.user
    try:
        if _must_give_password(context) and not authenticate(
            context.database, user.login, form.get("current", ""), context.address
        ):
            raise InputError("That is not your current password.")
        if form.get("password") != form.get("again"):
            raise InputError("The two new passwords differ.")
        hashed = hash_password(form.get("password", ""))
    except InputError as error:
        return _account_page(context, HTTPStatus.BAD_REQUEST, problem=str(error))
    except TooManyAttempts as error:
        return _account_page(context, HTTPStatus.TOO_MANY_REQUESTS, problem=str(error))
    with context.database.transaction() as conn:
        users.set_password_hash(conn, user, hashed)
        return context.sign_in(conn, user, "/account?saved=1")


def _must_give_password(context: RequestContext) -> bool:
    return context.user.has_password and not context.session.may_reset_password


def _account_page(
    context: RequestContext,
    status: int = HTTPStatus.OK,
    *,
    problem: str | None = None,
    saved: bool = False,
) -> Response:
    return context.page(
        "account.html",
        status,
        problem=problem,
        saved=saved,
        asks_current=_must_give_password(context),
        min_length=MIN_LENGTH,
    )
