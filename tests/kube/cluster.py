"""The namespace `bedside` on the control plane, as an operator and as a test sees it."""

import yaml

from tests.cloud import wait_for
from tests.kube.programs import ROOT, run

NAMESPACE = "bedside"
# Owners come before what they own, so that nothing is made again while a namespace is emptied.
_GROUPS = {
    "apis/autoscaling/v2": ["horizontalpodautoscalers"],
    "apis/batch/v1": ["cronjobs", "jobs"],
    "apis/apps/v1": ["deployments", "statefulsets", "replicasets", "controllerrevisions"],
    "apis/policy/v1": ["poddisruptionbudgets"],
    "apis/networking.k8s.io/v1": ["networkpolicies", "ingresses"],
    "apis/rbac.authorization.k8s.io/v1": ["rolebindings", "roles"],
    "api/v1": [
        *("pods", "services", "configmaps", "secrets", "persistentvolumeclaims"),
        "serviceaccounts",
    ],
}
_PATHS = {
    resource: f"/{group}/namespaces/{NAMESPACE}/{resource}"
    for group, resources in _GROUPS.items()
    for resource in resources
} | {
    "namespaces": "/api/v1/namespaces",
    "nodes": "/api/v1/nodes",
    "persistentvolumes": "/api/v1/persistentvolumes",
    "storageclasses": "/apis/storage.k8s.io/v1/storageclasses",
}
_MERGE = {"Content-Type": "application/merge-patch+json"}


class Cluster:
    def __init__(self, plane):
        self.plane, self.api = plane, plane.api
        homes = ("KUBECACHEDIR", "HELM_CACHE_HOME", "HELM_CONFIG_HOME", "HELM_DATA_HOME")
        self.env = {name: str(plane.folder / name.lower()) for name in homes}
        self.env["KUBECONFIG"] = str(plane.kubeconfig)

    def kubectl(self, *arguments, **options):
        return run("kubectl", f"--namespace={NAMESPACE}", *arguments, env=self.env, **options)

    def helm(self, *arguments, **options):
        return run("helm", f"--namespace={NAMESPACE}", *arguments, env=self.env, **options)

    def shell(self, script, *, cwd=ROOT, env=None, **options):
        """Commands as a person would type them, with this cluster as the current one."""
        env = self.env | (env or {})
        return run("bash", "-euo", "pipefail", "-c", script, env=env, cwd=cwd, **options)

    def kubeconfig_of(self, account, file):
        """What a pod with that service account may do, and no more."""
        answer = self.api.post(self.path("serviceaccounts", account, "token"), json={"spec": {}})
        return self.plane.write_kubeconfig(file, _body(answer)["status"]["token"])

    def path(self, resource, *names):
        return "/".join([_PATHS[resource], *names])

    def all(self, resource, selector=""):
        """The objects by name. `resource` is a plural, such as "deployments"."""
        answer = self.api.get(self.path(resource), params={"labelSelector": selector})
        return {one["metadata"]["name"]: one for one in _body(answer)["items"]}

    def get(self, resource, name):
        answer = self.api.get(self.path(resource, name))
        return None if answer.status_code == 404 else _body(answer)

    def create(self, resource, manifest):
        return _body(self.api.post(self.path(resource), json=manifest))

    def patch(self, resource, *names, change):
        """A merge patch. None if the object has gone."""
        answer = self.api.patch(self.path(resource, *names), json=change, headers=_MERGE)
        return None if answer.status_code == 404 else _body(answer)

    def delete(self, resource, *names):
        answer = self.api.delete(self.path(resource, *names), params={"gracePeriodSeconds": 0})
        assert answer.is_success or answer.status_code == 404, answer.text

    def evict(self, pod):
        """The answer's status: 201, or 429 if a disruption budget forbids it."""
        eviction = {"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": pod}}
        return self.api.post(self.path("pods", pod, "eviction"), json=eviction).status_code

    def templates(self):
        """Each workload's pod template. Its pods are replaced when, and only when, that changes."""
        owners = self.all("deployments") | self.all("statefulsets")
        return {name: one["spec"]["template"] for name, one in owners.items()}

    def replicas(self):
        return {name: one["spec"]["replicas"] for name, one in self.all("deployments").items()}

    def reset(self):
        """An empty namespace. Deleting it and making it again would take ten seconds."""
        namespace = yaml.safe_load((ROOT / "deploy/k8s/namespace.yaml").read_text())

        def is_empty():
            found = self.get("namespaces", NAMESPACE) or self.create("namespaces", namespace)
            left = [
                resource
                for resources in _GROUPS.values()
                for resource in resources
                if self.all(resource).keys() - {"default"}
            ]
            for resource in left:
                self.delete(resource)
            active = found["status"]["phase"] == "Active"
            return active and not left and self.get("serviceaccounts", "default")

        wait_for(is_empty, "an empty namespace")


def _body(answer):
    assert answer.is_success, answer.text
    return answer.json()
