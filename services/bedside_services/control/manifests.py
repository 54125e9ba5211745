"""A rollout's Kubernetes objects, as copies of the chart's template."""

import copy
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import yaml

from bedside_proto.errors import InputError

Manifest = dict[str, Any]

TEMPLATE_LABEL = "bedside/template"
ROLLOUT_LABEL = "bedside/rollout"
DIGEST_ANNOTATION = "bedside/digest"  # tells that the template has changed

_MAX_NAME = 63  # of a Service
_MAX_STEM = _MAX_NAME - len("-9999999")


class Kind(StrEnum):
    DEPLOYMENT = "Deployment"
    SERVICE = "Service"
    BUDGET = "PodDisruptionBudget"
    AUTOSCALER = "HorizontalPodAutoscaler"


OPTIONAL_KINDS = (Kind.BUDGET, Kind.AUTOSCALER)


@dataclass(frozen=True)
class Template:
    objects: Mapping[Kind, Manifest]

    @property
    def name(self) -> str:
        return str(self.objects[Kind.DEPLOYMENT]["metadata"]["name"])

    def name_for(self, rollout_id: int) -> str:
        return f"{self.name[:_MAX_STEM].rstrip('-')}-{rollout_id}"


def read_template(path: Path) -> Template:
    try:
        documents = [one for one in yaml.safe_load_all(path.read_bytes()) if one]
    except OSError as error:
        raise InputError(f"The rollout template {path} can't be read: {error.strerror}.") from None
    except yaml.YAMLError as error:
        problem = " ".join(str(error).split())
        raise InputError(f"The rollout template {path} is not YAML: {problem}") from None
    try:
        template = Template({Kind(document["kind"]): document for document in documents})
        if len(template.objects) != len(documents):
            raise ValueError
        rollout_objects(template, rollout_id=1, bundle_key="trial")
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"The rollout template {path} must hold one Deployment, with a name and a container, "
            "and one Service. It may add one PodDisruptionBudget and one HorizontalPodAutoscaler."
        ) from None
    return template


def rollout_objects(template: Template, *, rollout_id: int, bundle_key: str) -> list[Manifest]:
    """In the order of `Kind`."""
    objects = {k: copy.deepcopy(template.objects[k]) for k in Kind if k in template.objects}
    deployment, name = objects[Kind.DEPLOYMENT], template.name_for(rollout_id)
    labels = {TEMPLATE_LABEL: template.name, ROLLOUT_LABEL: str(rollout_id)}
    pod = deployment["spec"]["template"]
    selecting = [objects[kind] for kind in (Kind.DEPLOYMENT, Kind.BUDGET) if kind in objects]
    for holder, key in (
        *((one.setdefault("metadata", {}), "labels") for one in (pod, *objects.values())),
        *((one["spec"].setdefault("selector", {}), "matchLabels") for one in selecting),
        (objects[Kind.SERVICE]["spec"], "selector"),
    ):
        holder[key] = (holder.get(key) or {}) | labels
    if autoscaler := objects.get(Kind.AUTOSCALER):
        autoscaler["spec"]["scaleTargetRef"]["name"] = name
        deployment["spec"]["replicas"] = autoscaler["spec"].get("minReplicas", 1)
    container, key_variable = pod["spec"]["containers"][0], "BEDSIDE_BUNDLE_KEY"
    container["env"] = [*(container.get("env") or []), {"name": key_variable, "value": bundle_key}]
    for manifest in objects.values():
        metadata = manifest["metadata"]
        metadata["name"] = name
        metadata.pop("namespace", None)  # control's own
        digest = hashlib.sha256(json.dumps(manifest, sort_keys=True).encode()).hexdigest()
        metadata["annotations"] = (metadata.get("annotations") or {}) | {DIGEST_ANNOTATION: digest}
    return list(objects.values())
