"""In a cluster, a rollout's server is a Deployment and a Service."""

import json
import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from typing import Any

import urllib3
from kubernetes import client, config, dynamic

from bedside_proto.errors import InputError
from bedside_services.control.hosting import FAILURES, HostingFailed, ServerSpec
from bedside_services.control.manifests import (
    DIGEST_ANNOTATION,
    TEMPLATE_LABEL,
    Manifest,
    read_template,
    rollout_objects,
)

_TIMEOUT_S = 5.0
_RESYNC_S = 15  # while all is as it should be, or after a refusal
_WITH_ITS_PODS = {"apiVersion": "v1", "kind": "DeleteOptions", "propagationPolicy": "Background"}

_log = logging.getLogger(__name__)


def connect(kubeconfig: Path | None) -> Any:
    """With the named file, or else the pod's service account; never with a user's own context."""
    configuration = client.Configuration()
    try:
        if kubeconfig:
            config.load_kube_config(
                str(kubeconfig), client_configuration=configuration, persist_config=False
            )
        else:
            config.load_incluster_config(configuration)
    except config.ConfigException as error:
        raise InputError(
            f"Control can't reach Kubernetes: {error} Mount the pod's service account token, set "
            "BEDSIDE_KUBECONFIG, or unset BEDSIDE_ROLLOUT_TEMPLATE to use local processes."
        ) from None
    configuration.retries = 0  # the next pass is the retry
    return client.ApiClient(configuration)


@dataclass(frozen=True)
class _Change:
    method: str
    path: str
    body: Manifest


class ClusterHost:
    """Each pass compares the cluster with what is wanted, so any pass may fail or be repeated."""

    outlives_control = True

    def __init__(
        self,
        api: Any,
        template_file: Path,
        *,
        namespace: str,
        address: str,
        resync_s: float = _RESYNC_S,
    ) -> None:
        # The typed clients refuse manifests that the API server takes, such as `cpu: 1`, and know
        # no field that is newer than they are. Both paths are fixed, so discovery is left out.
        self._api = dynamic.DynamicClient(api, discoverer=lambda *_: None)
        self._deployments = f"/apis/apps/v1/namespaces/{namespace}/deployments"
        self._services = f"/api/v1/namespaces/{namespace}/services"
        self._template_file = template_file
        self._template = read_template(template_file)
        self._address = address.replace("{namespace}", namespace)
        self._resync_s = resync_s
        self._wanted: Sequence[ServerSpec] | None = None
        self._ready: dict[int, str] = {}
        self._rests_until_s = 0.0

    def serve(self, wanted: Sequence[ServerSpec]) -> dict[int, str]:
        if wanted == self._wanted and time.monotonic() < self._rests_until_s:
            return self._ready
        try:
            self._template = read_template(self._template_file)  # an upgrade changes it in place
        except InputError as error:
            _log.warning("keeping the last template", extra={"cause": str(error)})
        pairs = [
            rollout_objects(self._template, rollout_id=one.rollout_id, bundle_key=one.bundle_key)
            for one in wanted
        ]
        self._wanted = None
        deployments, services = self._list(self._deployments), self._list(self._services)
        changes = [
            *_changes(self._deployments, deployments, [pair[0] for pair in pairs]),
            *_changes(self._services, services, [pair[1] for pair in pairs]),
        ]
        refusals = sum(not self._make(change) for change in changes)
        self._wanted, self._ready = wanted, {}
        for one in wanted:
            name = self._template.name_for(one.rollout_id)
            status = deployments.get(name, {}).get("status") or {}
            if name in services and status.get("readyReplicas"):
                self._ready[one.rollout_id] = self._address.replace("{name}", name)
        steady = not changes and len(self._ready) == len(wanted)
        self._rests_until_s = time.monotonic() + (self._resync_s if steady or refusals else 0)
        return self._ready

    def release(self) -> None:
        self._wanted = None

    def _list(self, path: str) -> dict[str, Manifest]:
        listed = self._call("get", path, label_selector=f"{TEMPLATE_LABEL}={self._template.name}")
        return {
            item["metadata"]["name"]: item
            for item in listed["items"]
            if "deletionTimestamp" not in item["metadata"]
        }

    def _make(self, change: _Change) -> bool:
        """False if it was refused. One object's trouble holds up no other."""
        facts = {"method": change.method, "path": change.path}
        try:
            self._call(change.method, change.path, body=change.body)
        except HostingFailed as error:
            gone = error.status == HTTPStatus.NOT_FOUND and change.method != "post"
            if gone or error.status == HTTPStatus.CONFLICT:
                _log.info("another writer was first; the next pass looks again", extra=facts)
                return True
            FAILURES.inc()
            _log.warning("Kubernetes refused a change", extra={**facts, "cause": str(error)})
            return False
        _log.info("changed the cluster", extra=facts)
        return True

    def _call(self, method: str, path: str, **arguments: Any) -> Any:
        try:
            response = self._api.request(
                method, path, serialize=False, _request_timeout=_TIMEOUT_S, **arguments
            )
            return json.loads(response.data)
        except client.ApiException as error:
            raise HostingFailed(_explain(error), error.status) from None
        except (urllib3.exceptions.HTTPError, ValueError) as error:
            raise HostingFailed(str(error)) from None


def _changes(
    path: str, found: Mapping[str, Manifest], desired: Sequence[Manifest]
) -> Iterator[_Change]:
    by_name = {manifest["metadata"]["name"]: manifest for manifest in desired}
    for name in found.keys() - by_name.keys():
        yield _Change("delete", f"{path}/{name}", _WITH_ITS_PODS)
    for name, manifest in by_name.items():
        if name not in found:
            yield _Change("post", path, manifest)
        elif _digest(found[name]) != _digest(manifest):
            manifest["metadata"]["resourceVersion"] = found[name]["metadata"]["resourceVersion"]
            yield _Change("put", f"{path}/{name}", manifest)


def _digest(manifest: Manifest) -> str | None:
    annotations: dict[str, str] = manifest["metadata"].get("annotations") or {}
    return annotations.get(DIGEST_ANNOTATION)


def _explain(error: Any) -> str:
    try:
        return f"{error.status} {json.loads(error.body)['message']}"
    except (ValueError, TypeError, KeyError):
        return f"{error.status} {error.reason}"
