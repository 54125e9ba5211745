"""In a cluster, a rollout's server is a Deployment, with its Service, budget and autoscaler."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from http import HTTPStatus
from pathlib import Path
from typing import Any

from kubernetes import client, config

from bedside_proto.errors import InputError
from bedside_services.control.cluster_api import ClusterApi
from bedside_services.control.hosting import FAILURES, HostingFailed, ServerSpec
from bedside_services.control.manifests import (
    DIGEST_ANNOTATION,
    OPTIONAL_KINDS,
    TEMPLATE_LABEL,
    Kind,
    Manifest,
    read_template,
    rollout_objects,
)

_RESYNC_S = 15  # while all is as it should be, or after a refusal
_RESTARTED = "kubectl.kubernetes.io/restartedAt"  # how `kubectl rollout restart` asks for new pods

_log = logging.getLogger(__name__)

_Found = Mapping[Kind, dict[str, Manifest]]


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
        self._api = ClusterApi(api, namespace)
        self._template_file = template_file
        self._template = read_template(template_file)
        self._address = address.replace("{namespace}", namespace)
        self._resync_s = resync_s
        self._wanted: Sequence[ServerSpec] | None = None
        self._ready: dict[int, str] = {}
        self._rests_until_s = 0.0
        # The API server adds defaults, so only its own answer to a write shows a later change.
        self._written: dict[tuple[Kind, str], Manifest] = {}
        self._changed = self._refused = False

    def serve(self, wanted: Sequence[ServerSpec]) -> dict[int, str]:
        if wanted == self._wanted and time.monotonic() < self._rests_until_s:
            return self._ready
        try:
            self._template = read_template(self._template_file)  # an upgrade changes it in place
        except InputError as error:
            _log.warning("keeping the last template", extra={"cause": str(error)})
        self._wanted, self._changed, self._refused = None, False, False
        found = {kind: objects for kind in Kind if (objects := self._list(kind)) is not None}
        names = {one.rollout_id: self._template.name_for(one.rollout_id) for one in wanted}
        self._ready = {
            rollout_id: self._address.replace("{name}", name)
            for rollout_id, name in names.items()
            if name in found[Kind.SERVICE]
            and found[Kind.DEPLOYMENT].get(name, {}).get("status", {}).get("readyReplicas")
        }
        kept = set()
        for one in wanted:
            for manifest in rollout_objects(
                self._template, rollout_id=one.rollout_id, bundle_key=one.bundle_key
            ):
                kept.add((Kind(manifest["kind"]), names[one.rollout_id]))
                self._keep(manifest, found)
        self._remove_all_but(kept, found)
        steady = not self._changed and len(self._ready) == len(wanted)
        self._rests_until_s = time.monotonic() + (self._resync_s if steady or self._refused else 0)
        self._wanted = wanted
        return self._ready

    def release(self) -> None:
        self._wanted = None

    def _list(self, kind: Kind) -> dict[str, Manifest] | None:
        """None if a model can be served without this kind, and the Role does not grant it."""
        try:
            return self._api.list(kind)
        except HostingFailed as error:
            if kind not in OPTIONAL_KINDS or error.status != HTTPStatus.FORBIDDEN:
                raise
            if kind in self._template.objects:
                self._note_refusal(error, {"call": "list", "kind": kind})
            return None

    def _keep(self, manifest: Manifest, found: _Found) -> None:
        kind, name = Kind(manifest["kind"]), manifest["metadata"]["name"]
        if kind not in found:
            return
        if kind in OPTIONAL_KINDS:
            if not (deployment := found[Kind.DEPLOYMENT].get(name)):
                return
            # So that they go with it, whoever deletes it.
            owner = {"apiVersion": "apps/v1", "kind": Kind.DEPLOYMENT, "name": name}
            manifest["metadata"]["ownerReferences"] = [
                owner | {"uid": deployment["metadata"]["uid"]}
            ]
        if not (live := found[kind].get(name)):
            written = self._send(self._api.create, kind, manifest)
        else:
            last = self._written.get((kind, name))
            if last and _digest(last) == _digest(manifest) and _essence(last) == _essence(live):
                return
            if kind == Kind.DEPLOYMENT:
                _carry_over(live, manifest, autoscaled=Kind.AUTOSCALER in self._template.objects)
            metadata, theirs = manifest["metadata"], live["metadata"]
            metadata["resourceVersion"] = theirs["resourceVersion"]
            metadata["annotations"] = theirs.get("annotations", {}) | metadata["annotations"]
            written = self._send(self._api.update, kind, manifest)
        if written:
            found[kind][name] = self._written[kind, name] = written

    def _remove_all_but(self, kept: set[tuple[Kind, str]], found: _Found) -> None:
        self._written = {key: one for key, one in self._written.items() if key in kept}
        for kind, objects in found.items():
            for name, one in objects.items():
                ours = one["metadata"].get("labels", {}).get(TEMPLATE_LABEL) == self._template.name
                if ours and (kind, name) not in kept:
                    self._send(self._api.delete, kind, one)

    def _send(
        self, call: Callable[[Kind, Manifest], Manifest], kind: Kind, manifest: Manifest
    ) -> Manifest | None:
        """One object's trouble holds up no other."""
        facts = {"call": call.__name__, "kind": kind, "object": manifest["metadata"]["name"]}
        self._changed = True
        try:
            answer = call(kind, manifest)
        except HostingFailed as error:
            gone = error.status == HTTPStatus.NOT_FOUND and call != self._api.create
            if gone or error.status == HTTPStatus.CONFLICT:
                _log.info("another writer was first; the next pass looks again", extra=facts)
            else:
                self._note_refusal(error, facts)
            return None
        _log.info("wrote to the cluster", extra=facts)
        return answer

    def _note_refusal(self, error: HostingFailed, facts: Mapping[str, str]) -> None:
        self._refused = True
        FAILURES.inc()
        _log.warning("Kubernetes refused a call", extra={**facts, "cause": str(error)})


def _carry_over(live: Manifest, deployment: Manifest, *, autoscaled: bool) -> None:
    """Keep the two changes by others that are no damage: more replicas, and a restart."""
    spec = deployment["spec"]
    if autoscaled:
        spec["replicas"] = max(spec["replicas"], live["spec"]["replicas"])
    if restarted := live["spec"]["template"]["metadata"].get("annotations", {}).get(_RESTARTED):
        pod = spec["template"]["metadata"]
        pod["annotations"] = (pod.get("annotations") or {}) | {_RESTARTED: restarted}


def _digest(manifest: Manifest) -> str:
    return str(manifest["metadata"]["annotations"][DIGEST_ANNOTATION])


def _essence(manifest: Manifest) -> list[Any]:
    return [manifest["spec"], manifest["metadata"].get("labels")]
