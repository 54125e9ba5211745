"""Stands in for the scheduler, the kubelets and a storage driver, since no container can run.

It spreads pods over two nodes and reports them Ready, ends those that are deleted, and gives each
claim a volume that exists only as an object.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.cloud import wait_for

NODES = ("node-a", "node-b")
_DEFAULT_CLASS = {"storageclass.kubernetes.io/is-default-class": "true"}


class Kubelet:
    def __init__(self, cluster):
        self._cluster = cluster
        for name in NODES:
            cluster.create("nodes", {"metadata": {"name": name}})
        storage = {"provisioner": "example.org/disks", "allowVolumeExpansion": True}
        metadata = {"name": "standard", "annotations": _DEFAULT_CLASS}
        cluster.create("storageclasses", storage | {"metadata": metadata})

    def step(self):
        """One look at every claim and pod. True if none of them needed anything."""
        claims = self._cluster.all("persistentvolumeclaims").values()
        pods = self._cluster.all("pods").values()
        return all([*map(self._provide, claims), *map(self._run, pods)])

    def settle(self):
        """Until every Deployment and StatefulSet has all its pods, up to date and Ready."""

        def settled():
            scalers = self._cluster.all("horizontalpodautoscalers")
            owners = self._cluster.all("deployments") | self._cluster.all("statefulsets")
            return self.step() and all(
                _rolled_out(one) and _in_range(one, scalers.get(name))
                for name, one in owners.items()
            )

        wait_for(settled, "every workload to roll out")

    @contextmanager
    def running(self):
        """For commands that wait for pods, such as `kubectl rollout status`."""
        stop = threading.Event()

        def work():
            while not stop.wait(0.1):
                self.step()

        with ThreadPoolExecutor(1) as thread:
            working = thread.submit(work)
            try:
                yield
            finally:
                stop.set()
            working.result()

    def mark(self, name, *, ready):
        condition = {"type": "Ready", "status": str(ready)}
        status = {"phase": "Running", "conditions": [condition]}
        self._cluster.patch("pods", name, "status", change={"status": status})

    def _run(self, pod):
        cluster, name = self._cluster, pod["metadata"]["name"]
        if "deletionTimestamp" in pod["metadata"]:
            only_this = {"gracePeriodSeconds": 0, "preconditions": {"uid": pod["metadata"]["uid"]}}
            cluster.api.request("DELETE", cluster.path("pods", name), json=only_this)
        elif "nodeName" not in pod["spec"]:
            nodes = [
                n for n, o in cluster.all("nodes").items() if not o["spec"].get("unschedulable")
            ]
            peers = cluster.all(
                "pods", ",".join(map("=".join, pod["metadata"].get("labels", {}).items()))
            )
            taken = [
                p["spec"].get("nodeName")
                for p in peers.values()
                if "deletionTimestamp" not in p["metadata"]
            ]
            target = {"name": min(nodes, key=taken.count)}
            binding = {"metadata": {"name": name}, "target": target}
            cluster.api.post(cluster.path("pods", name, "binding"), json=binding)
            self.mark(name, ready=True)
        else:
            return True
        return False

    def _provide(self, claim):
        cluster, metadata, spec = self._cluster, claim["metadata"], claim["spec"]
        size = spec["resources"]["requests"]
        if claim["status"]["phase"] == "Bound":
            if claim["status"]["capacity"] == size:
                return True
            grown = {"status": {"capacity": size}}
            cluster.patch("persistentvolumeclaims", metadata["name"], "status", change=grown)
        elif not cluster.get("persistentvolumes", metadata["uid"]):
            volume = {
                "capacity": size,
                "accessModes": spec["accessModes"],
                "storageClassName": spec.get("storageClassName"),
                "claimRef": {key: metadata[key] for key in ("namespace", "name", "uid")},
                "csi": {"driver": "disks.example.org", "volumeHandle": metadata["uid"]},
            }
            cluster.create(
                "persistentvolumes", {"metadata": {"name": metadata["uid"]}, "spec": volume}
            )
        return False


def _in_range(owner, autoscaler):
    replicas = owner["spec"]["replicas"]
    if not (autoscaler and replicas):
        return True
    return autoscaler["spec"]["minReplicas"] <= replicas <= autoscaler["spec"]["maxReplicas"]


def _rolled_out(owner):
    status = owner["status"]
    counts = {status.get(key, 0) for key in ("replicas", "updatedReplicas", "readyReplicas")}
    seen = status.get("observedGeneration") == owner["metadata"]["generation"]
    return seen and counts == {owner["spec"]["replicas"]}
