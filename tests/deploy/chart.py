"""The real helm, kubectl and checkers, and the chart as they render it."""

import yaml

from bedside_services.control.manifests import read_template, rollout_objects
from tests.cloud import wait_for
from tests.kube.programs import ROOT, find, run

__all__ = ["ROOT", "find", "run"]

CHART = ROOT / "deploy/helm/bedside"


def template(*arguments, release="bedside", **options):
    return run("helm", "template", release, CHART, "--namespace=bedside", *arguments, **options)


def parse(done):
    return [document for document in yaml.safe_load_all(done.stdout) if document]


def of_kind(objects, kind):
    return {one["metadata"]["name"]: one for one in objects if one["kind"] == kind}


def grant_control_its_role(cluster):
    role = parse(template("--show-only=templates/control-role.yaml"))
    for manifest in role:
        cluster.create(f"{manifest['kind'].lower()}s", manifest)
    wait_for(lambda: control_may(cluster, "list", "apps", "deployments"), "the Role to hold")


def control_may(cluster, verb, group, resource):
    call = {"namespace": "bedside", "verb": verb, "group": group, "resource": resource}
    review = {"user": "system:serviceaccount:bedside:bedside-control", "resourceAttributes": call}
    path = "/apis/authorization.k8s.io/v1/subjectaccessreviews"
    return cluster.api.post(path, json={"spec": review}).json()["status"]["allowed"]


def rollout_template(objects, folder):
    """The file that control's pod would have."""
    [text] = [
        one["data"]["template.yaml"]
        for name, one in of_kind(objects, "ConfigMap").items()
        if name.endswith("-rollout")
    ]
    (folder / "template.yaml").write_text(text)
    return folder / "template.yaml"


def with_a_rollout(objects, folder):
    """The objects, and those that control would add from their template."""
    template = read_template(rollout_template(objects, folder))
    return objects + rollout_objects(template, rollout_id=7, bundle_key="k")


def pods(objects):
    """Each pod template, by the name of what owns it."""
    owners = of_kind(objects, "Deployment") | of_kind(objects, "StatefulSet")
    owners |= {
        name: one["spec"]["jobTemplate"] for name, one in of_kind(objects, "CronJob").items()
    }
    return {name: one["spec"]["template"] for name, one in owners.items()} | of_kind(objects, "Pod")
