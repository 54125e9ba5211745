"""The controller with the real `kubernetes` client, against a stand-in for the API server."""

import pytest

from bedside.local.processes import free_port
from bedside_models.bundle import load_spec
from bedside_proto.channels import open_channel
from bedside_proto.errors import InputError
from bedside_proto.inference.inference_pb2 import ModelMetadataRequest
from bedside_proto.inference.inference_pb2_grpc import GRPCInferenceServiceStub
from bedside_services.control.cluster_host import ClusterHost, connect
from bedside_services.control.hosting import HostingFailed, ServerSpec
from bedside_services.control.manifests import read_template, rollout_objects
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.rollouts.records import save_configured_models
from tests.bundles import write_bundle
from tests.cloud import wait_for
from tests.kube.stand_in import ApiStandIn

TEMPLATE = """
apiVersion: apps/v1
kind: Deployment
metadata: {name: trial, labels: {app: trial}}
spec:
  replicas: 2
  selector: {matchLabels: {app: trial}}
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}}
  template:
    metadata: {labels: {app: trial}}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: inference
          image: bedside:1
          args: [serve, inference]
          env: [{name: BEDSIDE_BUNDLE_SOURCE, value: "control:50053"}]
          resources: {limits: {cpu: 1, memory: 512Mi}}
          securityContext: {readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
---
apiVersion: v1
kind: Service
metadata: {name: trial}
spec:
  clusterIP: None
  selector: {app: trial}
  ports: [{name: grpc, port: 50052, targetPort: grpc}]
"""
ONE, TWO = ServerSpec(1, "tiny", "1", "key-1"), ServerSpec(2, "tiny", "2", "key-2")
ADDRESS = {1: "trial-1.beds.svc:50052"}


@pytest.fixture
def api():
    with ApiStandIn("beds") as api:
        yield api
    assert not [request for request in api.requests if request[2] in (401, 422)]


@pytest.fixture
def template(tmp_path):
    (tmp_path / "template.yaml").write_text(TEMPLATE)
    return tmp_path / "template.yaml"


@pytest.fixture
def new_host(api, template, tmp_path):
    """Each call is a controller that has just started."""
    with connect(api.kubeconfig(tmp_path)) as client:
        address = "{name}.{namespace}.svc:50052"
        yield lambda resync_s=0: ClusterHost(
            client, template, namespace="beds", address=address, resync_s=resync_s
        )


def names(api):
    return {resource: sorted(objects) for resource, objects in api.objects.items()}


def test_a_server_is_created_once_served_when_ready_and_removed_afterwards(api, new_host, template):
    api.put("services", {"metadata": {"name": "bystander"}})
    host = new_host()
    assert host.serve([ONE]) == host.serve([ONE]) == {}
    api.set_ready("trial-1")
    assert host.serve([ONE]) == new_host().serve([ONE]) == ADDRESS
    assert api.writes == [("create", "deployments", 201), ("create", "services", 201)]

    sent = rollout_objects(read_template(template), rollout_id=1, bundle_key="key-1")
    deployment, service = (objects["trial-1"] for objects in api.objects.values())
    assert deployment["spec"] == sent[0]["spec"] | {"revisionHistoryLimit": 10}
    assert service["spec"] == sent[1]["spec"]
    labels = deployment["spec"]["template"]["metadata"]["labels"]
    assert labels == service["spec"]["selector"] == deployment["spec"]["selector"]["matchLabels"]
    assert labels["bedside/rollout"] == "1"

    assert new_host().serve([TWO]) == {}
    assert names(api) == {"deployments": ["trial-2"], "services": ["bystander", "trial-2"]}


def test_an_upgrade_reaches_running_servers_despite_a_conflict(api, new_host, template):
    host = new_host()
    host.serve([ONE])
    api.set_ready("trial-1")
    template.write_text(TEMPLATE.replace("bedside:1", "bedside:2"))
    api.before["update", "deployments"] = lambda: api.set_ready("trial-1", 2)
    assert host.serve([ONE]) == host.serve([ONE]) == host.serve([ONE]) == ADDRESS
    assert api.writes[2:] == [("update", "deployments", 409), ("update", "deployments", 200)]
    [container] = api.objects["deployments"]["trial-1"]["spec"]["template"]["spec"]["containers"]
    assert container["image"] == "bedside:2"


def test_losing_a_race_to_create_or_delete_is_harmless(api, new_host, template):
    host = new_host()
    deployment, _ = rollout_objects(read_template(template), rollout_id=1, bundle_key="key-1")
    api.before["create", "deployments"] = lambda: api.put("deployments", deployment)
    host.serve([ONE])
    host.serve([ONE])
    api.before["delete", "deployments"] = api.objects["deployments"].clear
    host.serve([])
    assert [status for *_, status in api.writes] == [409, 201, 404, 200]
    assert names(api) == {"deployments": [], "services": []}


def test_half_made_and_deleted_servers_are_mended(api, new_host):
    api.before["create", "services"] = lambda: 500
    new_host().serve([ONE])
    api.set_ready("trial-1")
    host = new_host()
    assert host.serve([ONE]) == {}
    assert host.serve([ONE]) == ADDRESS

    api.objects["deployments"].clear()
    assert host.serve([ONE]) == {}
    assert names(api) == {"deployments": ["trial-1"], "services": ["trial-1"]}
    api.before["list", "deployments"] = lambda: 403
    with pytest.raises(HostingFailed, match="403 Forbidden"):
        host.serve([ONE])


def test_a_steady_cluster_is_left_alone_until_something_else_is_wanted(api, new_host):
    host = new_host(resync_s=3600)
    host.serve([ONE])
    api.set_ready("trial-1")
    host.serve([ONE])
    api.requests.clear()
    assert host.serve([ONE]) == ADDRESS
    assert api.requests == []
    host.serve([])
    assert names(api) == {"deployments": [], "services": []}


@pytest.mark.parametrize("text", ["", "a: [", "just words", TEMPLATE.partition("---")[0]])
def test_a_bad_template_is_refused(template, text):
    template.write_text(text)
    with pytest.raises(InputError, match="rollout template"):
        read_template(template)


def test_a_pod_fetches_its_bundle_and_a_second_replica_carries_on(
    api, database, serve, operator, template, tmp_path
):
    stable = load_spec(write_bundle(tmp_path / "stable", name="stable"))
    with database.transaction() as conn:
        save_spec(conn, stable)
        save_configured_models(conn, {stable.task: stable})
    port = free_port()
    template.write_text(TEMPLATE.replace("control:50053", f"127.0.0.1:{port}"))
    settings = {
        "rollout_template": template,
        "rollout_namespace": "beds",
        "kubeconfig": api.kubeconfig(tmp_path),
    }
    leader = operator.start_control(**settings)
    operator("rollout", "start", write_bundle(tmp_path / "tiny"), "--no-wait")
    deployment = wait_for(lambda: api.objects["deployments"].get("trial-1"), "the Deployment")
    assert "not ready" in operator("rollout", "promote", status=2).err

    [container] = deployment["spec"]["template"]["spec"]["containers"]
    variables = {v["name"].removeprefix("BEDSIDE_"): v["value"] for v in container["env"]}
    assert variables["BUNDLE_SOURCE"] == f"127.0.0.1:{port}"
    pod = serve("inference", wait=False, **variables)  # its source is not up yet
    operator.start_control(port=port, **settings)
    pod.wait_until_ready()
    with open_channel(pod.address) as channel:
        found = GRPCInferenceServiceStub(channel).ModelMetadata(ModelMetadataRequest(name="tiny"))
    assert found.versions == ["1"]

    leader.kill()
    api.set_ready("trial-1")
    wait_for(lambda: operator.status()["rollout"]["state"] == "running", "the new leader")
    operator("rollout", "abort")
    wait_for(lambda: not any(api.objects.values()), "the objects to go")
    assert [verb for verb, *_ in api.writes] == ["create", "create", "delete", "delete"]
    assert serve("inference", wait=False, **variables).process.wait(120) == 2

    late = operator("rollout", "start", "tiny:1", "--limit", "start_within_s=1", status=1)
    assert "no ready server" in late.out
