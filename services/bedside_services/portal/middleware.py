"""What every request passes through: security headers, a cross-site check, and metrics."""

import time
from http import HTTPStatus

from prometheus_client import Histogram
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "connect-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; "
    "base-uri 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
    "Referrer-Policy": "no-referrer",  # some addresses hold a token
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex",
}
_HTTPS_HEADERS = {**_HEADERS, "Strict-Transport-Security": "max-age=31536000"}

_SECONDS = Histogram(
    "bedside_portal_request_seconds",
    "Time to answer a request",
    ["route", "status"],
    buckets=(0.01, 0.03, 0.1, 0.3, 1, 3),
)


class Middleware:
    def __init__(self, app: ASGIApp, *, https: bool) -> None:
        self._app = app
        self._headers = _HTTPS_HEADERS if https else _HEADERS

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started_s = time.perf_counter()

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
                # The route's pattern, since the path names a bed or holds a token.
                route = getattr(scope.get("route"), "path", "none")
                _SECONDS.labels(route, int(message["status"])).observe(
                    time.perf_counter() - started_s
                )
            await send(message)

        site = Headers(scope=scope).get("sec-fetch-site", "same-origin")
        if scope["method"] in ("GET", "HEAD") or site in ("same-origin", "none"):
            await self._app(scope, receive, send_guarded)
        else:
            refusal = PlainTextResponse("That form came from another site.", HTTPStatus.FORBIDDEN)
            await refusal(scope, receive, send_guarded)
