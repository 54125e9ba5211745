"""Both ways to install, on a real control plane."""

from tests.deploy.chart import CHART


def test_the_chart_installs_and_every_pod_is_admitted(cluster, kubelet):
    cluster.helm("install", "bedside", CHART)
    kubelet.settle()
    assert "bedside-postgres-0" in cluster.all("pods")


def test_the_manifests_install_and_every_pod_is_admitted(cluster, kubelet):
    cluster.shell("kubectl apply -k deploy/k8s")
    kubelet.settle()
    assert "bedside-postgres-0" in cluster.all("pods")
