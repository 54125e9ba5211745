"""One control plane for the whole run. Its tests belong in tests/deploy, which is one process."""

import pytest

from tests.kube.cluster import Cluster
from tests.kube.control_plane import ControlPlane
from tests.kube.kubelet import Kubelet


@pytest.fixture(scope="session")
def shared_cluster(tmp_path_factory):
    with ControlPlane(tmp_path_factory.mktemp("control-plane")) as plane:
        yield Cluster(plane)


@pytest.fixture(scope="session")
def kubelet(shared_cluster):
    return Kubelet(shared_cluster)


@pytest.fixture
def cluster(shared_cluster, kubelet):
    """With two nodes, a default storage class, and the namespace `bedside`, which is empty."""
    shared_cluster.reset()
    return shared_cluster
