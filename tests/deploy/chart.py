"""The real helm, kubectl and checkers, and the chart as they render it."""

import yaml

from bedside_services.control.manifests import read_template, rollout_objects
from tests.kube.programs import ROOT, find, run

__all__ = ["ROOT", "find", "run"]

CHART = ROOT / "deploy/helm/bedside"


def template(*arguments, release="bedside", **options):
    return run("helm", "template", release, CHART, "--namespace=bedside", *arguments, **options)


def parse(done):
    return [document for document in yaml.safe_load_all(done.stdout) if document]


def of_kind(objects, kind):
    return {one["metadata"]["name"]: one for one in objects if one["kind"] == kind}


def with_a_rollout(objects, folder):
    """The objects, and those that control would add from their template."""
    [text] = [
        one["data"]["template.yaml"]
        for name, one in of_kind(objects, "ConfigMap").items()
        if name.endswith("-rollout")
    ]
    (folder / "template.yaml").write_text(text)
    added = rollout_objects(read_template(folder / "template.yaml"), rollout_id=7, bundle_key="k")
    return objects + added


def pods(objects):
    """Each pod template, by the name of what owns it."""
    owners = of_kind(objects, "Deployment") | of_kind(objects, "StatefulSet")
    return {name: one["spec"]["template"] for name, one in owners.items()} | of_kind(objects, "Pod")
