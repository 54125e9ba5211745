"""The four calls that control makes to Kubernetes, in one namespace."""

import json
from typing import Any

import urllib3
from kubernetes import client, dynamic

from bedside_services.control.hosting import HostingFailed
from bedside_services.control.manifests import Kind, Manifest

_TIMEOUT_S = 5.0
_WITH_ITS_PODS = {"apiVersion": "v1", "kind": "DeleteOptions", "propagationPolicy": "Background"}
_GROUPS = {
    Kind.DEPLOYMENT: "apis/apps/v1",
    Kind.SERVICE: "api/v1",
    Kind.BUDGET: "apis/policy/v1",
    Kind.AUTOSCALER: "apis/autoscaling/v2",
}


class ClusterApi:
    """Each call raises HostingFailed if it is refused or unanswered."""

    def __init__(self, api: Any, namespace: str) -> None:
        # The typed clients refuse manifests that the API server takes, such as `cpu: 1`, and know
        # no field that is newer than they are. The paths are fixed, so discovery is left out.
        self._api = dynamic.DynamicClient(api, discoverer=lambda *_: None)
        self._paths = {
            kind: f"/{group}/namespaces/{namespace}/{kind.lower()}s"
            for kind, group in _GROUPS.items()
        }

    def list(self, kind: Kind) -> dict[str, Manifest]:
        return {
            item["metadata"]["name"]: item
            for item in self._call("get", self._paths[kind])["items"]
            if "deletionTimestamp" not in item["metadata"]
        }

    def create(self, kind: Kind, manifest: Manifest) -> Manifest:
        return self._call("post", self._paths[kind], manifest)

    def update(self, kind: Kind, manifest: Manifest) -> Manifest:
        return self._call("put", f"{self._paths[kind]}/{manifest['metadata']['name']}", manifest)

    def delete(self, kind: Kind, manifest: Manifest) -> Manifest:
        path = f"{self._paths[kind]}/{manifest['metadata']['name']}"
        return self._call("delete", path, _WITH_ITS_PODS)

    def _call(self, method: str, path: str, body: Manifest | None = None) -> Manifest:
        try:
            response = self._api.request(
                method, path, body=body, serialize=False, _request_timeout=_TIMEOUT_S
            )
            return dict(json.loads(response.data))
        except client.ApiException as error:
            raise HostingFailed(_explain(error), error.status) from None
        except (urllib3.exceptions.HTTPError, ValueError) as error:
            raise HostingFailed(str(error)) from None


def _explain(error: Any) -> str:
    try:
        return f"{error.status} {json.loads(error.body)['message']}"
    except (ValueError, TypeError, KeyError):
        return f"{error.status} {error.reason}"
