"""The controller on a real control plane, with the chart's template and only its Role's rights."""

import pytest
import yaml

from bedside.local.processes import free_port
from bedside_models.bundle import load_spec
from bedside_proto.channels import open_channel
from bedside_proto.errors import InputError
from bedside_proto.inference.inference_pb2 import ModelMetadataRequest
from bedside_proto.inference.inference_pb2_grpc import GRPCInferenceServiceStub
from bedside_services.control.cluster_host import ClusterHost, connect
from bedside_services.control.hosting import FAILURES, HostingFailed, ServerSpec
from bedside_services.control.manifests import read_template, rollout_objects
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.rollouts.records import save_configured_models
from tests.bundles import write_bundle
from tests.cloud import wait_for
from tests.deploy.chart import (
    control_may,
    grant_control_its_role,
    parse,
    rollout_template,
    template,
)
from tests.deploy.manual import steps

ONE, TWO = ServerSpec(1, "tiny", "1", "key-1"), ServerSpec(2, "tiny", "2", "key-2")
NAME = "bedside-rollout-1"
ADDRESS = {1: f"{NAME}.bedside.svc:50052"}
RESOURCES = ("deployments", "services", "poddisruptionbudgets", "horizontalpodautoscalers")


@pytest.fixture(scope="module")
def rendered():
    return parse(template())


@pytest.fixture
def file(rendered, tmp_path):
    return rollout_template(rendered, tmp_path)


@pytest.fixture
def kubeconfig(cluster, tmp_path):
    grant_control_its_role(cluster)
    return cluster.kubeconfig_of("bedside-control", tmp_path / "kubeconfig")


class Calls:
    """Lists the real client's writes, and lets a test act just before one of them."""

    def __init__(self, client):
        self.made, self.before, self._call = [], {}, client.call_api
        client.call_api = self

    def __call__(self, *arguments, **options):
        words = [word for word in arguments if isinstance(word, str)]
        [method], [path] = ([w for w in words if w.isupper() == kind] for kind in (True, False))
        [resource] = [one for one in RESOURCES if one in path]
        self.made.append((method, resource))
        self.before.pop((method, resource), list)()
        return self._call(*arguments, **options)

    @property
    def writes(self):
        return [call for call in self.made if call[0] != "GET"]


@pytest.fixture
def client(kubeconfig):
    with connect(kubeconfig) as client:
        yield client


@pytest.fixture
def calls(client):
    return Calls(client)


@pytest.fixture
def new_host(client, file):
    """Each call is a controller that has just started."""
    address = "{name}.{namespace}.svc:50052"
    return lambda resync_s=0: ClusterHost(
        client, file, namespace="bedside", address=address, resync_s=resync_s
    )


def names(cluster):
    return {resource: sorted(cluster.all(resource)) for resource in RESOURCES}


def specs(cluster):
    return {one: (cluster.get(one, NAME) or {}).get("spec") for one in RESOURCES}


def serve_until(host, condition):
    """A write may meet one by Kubernetes' own controllers, and is then left to the next pass."""
    wait_for(lambda: (host.serve([ONE]), condition())[1], "the controller")


def refusals():
    return FAILURES.collect()[0].samples[0].value


def test_a_server_is_created_once_guarded_served_when_ready_and_removed(
    cluster, kubelet, new_host, calls
):
    bystander = {"metadata": {"name": "bystander"}, "spec": {"clusterIP": "None"}}
    cluster.create("services", bystander)
    host = new_host(resync_s=3600)
    assert host.serve([ONE]) == host.serve([ONE]) == {}
    kubelet.settle()
    assert host.serve([ONE]) == ADDRESS
    assert calls.writes == [("POST", resource) for resource in RESOURCES]
    calls.made.clear()
    assert host.serve([ONE]) == ADDRESS
    assert calls.made == []  # a steady cluster is left alone

    pods = cluster.all("pods")
    assert new_host().serve([ONE]) == ADDRESS
    kubelet.settle()
    assert cluster.all("pods") == pods
    wait_for(lambda: cluster.get("poddisruptionbudgets", NAME)["status"]["disruptionsAllowed"])
    assert [cluster.evict(pod) for pod in pods] == [201, 429]
    scaler = specs(cluster)["horizontalpodautoscalers"]
    assert (scaler["scaleTargetRef"]["name"], scaler["maxReplicas"]) == (NAME, 6)

    assert host.serve([TWO]) == {}
    left = {resource: ["bedside-rollout-2"] for resource in RESOURCES}
    assert names(cluster) == left | {"services": ["bedside-rollout-2", "bystander"]}
    cluster.shell(steps("deploying", "Removing Bedside")[-1])
    wait_for(
        lambda: set().union(*names(cluster).values()) == {"bystander"}, "the rest to go with it"
    )


def test_a_server_that_is_scaled_to_0_altered_or_deleted_is_repaired(cluster, new_host):
    host = new_host()
    host.serve([ONE])
    sound = specs(cluster)
    for command in [
        f"scale deployment {NAME} --replicas=0",
        f"set image deployment/{NAME} inference=another",
        f"set env deployment/{NAME} BEDSIDE_THREADS=0",
        f"rollout pause deployment/{NAME}",
        f"set selector service {NAME} app=another",
        f'patch hpa {NAME} -p {{"spec":{{"maxReplicas":2}}}}',
        f"delete pdb,service {NAME}",
        f"delete deployment {NAME}",
    ]:
        cluster.kubectl(*command.split())
        assert specs(cluster) != sound, command
        serve_until(host, lambda: specs(cluster) == sound)

    cluster.kubectl("label", "deployment", NAME, "bedside/template-")
    serve_until(host, lambda: cluster.all("deployments", "bedside/template"))
    cluster.kubectl("scale", "deployment", NAME, "--replicas=0")
    serve_until(new_host(), lambda: specs(cluster) == sound)


def test_an_upgrade_reaches_a_server_and_keeps_its_replicas_and_its_restart(
    cluster, new_host, calls, file
):
    host, refused = new_host(), refusals()
    host.serve([ONE])
    cluster.kubectl("rollout", "restart", "deployment", NAME)
    restarted = cluster.templates()[NAME]["metadata"]
    file.write_text(file.read_text().replace("bedside-cloud:", "next:"))
    more = {"spec": {"replicas": 5}}
    calls.before["PUT", "deployments"] = lambda: cluster.patch("deployments", NAME, change=more)
    serve_until(
        host, lambda: "next:" in cluster.templates()[NAME]["spec"]["containers"][0]["image"]
    )
    assert cluster.replicas() == {NAME: 5}
    assert cluster.templates()[NAME]["metadata"] == restarted

    fixed = "--set=inference.autoscaling.enabled=false,inference.disruptionBudget=false"
    rollout_template(parse(template(fixed, "--set=inference.replicas=3")), file.parent)
    serve_until(host, lambda: cluster.replicas() == {NAME: 3})
    assert [resource for resource, found in names(cluster).items() if found] == [*RESOURCES[:2]]
    assert refusals() == refused


def test_losing_a_race_to_create_or_delete_is_harmless(cluster, new_host, calls, file):
    host, refused = new_host(), refusals()
    deployment, *_ = rollout_objects(read_template(file), rollout_id=1, bundle_key="key-1")
    calls.before["POST", "deployments"] = lambda: cluster.create("deployments", deployment)
    serve_until(host, lambda: all(names(cluster).values()))
    calls.before["DELETE", "deployments"] = lambda: cluster.delete("deployments", NAME)
    host.serve([])
    assert not any(names(cluster).values())
    assert (calls.before, refusals()) == ({}, refused)


def test_a_role_with_fewer_rights_serves_what_it_can(cluster, kubelet, new_host):
    rules = cluster.get("roles", "bedside-control")["rules"]

    def grant(*kept):
        cluster.patch("roles", "bedside-control", change={"rules": [*kept]})
        wait_for(lambda: not control_may(cluster, "list", "autoscaling", RESOURCES[3]))

    grant(rules[0] | {"verbs": ["list"]}, rules[1])
    host, refused = new_host(), refusals()
    assert host.serve([ONE]) == {}
    assert [resource for resource, found in names(cluster).items() if found] == ["services"]
    assert refusals() == refused + 3

    grant(*rules[:2])  # as in release 0.1.0
    serve_until(host, lambda: cluster.all("deployments"))
    kubelet.settle()
    assert host.serve([ONE]) == ADDRESS

    grant(rules[1])
    wait_for(lambda: not control_may(cluster, "list", "apps", "deployments"))
    with pytest.raises(HostingFailed, match=r"403 deployments\.apps is forbidden"):
        host.serve([ONE])


def test_a_bad_template_is_refused(file):
    deployment, service, *_ = yaml.safe_load_all(file.read_text())
    secret, aimless = {"kind": "Secret"}, {"kind": "HorizontalPodAutoscaler", "spec": {}}
    wrong = [[deployment], *([deployment, service, more] for more in (service, secret, aimless))]
    for text in ["", "a: [", "just words", *map(yaml.safe_dump_all, wrong)]:
        file.write_text(text)
        with pytest.raises(InputError, match="rollout template"):
            read_template(file)


def test_a_pod_fetches_its_bundle_and_a_second_replica_carries_on(
    cluster, kubelet, kubeconfig, database, serve, operator, file, tmp_path
):
    stable = load_spec(write_bundle(tmp_path / "stable", name="stable"))
    with database.transaction() as conn:
        save_spec(conn, stable)
        save_configured_models(conn, {stable.task: stable})
    port = free_port()
    file.write_text(
        file.read_text().replace("bedside-control.bedside.svc:50053", f"127.0.0.1:{port}")
    )
    settings = {"rollout_template": file, "rollout_namespace": "bedside", "kubeconfig": kubeconfig}
    leader = operator.start_control(**settings)
    operator("rollout", "start", write_bundle(tmp_path / "tiny"), "--no-wait")
    deployment = wait_for(lambda: cluster.get("deployments", NAME), "the Deployment")
    assert "not ready" in operator("rollout", "promote", status=2).err

    [container] = deployment["spec"]["template"]["spec"]["containers"]
    variables = {
        v["name"].removeprefix("BEDSIDE_"): v["value"]
        for v in container["env"]
        if "BUNDLE" in v["name"]
    }
    assert variables["BUNDLE_SOURCE"] == f"127.0.0.1:{port}"
    pod = serve("inference", wait=False, **variables)  # its source is not up yet
    operator.start_control(port=port, **settings)
    pod.wait_until_ready()
    with open_channel(pod.address) as channel:
        found = GRPCInferenceServiceStub(channel).ModelMetadata(ModelMetadataRequest(name="tiny"))
    assert found.versions == ["1"]

    leader.kill()
    kubelet.settle()
    wait_for(lambda: operator.status()["rollout"]["state"] == "running", "the new leader")
    operator("rollout", "promote")
    assert names(cluster) == {resource: [NAME] for resource in RESOURCES}
    assert cluster.get("deployments", NAME)["spec"] == deployment["spec"]
    operator("rollout", "rollback")
    wait_for(lambda: not any(names(cluster).values()), "the objects to go")
    assert serve("inference", wait=False, **variables).process.wait(120) == 2

    late = operator("rollout", "start", "tiny:1", "--limit", "start_within_s=1", status=1)
    assert "no ready server" in late.out
