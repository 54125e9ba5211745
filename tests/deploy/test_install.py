"""An installation's life on a real control plane, in the manual's own commands."""

import shutil
import tarfile

import pytest

from tests.cloud import wait_for
from tests.deploy.chart import CHART, ROOT
from tests.deploy.manual import steps

CLAIM = "data-bedside-postgres-0"
READERS = {f"bedside-{name}" for name in ("ingest", "scoring", "alerting", "control", "portal")}
SERVICES = READERS | {"bedside-inference-rhythm-net", "bedside-inference-breath-logistic"}


def install(way):
    manifests, chart = steps("deploying", "2. Either plain manifests or Helm")
    # `helm test` waits for a container to end. test_containers.py runs that container's command.
    return {"manifests": manifests, "helm": chart.partition("helm test")[0]}[way]


def upgrade(way):
    heading = {"manifests": "Upgrading the plain manifests", "helm": "Upgrading with Helm"}[way]
    [commands] = steps("operating", heading)
    return commands


def remove(way):
    chart, manifests, rollouts = steps("deploying", "Removing Bedside")
    return {"manifests": manifests, "helm": chart}[way] + rollouts


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("0.1.0")
    with tarfile.open(ROOT / "tests/released/0.1.0-deploy.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def images(cluster):
    pods = cluster.all("pods", "bedside/workload").values()
    return {pod["spec"]["containers"][0]["image"] for pod in pods}


def replaced(before, after):
    return {name for name in before if before[name] != after[name]}


@pytest.mark.parametrize("way", ["manifests", "helm"])
def test_release_0_1_0_is_upgraded_enlarged_and_removed_and_its_volume_stays(
    cluster, kubelet, released, way
):
    cluster.shell(install(way), cwd=released)
    cluster.create("secrets", {"metadata": {"name": "bedside"}})
    cluster.kubectl("scale", "deployment/bedside-ingest", "--replicas=3")
    kubelet.settle()
    [image] = images(cluster)
    replicas, database = cluster.replicas(), cluster.get("pods", "bedside-postgres-0")
    volume = cluster.get("persistentvolumeclaims", CLAIM)["metadata"]["uid"]

    with kubelet.running():
        cluster.shell(upgrade(way))
        cluster.shell(*steps("operating", "A larger disk"))
    kubelet.settle()
    assert images(cluster) == {image.replace(":0.1.0", ":0.2.0")} != {image}
    assert cluster.replicas() == replicas
    assert cluster.get("pods", "bedside-postgres-0") == database

    with kubelet.running():
        cluster.shell(remove(way))
        wait_for(lambda: not cluster.all("pods"), "the pods to go")
    assert cluster.get("namespaces", "bedside")["status"]["phase"] == "Active"
    assert cluster.get("secrets", "bedside")

    if way == "helm":  # only the chart looks at a volume that it finds
        cluster.shell(install(way))
        kubelet.settle()
        assert cluster.replicas() == dict.fromkeys(SERVICES, 2)
    claim = cluster.get("persistentvolumeclaims", CLAIM)
    assert "deletionTimestamp" not in claim["metadata"]
    assert (claim["metadata"]["uid"], claim["status"]["capacity"]) == (volume, {"storage": "1Ti"})


def test_the_values_of_0_1_0_are_reused_whole_and_the_upgrade_is_rolled_back(cluster, released):
    old = released / "deploy/helm/bedside"
    cluster.helm("install", "bedside", old, "--set=scoring.autoscaling.enabled=false")
    cluster.kubectl("scale", "deployment/bedside-alerting", "--replicas=3")
    before = cluster.templates()
    cluster.helm("upgrade", "bedside", CHART, "--reuse-values")
    assert replaced(before, cluster.templates()) == SERVICES
    assert cluster.replicas()["bedside-alerting"] == 3
    cluster.helm("rollback", "bedside", "--force-conflicts")
    assert cluster.templates() == before


def test_the_manifests_take_a_setting_stop_and_start_and_outlast_a_drain(
    cluster, kubelet, tmp_path
):
    file = shutil.copytree(ROOT / "deploy/k8s", tmp_path / "deploy/k8s") / "kustomization.yaml"
    cluster.shell(install("manifests"), cwd=tmp_path)
    stop, start = steps("deploying", "Stopping and starting")
    wait_for(lambda: set(cluster.replicas().values()) == {2}, "the autoscalers")
    cluster.shell(stop)
    before = cluster.templates()

    setting = "literals:\n      - BEDSIDE_LOG_LEVEL=debug"
    file.write_text(file.read_text().replace("literals:", setting))
    cluster.shell(install("manifests"), cwd=tmp_path)
    after = cluster.templates()
    assert replaced(before, after) == READERS
    for name in READERS:
        source = after[name]["spec"]["containers"][0]["envFrom"][0]["configMapRef"]["name"]
        assert cluster.get("configmaps", source)["data"]["BEDSIDE_LOG_LEVEL"] == "debug"

    assert cluster.replicas()["bedside-ingest"] == 0
    cluster.shell(start)
    kubelet.settle()
    assert cluster.replicas() == dict.fromkeys(SERVICES, 2)

    def all_may_lose_one():
        budgets = cluster.all("poddisruptionbudgets").values()
        return {one["status"]["disruptionsAllowed"] for one in budgets} == {1}

    wait_for(all_may_lose_one)
    for name in SERVICES:
        one, other = cluster.all("pods", f"bedside/workload={name.removeprefix('bedside-')}")
        assert (cluster.evict(one), cluster.evict(other)) == (201, 429), name
    kubelet.settle()
    wait_for(all_may_lose_one)
    drained = cluster.all("pods").keys()
    try:
        with kubelet.running():
            cluster.kubectl("drain", "node-a", "--delete-emptydir-data")
        kubelet.settle()
    finally:
        cluster.kubectl("uncordon", "node-a")
    pods = cluster.all("pods")
    assert pods.keys() != drained
    assert [pod["spec"]["nodeName"] for pod in pods.values()] == ["node-b"] * len(drained)
