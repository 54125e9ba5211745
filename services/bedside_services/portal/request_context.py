"""What a route knows of a request: the portal, who is asking, and the form that they sent."""

import hashlib
import hmac
import secrets
from dataclasses import dataclass
from datetime import timedelta
from http import HTTPStatus
from typing import Annotated, Any
from urllib.parse import parse_qsl, quote, urlencode

from fastapi import Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from jinja2 import Environment

from bedside_services.portal.dependencies import ScoreUpload
from bedside_services.portal.settings import PortalSettings
from bedside_services.runtime.clock import Clock
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.users import accounts as users
from bedside_services.store.users import sessions
from bedside_services.store.users.accounts import User
from bedside_services.store.users.sessions import Session

_MAX_FORM_BYTES = 16_384  # three passwords of the greatest length, fully escaped


@dataclass(frozen=True)
class Portal:
    settings: PortalSettings
    database: Database
    clock: Clock
    templates: Environment
    score_upload: ScoreUpload | None

    @property
    def cookie(self) -> str:
        """With this prefix, browsers let no other site or subdomain set the cookie."""
        return "__Host-bedside" if self.settings.https else "bedside"


class RequestContext:
    """One request. Its cookie is a session's token or, before sign-in, just a random secret."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.portal: Portal = request.app.state.portal
        self.database = self.portal.database
        self._sent_secret = request.cookies.get(self.portal.cookie)
        self._secret = self._sent_secret or secrets.token_urlsafe(32)
        self._session: Session | None = None

    @property
    def address(self) -> str:
        return self.request.client.host if self.request.client else ""

    @property
    def form_token(self) -> str:
        """Proves that a form is from a page of ours: no other site can read the cookie."""
        return hmac.new(self._secret.encode(), b"form", hashlib.sha256).hexdigest()

    @property
    def visitor(self) -> User | None:
        """Who is signed in, if anyone is."""
        if self._session is None and self._sent_secret:
            with self.database.transaction() as conn:
                self._session = sessions.find_session(conn, self._sent_secret)
        return self._session.user if self._session else None

    @property
    def session(self) -> Session:
        """Sends a stranger to sign in, and back here afterwards."""
        if self.visitor is None or self._session is None:
            query = self.request.url.query
            here = quote(self.request.scope["path"]) + (f"?{query}" if query else "")
            comes_back = self.request.method == "GET" and here != "/"
            target = f"/sign-in?{urlencode({'next': here})}" if comes_back else "/sign-in"
            raise HTTPException(HTTPStatus.SEE_OTHER, headers={"Location": target})
        return self._session

    @property
    def user(self) -> User:
        return self.session.user

    def bed(self, conn: Connection, bed_id: str) -> Bed:
        """Another household's bed gets the same answer as one that does not exist."""
        bed = users.find_visible_bed(conn, self.user, bed_id)
        if bed is None:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        return bed

    def page(self, template: str, status: int = HTTPStatus.OK, **values: Any) -> HTMLResponse:
        html = self.portal.templates.get_template(template).render(
            user=self._session and self._session.user,
            form_token=self.form_token,
            url=self.request.url,
            **values,
        )
        return HTMLResponse(html, status)

    def form_page(self, template: str, problem: str | None, **values: Any) -> HTMLResponse:
        """A page with forms, and with what was wrong with the one that was sent."""
        status = HTTPStatus.BAD_REQUEST if problem else HTTPStatus.OK
        return self.page(template, status, problem=problem, **values)

    def check_form_token(self, token: str) -> None:
        if not hmac.compare_digest(token.encode(), self.form_token.encode()):
            raise HTTPException(HTTPStatus.FORBIDDEN)

    def sign_in_page(self, template: str, status: int = HTTPStatus.OK, **values: Any) -> Response:
        """A page whose form is sent before there is a session."""
        response = self.page(template, status, **values)
        if self._sent_secret is None:
            self._set_cookie(response, self._secret, None)
        return response

    def sign_in(
        self, conn: Connection, user: User, target: str, *, by_link: bool = False
    ) -> Response:
        """Start a session under a new secret, so that one planted beforehand is worth nothing."""
        life = timedelta(hours=self.portal.settings.session_hours)
        sessions.end_session(conn, self._secret)
        response = redirect(target)
        token = sessions.start_session(conn, user, life, by_link=by_link)
        self._set_cookie(response, token, int(life.total_seconds()))
        return response

    def sign_out(self, conn: Connection) -> Response:
        sessions.end_session(conn, self._secret)
        response = redirect("/sign-in")
        self._set_cookie(response, "", 0)
        return response

    def _set_cookie(self, response: Response, value: str, life_s: int | None) -> None:
        # Lax and not Strict, so that a link in a message opens signed in.
        secure = self.portal.settings.https
        response.set_cookie(
            self.portal.cookie, value, life_s, secure=secure, httponly=True, samesite="lax"
        )


def redirect(target: str) -> RedirectResponse:
    """To a page of the portal. Any other target, as a crafted link may name, leads home."""
    is_ours = target.startswith("/") and target[1:2] not in ("/", "\\") and target.isprintable()
    return RedirectResponse(target if is_ours else "/", HTTPStatus.SEE_OTHER)


def attachment(content: bytes, media_type: str, name: str) -> Response:
    """`name` is made of ids and dates, which need no escaping."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=media_type, headers=headers)


async def _context(request: Request) -> RequestContext:
    context = request.state.context = RequestContext(request)  # an error page finds it there
    return context


Anyone = Annotated[RequestContext, Depends(_context)]


def _signed_in(context: Anyone) -> RequestContext:
    _ = context.session  # looked up here, before the route holds a connection of its own
    return context


async def read_form(context: Anyone) -> dict[str, str]:
    body = b""
    async for piece in context.request.stream():
        body += piece
        if len(body) > _MAX_FORM_BYTES:
            raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    fields = dict(parse_qsl(body.decode(errors="replace")))
    context.check_form_token(fields.get("form_token", ""))
    return fields


SignedIn = Annotated[RequestContext, Depends(_signed_in)]
Form = Annotated[dict[str, str], Depends(read_form)]  # refused unless it carries the form token
