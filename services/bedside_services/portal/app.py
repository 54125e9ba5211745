"""The web application: its routes, its two static files and its error pages."""

import hashlib
import logging
from http import HTTPStatus
from importlib.resources import files

import psycopg
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from bedside_services.portal import accounts, alerts, beds, rollouts
from bedside_services.portal.dependencies import ScoreUpload
from bedside_services.portal.extension import NO_EXTENSION, Extension
from bedside_services.portal.household import caregivers, contacts, data, doctor, joining, uploads
from bedside_services.portal.household import settings as bed_settings
from bedside_services.portal.middleware import Middleware
from bedside_services.portal.request_context import Portal, RequestContext
from bedside_services.portal.settings import PortalSettings
from bedside_services.portal.status import ago
from bedside_services.portal.trend import bars
from bedside_services.report.causes import CAUSES, clock_error
from bedside_services.report.page import style_sheet, templates
from bedside_services.report.span.doctor import doctor_style
from bedside_services.runtime.clock import Clock
from bedside_services.store.postgres.database import Database

ROUTERS = (
    *(accounts.routes, beds.routes, alerts.routes, rollouts.routes),
    *(contacts.routes, bed_settings.routes, caregivers.routes, joining.routes, data.routes),
    *(doctor.routes, uploads.routes),
)

_PACKAGE = "bedside_services.portal"
_A_YEAR = {"Cache-Control": "public, max-age=31536000, immutable"}

_log = logging.getLogger(__name__)


def build_app(
    settings: PortalSettings,
    database: Database,
    clock: Clock,
    extension: Extension = NO_EXTENSION,
    *,
    score_upload: ScoreUpload | None = None,
) -> ASGIApp:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    static = files(_PACKAGE) / "static"
    style = style_sheet() + doctor_style() + (static / "portal.css").read_text("utf-8")
    style += (static / "household.css").read_text("utf-8")
    script = (static / "portal.js").read_text("utf-8")
    for package in extension.packages:
        style += (files(package) / "static/portal.css").read_text("utf-8")
        script += (files(package) / "static/portal.js").read_text("utf-8")
    environment = templates(_PACKAGE, f"{_PACKAGE}.household", *extension.packages)
    app.state.extension = extension
    environment.globals.update(
        causes=CAUSES,
        clock_error=clock_error,
        extension=extension,
        ago=ago,
        trend_bars=bars,
        style_url=_add_static(app, "portal.css", "text/css", style),
        script_url=_add_static(app, "portal.js", "text/javascript", script),
    )
    app.state.portal = Portal(settings, database, clock, environment, score_upload)
    for router in (*ROUTERS, *extension.routers):
        app.include_router(router)
    for kind in (HTTPException, RequestValidationError, psycopg.OperationalError, Exception):
        app.add_exception_handler(kind, _error_page)
    return Middleware(app, https=settings.https)


def _add_static(app: FastAPI, name: str, media_type: str, content: str) -> str:
    """Serve a file, and return an address that changes with it, so that browsers may keep it."""
    version = hashlib.sha256(content.encode()).hexdigest()[:12]

    @app.get(f"/static/{name}")
    async def serve(v: str = "") -> Response:
        # During an upgrade an old replica may be asked for the new file.
        return Response(content, media_type=media_type, headers=_A_YEAR if v == version else None)

    return f"/static/{name}?v={version}"


def _error_page(request: Request, error: Exception) -> Response:
    context: RequestContext = getattr(request.state, "context", None) or RequestContext(request)
    status = HTTPStatus.INTERNAL_SERVER_ERROR
    if isinstance(error, HTTPException):
        status = HTTPStatus(error.status_code)
    elif isinstance(error, RequestValidationError):
        status = HTTPStatus.NOT_FOUND
    elif isinstance(error, psycopg.OperationalError):
        status = HTTPStatus.SERVICE_UNAVAILABLE
        _log.warning("a page could not reach the database")
    response = context.page("error.html", status, problem=status)
    response.headers.update(getattr(error, "headers", None) or {})
    return response
