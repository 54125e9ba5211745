"""No kubelet runs here, so each rendered container's own command and environment run locally.

What a cluster would supply is stood in for: volumes are folders, Services and ports are free
loopback ports, PostgreSQL is the test's, and the API server is a real one. The Secrets, and so
the TLS between the services, are the real script's.
"""

import base64
import os
import re
import ssl
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import grpc
import httpx
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from bedside.local.processes import free_port
from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import to_message
from bedside_proto.inference.inference_pb2 import ServerLiveRequest
from bedside_proto.inference.inference_pb2_grpc import GRPCInferenceServiceStub
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from tests.cloud import enrol, query, wait_for
from tests.deploy.chart import (
    CHART,
    ROOT,
    find,
    grant_control_its_role,
    of_kind,
    parse,
    pods,
    run,
    template,
)
from tests.epochs import epoch

_PORTS = ("BEDSIDE_PORT", "BEDSIDE_HEALTH_PORT", "BEDSIDE_METRICS_PORT")


class Node:
    def __init__(self, objects, folder, cluster, overrides):
        self.objects, self.folder, self.cluster = objects, folder, cluster
        self.overrides = overrides
        self.processes, self.ports = {}, {}

    def port(self, name, number):
        return self.ports.setdefault((name, int(number)), free_port())

    def data(self, kind, name):
        data = of_kind(self.objects, kind)[name]["data"]
        return {k: base64.b64decode(v).decode() if kind == "Secret" else v for k, v in data.items()}

    def start(self, name, pod):
        [container] = pod["spec"]["containers"]
        root, settings = self.folder / name, self._environment(container)
        self._mount(root, pod["spec"], container)
        for key, value in settings.items():
            settings[key] = (
                str(self.port(name, value)) if key in _PORTS else self._local(value, root)
            )
        outside = {k: v for k, v in os.environ.items() if not k.startswith("BEDSIDE_")}
        if "BEDSIDE_ROLLOUT_TEMPLATE" in settings:
            account = pod["spec"]["serviceAccountName"]
            settings["BEDSIDE_KUBECONFIG"] = str(
                self.cluster.kubeconfig_of(account, root / "token")
            )
        settings |= {key: value for key, value in self.overrides.items() if key in settings}
        program, *arguments = container["command"]
        command = [Path(sys.executable).with_name(program), *arguments]
        self.processes[name] = subprocess.Popen(command, env=outside | settings)

    def passes(self, name, probe):
        assert self.processes[name].poll() is None, f"{name} has ended"
        request = health_pb2.HealthCheckRequest(service=probe["grpc"].get("service", ""))
        with open_channel(f"127.0.0.1:{self.port(name, probe['grpc']['port'])}") as channel:
            try:
                answer = health_pb2_grpc.HealthStub(channel).Check(request, timeout=5)
            except grpc.RpcError:
                return False
        return answer.status == answer.SERVING

    def _environment(self, container):
        settings = {}
        for source in container.get("envFrom", []):
            [(kind, reference)] = source.items()
            settings |= self.data({"secretRef": "Secret"}.get(kind, "ConfigMap"), reference["name"])
        for variable in container["env"]:
            if secret := variable.get("valueFrom", {}).get("secretKeyRef"):
                variable = variable | {"value": self.data("Secret", secret["name"])[secret["key"]]}
            settings[variable["name"]] = variable["value"]
        return settings

    def _mount(self, root, spec, container):
        volumes = {volume["name"]: volume for volume in spec["volumes"]}
        for mount in container["volumeMounts"]:
            folder, volume = root / mount["mountPath"].lstrip("/"), volumes[mount["name"]]
            folder.mkdir(parents=True)
            files = (
                self.data("Secret", volume["secret"]["secretName"]) if "secret" in volume else {}
            )
            if "configMap" in volume:
                files = self.data("ConfigMap", volume["configMap"]["name"])
            for file, text in files.items():
                (folder / file).write_text(text)

    def _local(self, value, root):
        def resolve(found):
            service = of_kind(self.objects, "Service")[found[1]]
            assert service["spec"]["ports"][0]["port"] == int(found[2])
            return f"127.0.0.1:{self.port(found[1], found[2])}"

        # Ports, not names, tell the models apart here, so the one in use is filled in.
        value = value.replace("{model}", "rhythm-net").replace("/etc/", f"{root}/etc/")
        return re.sub(r"([\w-]+)\.bedside\.svc:(\d+)", resolve, value)


@pytest.fixture
def node(database, cluster, tmp_path):
    find("kubectl")
    find("openssl")
    script = ROOT / "deploy/make-secrets.sh"
    secrets = parse(run("bash", script, "ingest.example.org", cwd=tmp_path, env=cluster.env))
    grant_control_its_role(cluster)
    overrides = {"BEDSIDE_HOST": "127.0.0.1", "BEDSIDE_DATABASE_URL": database.url}
    node = Node(parse(template()) + secrets, tmp_path, cluster, overrides)
    yield node
    for process in node.processes.values():
        process.terminate()
    assert {process.wait(60) for process in node.processes.values()} == {0}


def test_the_rendered_containers_take_a_minute_from_ingest_to_the_rules(
    node, database, cluster, kubelet, tmp_path
):
    ca_file, templates = tmp_path / "bedside-secrets/ca.crt", pods(node.objects)
    deployments = {name: templates[name] for name in of_kind(node.objects, "Deployment")}
    for name, pod in deployments.items():
        node.start(name, pod)
    for name, pod in deployments.items():
        for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
            check = pod["spec"]["containers"][0][probe]
            wait_for(lambda: node.passes(name, check), f"{name}'s {probe}")  # noqa: B023

    _, token = enrol(database)
    start = datetime.now(UTC) - timedelta(minutes=10)  # within the chart's retention
    epochs = [epoch(i, run_start=start, last=i == 9) for i in range(10)]
    request = UploadRequest(epochs=map(to_message, epochs))
    with named(node.port("bedside-ingest", 50051), "ingest.example.org", ca_file) as channel:
        IngestServiceStub(channel).Upload(request, metadata=bearer(token))
    scored = "SELECT FROM nights HAVING sum(scored_minutes) = 10"
    wait_for(lambda: query(database, scored), "the night")

    port = node.port("bedside-inference-breath-logistic", 50052)
    with named(port, "bedside-inference-breath-logistic.bedside.svc", ca_file) as channel:
        assert GRPCInferenceServiceStub(channel).ServerLive(ServerLiveRequest()).live
    with httpx.Client(verify=ssl.create_default_context(cafile=ca_file), trust_env=False) as web:
        portal = f"https://127.0.0.1:{node.port('bedside-portal', 8080)}"
        assert web.get(portal, follow_redirects=True).url.path == "/sign-in"
        metrics = "".join(
            web.get(f"http://127.0.0.1:{node.port(name, 9090)}").text for name in deployments
        )
    for file in (CHART / "files").iterdir():
        for metric in re.findall(r"\bbedside_\w+", file.read_text()):
            assert f"# TYPE {metric.removesuffix('_bucket')} " in metrics, metric

    node.start("bedside-test", templates["bedside-test"])
    assert node.processes["bedside-test"].wait(60) == 0

    # A rollout: control's Deployment starts here too, and fetches its bundle over TLS.
    operator = templates["bedside-test"]
    operator["spec"]["containers"][0]["command"] = ["bedside", "rollout", "start", "hrv-xgboost"]
    node.start("operator", operator)
    [(name, made)] = wait_for(lambda: list(cluster.all("deployments").items()), "a Deployment")
    node.start(name, made["spec"]["template"])
    ready = made["spec"]["template"]["spec"]["containers"][0]["readinessProbe"]
    wait_for(lambda: node.passes(name, ready), "the candidate")
    kubelet.settle()
    assert node.processes["operator"].wait(120) == 0


def named(port, host, ca_file):
    """A channel to loopback that checks the certificate against `host`."""
    credentials = grpc.ssl_channel_credentials(ca_file.read_bytes())
    options = [("grpc.ssl_target_name_override", host)]
    return grpc.secure_channel(f"127.0.0.1:{port}", credentials, options)
