import json
import re
import shutil
from pathlib import Path

import pytest
import yaml

from bedside_models.tasks import DEFAULT_MODELS
from bedside_services.runtime.lifecycle import LIVENESS
from tests.deploy.chart import CHART, ROOT, of_kind, parse, pods, run, template, with_a_rollout

VALUES = [CHART / "values.yaml", *sorted((Path(__file__).parent / "values").glob("*.yaml"))]
OPERATOR_KINDS = {"PodMonitor", "PrometheusRule"}  # the validator has no schema for these


@pytest.fixture(scope="module", params=VALUES, ids=lambda path: path.stem)
def objects(request, tmp_path_factory):
    run("helm", "lint", "--strict", CHART, "--values", request.param)
    rendered = template("--values", request.param, release="a-release-with-quite-a-long-name")
    return with_a_rollout(parse(rendered), tmp_path_factory.mktemp("rollout"))


def complaints(objects, folder):
    """An unknown apiVersion only draws a warning, so every line but a pass counts."""
    (folder / "all.yaml").write_text(yaml.safe_dump_all(objects))
    done = run("kubernetes-validate", "--strict", folder / "all.yaml", check=False)
    lines = (done.stdout + done.stderr).splitlines()
    passes = [line for line in lines if line.startswith("INFO") and " passed " in line]
    return [] if len(passes) == len(lines) == len(objects) else lines or ["no output"]


def matches(labels, pod):
    return labels.items() <= pod["metadata"]["labels"].items()


def test_every_object_fits_its_strict_schema(objects, tmp_path):
    assert complaints([o for o in objects if o["kind"] not in OPERATOR_KINDS], tmp_path) == []
    assert all(len(name) <= 63 for name in of_kind(objects, "Service"))


@pytest.mark.parametrize("fault", [{"apiVersion": "v9"}, {"date": {}}])
def test_the_validator_notices_a_fault(tmp_path, fault):
    sound = {"apiVersion": "v1", "kind": "ConfigMap", "metadata": {"name": "a"}}
    assert complaints([sound | fault], tmp_path)


def test_every_pod_is_restricted_and_bounded_and_only_control_has_a_token(objects):
    for name, pod in pods(objects).items():
        spec = pod["spec"]
        assert spec["securityContext"]["runAsNonRoot"], name
        assert spec["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert spec["automountServiceAccountToken"] == name.endswith("-control")
        for container in spec["containers"]:
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "readOnlyRootFilesystem": True,
                "capabilities": {"drop": ["ALL"]},
            }
            assert set(container["resources"]["limits"]) == {"cpu", "memory"}
            mounted = {mount["name"] for mount in container.get("volumeMounts", [])} - {"data"}
            assert mounted == {volume["name"] for volume in spec.get("volumes", [])}


def test_no_pod_is_restarted_for_waiting_on_the_database(objects):
    """Only the unnamed check depends on it, as tests/services/runtime/test_outages.py holds."""
    for deployment in of_kind(objects, "Deployment").values():
        [container] = deployment["spec"]["template"]["spec"]["containers"]
        probes = ("startupProbe", "livenessProbe", "readinessProbe")
        checks = [container[probe]["grpc"].get("service", "") for probe in probes]
        assert checks == [LIVENESS, LIVENESS, ""]


def test_a_renewed_secret_reaches_every_pod_that_mounts_it(objects):
    """The kubelet never updates a file that is mounted by subPath."""
    for pod in pods(objects).values():
        for mount in pod["spec"]["containers"][0].get("volumeMounts", []):
            assert mount.keys() <= {"name", "mountPath", "readOnly"}


def test_postgres_takes_pull_secrets_and_its_own_placement_and_the_rest_take_the_defaults(tmp_path):
    near = {"weight": 1, "preference": {"matchExpressions": [{"key": "a", "operator": "Exists"}]}}
    placements = {
        name: {
            "nodeSelector": {"pool": name},
            "tolerations": [{"key": name, "operator": "Exists"}],
            "affinity": {
                "nodeAffinity": {"preferredDuringSchedulingIgnoredDuringExecution": [near]}
            },
            "priorityClassName": name,
        }
        for name in ("defaults", "postgres")
    }
    marks = {"podLabels": {"mesh": "on"}, "podAnnotations": {"mesh": "on"}}
    values = {name: placement | marks for name, placement in placements.items()}
    values["image"] = {"pullSecrets": ["registry"]}
    objects = with_a_rollout(parse(template("--values=-", input=json.dumps(values))), tmp_path)
    for name, pod in pods(objects).items():
        wanted = placements["postgres" if name == "bedside-postgres" else "defaults"]
        assert {key: pod["spec"][key] for key in wanted} == wanted
        assert pod["spec"]["imagePullSecrets"] == [{"name": "registry"}]
        if name != "bedside-test":
            assert (
                pod["metadata"]["labels"]["mesh"] == pod["metadata"]["annotations"]["mesh"] == "on"
            )


def test_the_network_policies_can_be_opened_for_a_mesh_in_every_pod(tmp_path):
    mesh = [{"namespaceSelector": {"matchLabels": {"kubernetes.io/metadata.name": "mesh"}}}]
    inward, outward = {"ports": [{"port": 15008}]}, {"to": mesh, "ports": [{"port": 15012}]}
    values = {"networkPolicy": {"extraIngress": [inward], "extraEgress": [outward]}}
    objects = with_a_rollout(parse(template("--values=-", input=json.dumps(values))), tmp_path)
    policy = of_kind(objects, "NetworkPolicy")["bedside-base"]["spec"]
    assert (policy["ingress"][1:], policy["egress"][1:]) == ([inward], [outward])
    assert all(matches(policy["podSelector"]["matchLabels"], p) for p in pods(objects).values())


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ([], "2Gi"),
        (["--set=defaults.resources.limits.memory=2.5G"], "2.5G"),
        (["--set=ingest.resources.limits.memory=300Mi"], "300Mi"),
    ],
)
def test_ingest_has_memory_for_its_gateways_unless_it_is_given_a_limit_of_its_own(settings, limit):
    [container] = pods(parse(template(*settings)))["bedside-ingest"]["spec"]["containers"]
    assert container["resources"]["limits"]["memory"] == limit


def test_secrets_are_only_referred_to(objects):
    assert not of_kind(objects, "Secret")
    for pod in pods(objects).values():
        for variable in pod["spec"]["containers"][0]["env"]:
            assert "valueFrom" in variable or not re.search("TOKEN|PASSWORD", variable["name"])


def test_each_service_selects_its_own_pods_and_no_others(objects):
    for name, service in of_kind(objects, "Service").items():
        selector = service["spec"]["selector"]
        assert [owner for owner, pod in pods(objects).items() if matches(selector, pod)] == [name]


def test_the_network_policies_allow_just_the_calls_that_are_made(tmp_path):
    objects = with_a_rollout(parse(template("--set=backup.enabled=true")), tmp_path)
    all_pods = {name.removeprefix("bedside-"): pod for name, pod in pods(objects).items()}

    def lets(pod, direction, peer, port):
        return any(
            port in [one["port"] for one in rule.get("ports", [{"port": port}])]
            and any(
                "podSelector" not in one or matches(one["podSelector"]["matchLabels"], peer)
                for one in rule.get({"ingress": "from", "egress": "to"}[direction], [{}])
            )
            for policy in of_kind(objects, "NetworkPolicy").values()
            if matches(policy["spec"]["podSelector"]["matchLabels"], pod)
            for rule in policy["spec"].get(direction) or []
        )

    def callers(callee, port):
        target = all_pods[callee]
        return {
            name
            for name, pod in all_pods.items()
            if lets(pod, "egress", target, port) and lets(target, "ingress", pod, port)
        }

    assert callers("postgres", 5432) == {
        "ingest",
        "scoring",
        "alerting",
        "control",
        "portal",
        "backup",
    }
    assert callers("inference-rhythm-net", 50052) == callers("rollout-7", 50052) == {"scoring"}
    assert {"rollout-7", "test"} <= callers("control", 50053)
    assert not {"ingest", "portal", "alerting"} & callers("control", 50053)


@pytest.mark.parametrize(
    "setting",
    ["scorring.replicas=2", "ingest.replicas=0", "settings.BEDSIDE_SMTP_PASSWORD=x"],
)
def test_the_values_schema_refuses_a_typo_or_a_secret(setting):
    done = template("--set", setting, check=False)
    assert done.returncode
    assert "schema" in done.stderr


def test_the_chart_names_the_default_models():
    models = yaml.safe_load((CHART / "values.yaml").read_text())["models"]
    assert {task: models[task] for task in DEFAULT_MODELS} == DEFAULT_MODELS


def test_the_plain_manifests_are_the_charts_output():
    committed = list(yaml.safe_load_all((ROOT / "deploy/k8s/bedside.yaml").read_text()))
    assert committed == parse(template("--skip-tests")), "run: make manifests"


def test_kustomize_puts_the_operators_image_in_every_pod_a_rollouts_too(tmp_path):
    folder = shutil.copytree(ROOT / "deploy/k8s", tmp_path / "k8s")
    file = folder / "kustomization.yaml"
    file.write_text(file.read_text().replace("newName: bedside-cloud", "newName: example.org/b"))
    objects = with_a_rollout(parse(run("kubectl", "kustomize", folder)), tmp_path)
    images = {pod["spec"]["containers"][0]["image"] for pod in pods(objects).values()}
    assert images == {"example.org/b:0.2.0", "postgres:16-bookworm"}
    assert complaints(objects, tmp_path) == []


def test_the_containerfiles_pass_hadolint():
    files = sorted((ROOT / "deploy/images").glob("*.Containerfile"))
    assert len(files) == 2
    assert run("hadolint", *files).stdout == ""


def test_the_dashboards_queries_parse(tmp_path):
    panels = json.loads((CHART / "files/dashboard.json").read_text())["panels"]
    rules = [{"record": f"panel:{p['id']}", "expr": p["targets"][0]["expr"]} for p in panels]
    (tmp_path / "rules").write_text(yaml.safe_dump({"groups": [{"name": "a", "rules": rules}]}))
    assert f"{len(panels)} rules" in run("promtool", "check", "rules", tmp_path / "rules").stdout
