"""A stand-in for the Kubernetes API on loopback, since no cluster can run in a test.

It keeps Deployments and Services of one namespace, with resource versions, and allows only what
control's Role does. It runs no pods: a test says when one is ready.
"""

import itertools
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

_TOKEN = "stand-in-token"
_PATH = re.compile(
    r"(?:/apis/apps/v1(?=.*/deployments)|/api/v1(?=.*/services))"
    r"/namespaces/([^/]+)/(deployments|services)(?:/([^/]+))?"
)
_VERBS = {
    ("GET", False): "list",
    ("POST", False): "create",
    ("PUT", True): "update",
    ("DELETE", True): "delete",
}


class ApiStandIn:
    def __init__(self, namespace="default"):
        self.namespace = namespace
        self.objects = {"deployments": {}, "services": {}}
        self.requests = []  # (verb, resource, status)
        self.before = {}  # (verb, resource): called once first; it may return a status to answer
        self._versions = itertools.count(1)
        self._lock = threading.RLock()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), self._handler())
        self._thread = threading.Thread(target=self._server.serve_forever, args=[0.05])

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
        self._thread.join()

    def kubeconfig(self, folder):
        server = f"http://127.0.0.1:{self._server.server_port}"
        config = {
            "current-context": "test",
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
            "clusters": [{"name": "test", "cluster": {"server": server}}],
            "users": [{"name": "test", "user": {"token": _TOKEN}}],
        }
        (folder / "kubeconfig").write_text(json.dumps(config))
        return folder / "kubeconfig"

    @property
    def writes(self):
        return [request for request in self.requests if request[0] != "list"]

    def put(self, resource, manifest):
        """Store it as the API server would: with a new version, and with defaults filled in."""
        with self._lock:
            manifest = json.loads(json.dumps(manifest))
            manifest["metadata"]["resourceVersion"] = str(next(self._versions))
            manifest["metadata"]["namespace"] = self.namespace
            if resource == "deployments":
                manifest["spec"].setdefault("revisionHistoryLimit", 10)
            self.objects[resource][manifest["metadata"]["name"]] = manifest
            return manifest

    def set_ready(self, name, replicas=1):
        with self._lock:
            deployment = self.objects["deployments"][name]
            self.put("deployments", deployment | {"status": {"readyReplicas": replicas}})

    def _answer(self, verb, resource, name, query, body):
        hook = self.before.pop((verb, resource), None)
        if hook and isinstance(status := hook(), int):
            return status, None
        stored = self.objects[resource]
        if verb == "list":
            wanted = {tuple(pair.split("=")) for pair in query["labelSelector"][0].split(",")}
            items = [
                o for o in stored.values() if wanted <= o["metadata"].get("labels", {}).items()
            ]
            return 200, {"items": items}
        if verb == "create":
            taken = body["metadata"]["name"] in stored
            return (409, None) if taken else (201, self.put(resource, body))
        if name not in stored:
            return 404, None
        if verb == "delete":
            return 200, stored.pop(name)
        old = stored[name]
        if body["metadata"].get("resourceVersion") != old["metadata"]["resourceVersion"]:
            return 409, None
        if resource == "deployments" and body["spec"]["selector"] != old["spec"]["selector"]:
            return 422, None
        return 200, self.put(resource, body | {"status": old.get("status", {})})

    def _handler(self):
        api = self

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                url = urlsplit(self.path)
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "{}")
                path = _PATH.fullmatch(url.path)
                namespace, resource, name = path.groups() if path else (None, url.path, None)
                verb = _VERBS.get((self.command, name is not None))
                with api._lock:
                    if self.headers["Authorization"] != f"Bearer {_TOKEN}":
                        status, answer = 401, None
                    elif verb is None or namespace != api.namespace:
                        status, answer = 403, None
                    else:
                        status, answer = api._answer(
                            verb, resource, name, parse_qs(url.query), body
                        )
                    api.requests.append((verb or self.command, resource, status))
                    failure = {
                        "kind": "Status",
                        "code": status,
                        "message": self.responses[status][0],
                    }
                    content = json.dumps(answer or failure).encode()
                self.send_response(status)
                self.send_header("Content-Type", "application/json")
                self.send_header("Content-Length", str(len(content)))
                self.end_headers()
                self.wfile.write(content)

            do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = answer

            def log_message(self, *_):
                pass

        return Handler
