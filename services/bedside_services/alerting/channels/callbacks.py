"""Twilio's calls to us: what became of a message, and the key pressed during a call."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from http import HTTPStatus
from typing import Annotated
from urllib.parse import parse_qsl

import psycopg
from fastapi import Depends, FastAPI, HTTPException, Request, Response
from twilio.request_validator import RequestValidator
from twilio.twiml.voice_response import VoiceResponse

from bedside_proto.errors import InputError
from bedside_services.alerting.channels.phone import ACKNOWLEDGE_KEY, from_status
from bedside_services.alerting.channels.result import Result
from bedside_services.alerting.outcomes import settle
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.web import serving_http
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.alerts.outbox import lock_attempt
from bedside_services.store.alerts.records import acknowledge
from bedside_services.store.postgres.database import Database

_MAX_BODY_BYTES = 32_000  # a callback is under 2,000


def callback_app(database: Database, clock: Clock, base_url: str, auth_token: str) -> FastAPI:
    app = FastAPI(openapi_url=None)
    validator = RequestValidator(auth_token)

    @app.exception_handler(psycopg.OperationalError)
    def unavailable(*_: object) -> Response:
        return Response(status_code=HTTPStatus.SERVICE_UNAVAILABLE)

    async def signed_form(request: Request) -> Mapping[str, str]:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _MAX_BODY_BYTES:
                raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        form = dict(parse_qsl(body.decode(errors="replace"), keep_blank_values=True))
        # Twilio signs the address that it was given, whatever proxies have made of it since.
        url = base_url + request.scope["path"]
        if not validator.validate(url, form, request.headers.get("x-twilio-signature", "")):
            raise HTTPException(HTTPStatus.FORBIDDEN, "X-Twilio-Signature does not match.")
        return form

    signed = Depends(signed_form)

    @app.post("/twilio/status/{attempt_id}", status_code=HTTPStatus.NO_CONTENT)
    def status(attempt_id: int, form: Annotated[Mapping[str, str], signed]) -> None:
        result = from_status(
            form.get("MessageStatus") or form.get("CallStatus", ""),
            form.get("ErrorCode"),
            form.get("MessageSid") or form.get("CallSid"),
        )
        with database.transaction() as conn:
            settle(conn, attempt_id, result, clock())

    @app.post("/twilio/key/{attempt_id}")
    def key(attempt_id: int, form: Annotated[Mapping[str, str], signed]) -> Response:
        twiml = VoiceResponse()
        if form.get("Digits") != ACKNOWLEDGE_KEY:
            gather = twiml.gather(action=f"{base_url}/twilio/key/{attempt_id}", num_digits=1)
            gather.say(f"Press {ACKNOWLEDGE_KEY} if you are seeing to it.", loop=2)
        else:
            with database.transaction() as conn:
                delivery, alert = lock_attempt(conn, attempt_id) or (None, None)
                if delivery and alert and delivery.contact_id:
                    acknowledge(conn, alert.id, f"{delivery.contact}", clock())
                    settle(conn, attempt_id, Result(Outcome.DELIVERED), clock())
                    twiml.say("Thank you. Nobody else will be called. Please go to them now.")
        return Response(str(twiml), media_type="text/xml")

    return app


def serving_callbacks(
    settings: AlertingSettings, dependencies: Dependencies
) -> AbstractContextManager[None]:
    base_url, token = settings.twilio_callback_url, settings.twilio_auth_token
    if base_url is None or token is None:
        raise InputError(
            "BEDSIDE_TWILIO_CALLBACK_URL needs BEDSIDE_TWILIO_AUTH_TOKEN, to check signatures."
        )
    app = callback_app(
        dependencies.database, dependencies.clock, base_url, token.get_secret_value()
    )
    return serving_http(settings, dependencies.lifecycle, app, settings.port)
