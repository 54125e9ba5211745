"""Servers on loopback for each channel. Twilio's and ntfy's are stand-ins."""

import base64
import hmac
import json
import os
import shutil
import socket
import subprocess
import threading
import uuid
from collections import deque
from contextlib import contextmanager
from dataclasses import dataclass
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import httpx
import pytest
from aiosmtpd.controller import Controller
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from bedside.local.processes import LOOPBACK, free_port
from tests.cloud import wait_for

SECRET = "a secret for the tests"  # with which webhooks are signed
HANG = "hang"  # take the request, and never answer
SLOW = "slow"  # answer once released


@dataclass
class Request:
    method: str
    path: str
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class HttpServer:
    """Answers as `script` says, and after that as `usual` does."""

    def __init__(self):
        self.requests = []
        self.script = deque()
        self.usual = 200
        self.released = threading.Event()
        owner = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("content-length", 0)))
                headers = {name.lower(): value for name, value in self.headers.items()}
                status, answer = owner.answer(Request(self.command, self.path, headers, body))
                if status in (HANG, SLOW):
                    owner.released.wait()
                if status == HANG:
                    return
                self.send_response(200 if status == SLOW else status)
                self.end_headers()
                self.wfile.write(json.dumps(answer).encode())

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer((LOOPBACK, 0), Handler)
        self._server.socket.listen(128)
        self.url = f"http://{LOOPBACK}:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self._server.shutdown()
        self._server.server_close()

    def answer(self, request):
        status = self.script.popleft() if self.script else self.usual
        self.requests.append(request)
        return status, {}


class Ntfy(HttpServer):
    """ntfy's publishing as JSON. `messages` holds them as its subscribers would get them."""

    PRIORITIES = ("min", "low", "default", "high", "max")

    def __init__(self):
        super().__init__()
        self.messages = []

    def address(self, topic="bedside-topic"):
        return f"{self.url.replace('http', 'ntfy')}/{topic}"

    def answer(self, request):
        status, _ = super().answer(request)
        if request.path != "/" or "topic" not in request.json:
            status = 400
        if status != 200:
            return status, {"code": f"{status}01", "http": status, "error": "See the code."}
        priority = 1 + self.PRIORITIES.index(request.headers.get("x-priority", "default"))
        message = request.json | {"priority": priority, "click": request.headers.get("x-click")}
        self.messages.append(message)
        return status, message


class Twilio(HttpServer):
    """The Messages and Calls resources of Twilio's API of 2010-04-01, with their callbacks."""

    ACCOUNT = "AC" + "0" * 32
    TOKEN = "the stand-in's token"
    TEMPLATE = "HX" + "0" * 32

    def __init__(self):
        super().__init__()
        self.created = []  # the forms that made a message or a call, each with its sid and status

    def settings(self, **more):
        return {
            "twilio_api_url": self.url,
            "twilio_account_sid": self.ACCOUNT,
            "twilio_auth_token": self.TOKEN,
            "twilio_from": "+12025550100",
            "twilio_whatsapp_from": "+12025550101",
            **more,
        }

    def answer(self, request):
        credentials = base64.b64encode(f"{self.ACCOUNT}:{self.TOKEN}".encode()).decode()
        if request.headers.get("authorization") != f"Basic {credentials}":
            return _error(401, 20003)
        resource = request.path.removeprefix(f"/2010-04-01/Accounts/{self.ACCOUNT}/")
        if request.method == "GET":
            for made in self.created:
                if resource == f"{made['kind']}/{made['sid']}.json":
                    return 200, {key: made[key] for key in ("sid", "status", "error_code")}
        if request.method != "POST" or resource not in ("Messages.json", "Calls.json"):
            return _error(404, 20404)
        status, _ = super().answer(request)
        if status in (429, 500):
            return _error(status, 20000 + status)
        form, kind = dict(parse_qsl(request.body.decode())), resource.removesuffix(".json")
        if code := _fault(kind, form):
            return _error(400, code)
        sid = ("CA" if kind == "Calls" else "SM") + uuid.uuid4().hex
        self.created.append(
            form | {"kind": kind, "sid": sid, "status": "queued", "error_code": None}
        )
        return HANG if status == HANG else 201, {"sid": sid, "status": "queued"}

    def report(self, made, status, error_code=None):
        """Move a message or call on, and call back if it asked for that."""
        made.update(status=status, error_code=error_code)
        noun = made["kind"].removesuffix("s")
        form = {"AccountSid": self.ACCOUNT, f"{noun}Sid": made["sid"], f"{noun}Status": status}
        form |= {"ErrorCode": str(error_code)} if error_code else {"ErrorMessage": ""}
        if "StatusCallback" in made:
            self.post(made["StatusCallback"], form).raise_for_status()

    def press(self, made, digits):
        action = ElementTree.fromstring(made["Twiml"]).find("Gather").get("action")
        return self.post(action, {"CallSid": made["sid"], "Digits": digits})

    def post(self, url, form, token=TOKEN):
        signed = url + "".join(key + form[key] for key in sorted(form))
        signature = base64.b64encode(hmac.digest(token.encode(), signed.encode(), "sha1"))
        headers = {"X-Twilio-Signature": signature.decode()}
        return httpx.post(url, data=form, headers=headers, timeout=60, verify=False)


def _error(status, code):
    return status, {"code": code, "message": "See the code.", "status": status}


def _fault(kind, form):
    if "To" not in form or "From" not in form:
        return 21604
    if kind == "Calls":
        ElementTree.fromstring(form["Twiml"])
        return 32018 if len(form["Twiml"]) > 4000 else None
    if form["To"].startswith("whatsapp:") != form["From"].startswith("whatsapp:"):
        return 21910
    if ("Body" in form) == ("ContentSid" in form):
        return 21602
    if not 1 <= int(form.get("ValidityPeriod", 36000)) <= 36000:
        return 21626
    variables = json.loads(form.get("ContentVariables", "{}")).values()
    if any(not text or "\n" in text or "\t" in text or "     " in text for text in variables):
        return 21656
    return 21617 if len(form.get("Body", "")) > 1600 else None


class Mailbox:
    """An SMTP server that answers as `script` says, and otherwise takes the message."""

    def __init__(self, **options):
        self.letters = []
        self.recipients = []
        self.script = deque()
        self._controller = Controller(
            self, LOOPBACK, free_port(), ready_timeout=60, server_hostname="mail", **options
        )

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    def settings(self, **more):
        return {
            "smtp_host": LOOPBACK,
            "smtp_port": self._controller.port,
            "smtp_security": "none",
            "smtp_from": "bedside@example.org",
            **more,
        }

    async def handle_DATA(self, server, session, envelope):
        if self.script:
            return self.script.popleft()
        self.recipients.append(envelope.rcpt_tos)
        self.letters.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


class Mosquitto:
    def __init__(self, folder, acl=None):
        self._program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        if self._program is None:
            pytest.skip("needs the mosquitto system package")
        self.port = free_port()
        self._config = folder / "mosquitto.conf"
        # Started as root, it would become a user that can't read the test's files.
        lines = [f"listener {self.port} {LOOPBACK}", "allow_anonymous true", "user root"]
        if acl:
            (folder / "acl").write_text(acl)
            lines.append(f"acl_file {folder / 'acl'}")
        self._config.write_text("\n".join(lines) + "\n")

    def __enter__(self):
        self._process = subprocess.Popen(
            [self._program, "-c", self._config], stderr=subprocess.DEVNULL
        )
        wait_for(self._listens, "Mosquitto")
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def settings(self):
        return {"mqtt_host": LOOPBACK, "mqtt_port": self.port}

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, self.port)) == 0

    @contextmanager
    def subscriber(self):
        """Yields a client, and its growing list of messages, which begins with the retained."""
        heard, ready = [], threading.Event()
        client = Client(CallbackAPIVersion.VERSION2)
        client.on_message = lambda _, __, m: ready.set() if m.topic == "mark" else heard.append(m)
        client.connect(LOOPBACK, self.port)
        client.subscribe("#", 1)
        client.publish("mark", qos=1)
        client.loop_start()
        try:
            assert ready.wait(60)
            yield client, heard
        finally:
            client.disconnect()
            client.loop_stop()

    def retained(self):
        with self.subscriber() as (_, heard):
            texts = {message.topic: message.payload.decode() for message in heard if message.retain}
        return {topic: json.loads(t) if t.startswith("{") else t for topic, t in texts.items()}
