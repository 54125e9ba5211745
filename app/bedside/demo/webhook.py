"""The caregiver's end of the demo: a webhook receiver on loopback."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

from bedside.local.processes import LOOPBACK


@contextmanager
def webhook_receiver(receive: Callable[[dict[str, Any]], None]) -> Iterator[str]:
    """Yield a URL. Each message posted to it goes to `receive`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            receive(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(HTTPStatus.NO_CONTENT)
            self.end_headers()

        def log_message(self, format: str, *args: object) -> None:
            """Requests are not worth a line."""

    with HTTPServer((LOOPBACK, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}/alerts"
        finally:
            server.shutdown()
