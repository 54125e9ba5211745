"""`helm upgrade` with other values, on a real control plane."""

from tests.cloud import wait_for
from tests.deploy.chart import CHART
from tests.deploy.manual import steps
from tests.deploy.test_install import CLAIM, READERS, SERVICES, replaced

# These save Helm time, and leave out only what test_install.py covers.
FEWER = "--set=networkPolicy.enabled=false,defaults.disruptionBudget=false"
UNCHECKED = "--disable-openapi-validation"


def install(cluster, *arguments):
    cluster.helm("install", "bedside", CHART, FEWER, UNCHECKED, *arguments)


def change(cluster, *values, **options):
    arguments = [f"--set={value}" for value in values]
    return cluster.helm(
        "upgrade", "bedside", CHART, "--reuse-values", UNCHECKED, *arguments, **options
    )


def scale(cluster, replicas, *services):
    names = [f"bedside-{service}" for service in services]
    cluster.kubectl("scale", "deployment", *names, f"--replicas={replicas}")


def has(cluster, **wanted):
    replicas = cluster.replicas()
    return {service: replicas[f"bedside-{service}"] for service in wanted} == wanted


def scale_and_switch_autoscaling(cluster, *arguments):
    five = "--set=scoring.autoscaling.enabled=false,scoring.replicas=5"
    install(cluster, five, *arguments)
    wait_for(lambda: has(cluster, ingest=2), "the autoscaler")
    scale(cluster, 4, "alerting", "ingest", "portal")

    change(
        cluster,
        "scoring.autoscaling.enabled=true,scoring.replicas=2",
        "ingest.autoscaling.enabled=false",
        "portal.autoscaling.enabled=true",
        "control.replicas=1",
    )
    assert has(cluster, scoring=5, ingest=4, alerting=4, portal=4, control=1)
    scalers = cluster.all("horizontalpodautoscalers").keys() & READERS
    assert scalers == {"bedside-scoring", "bedside-portal"}
    return scalers


def test_the_replicas_that_run_are_kept_in_the_way_that_helm_3_applies(cluster):
    scale_and_switch_autoscaling(cluster, "--server-side=false")
    change(cluster, "alerting.replicas=3")
    assert has(cluster, scoring=5, ingest=4, alerting=3, portal=4)


def test_the_replicas_that_run_are_kept_unless_their_value_changes(cluster):
    scalers = scale_and_switch_autoscaling(cluster)
    change(cluster, "alerting.replicas=3", "ingest.replicas=5")
    wait_for(lambda: has(cluster, scoring=5, ingest=5, alerting=3, portal=4), "the new values")
    change(cluster)
    assert has(cluster, scoring=5, ingest=5, alerting=3, portal=4, control=1)
    assert cluster.all("horizontalpodautoscalers").keys() & READERS == scalers

    stop, _ = steps("deploying", "Stopping and starting")
    cluster.shell(f"{stop} kubectl -n bedside scale statefulset --all --replicas=0")
    change(cluster)
    configured = {"bedside-ingest": 5, "bedside-alerting": 3, "bedside-control": 1}
    assert cluster.replicas() == dict.fromkeys(SERVICES, 2) | configured
    assert cluster.get("statefulsets", "bedside-postgres")["spec"]["replicas"] == 1


def test_a_value_replaces_only_its_readers_and_a_model_is_served_while_it_is_called(
    cluster, kubelet
):
    install(cluster, "--set=defaults.replicas=1,defaults.autoscaling.enabled=false")
    kubelet.settle()
    before = cluster.templates()

    def servers():
        names = cluster.all("deployments").keys() & cluster.all("services").keys()
        return {name.removeprefix("bedside-inference-") for name in names - READERS}

    change(cluster, "models.apnea=hrv-xgboost", "models.pause=other-pauses")
    assert replaced(before, cluster.templates()) == {"bedside-scoring"}
    # No new pod has become ready, so the first ones still score.
    change(cluster, "models.apnea=hrv-svm", "inference.env.BEDSIDE_THREADS=3")
    assert {"rhythm-net", "breath-logistic", "hrv-svm", "other-pauses"} <= servers()
    assert replaced(before, cluster.templates()) == SERVICES - READERS | {"bedside-scoring"}

    kubelet.settle()
    before = cluster.templates()
    change(cluster, "settings.BEDSIDE_LOG_LEVEL=debug")
    assert servers() == {"hrv-svm", "other-pauses"}
    assert replaced(cluster.templates(), before) == READERS


def test_a_change_that_helm_cannot_make_is_refused_whole_with_the_steps(cluster, kubelet):
    install(cluster, "--set=postgres.storage=1024Gi,defaults.replicas=1,backup.enabled=true")
    kubelet.settle()
    before = cluster.templates()

    def refusal(*values):
        done = change(cluster, "image.tag=next", *values, check=False)
        assert done.returncode
        assert "Nothing was changed" in done.stderr
        assert cluster.templates() == before
        return done.stderr.strip().splitlines()[-1]

    assert "postgres.storageClass back" in refusal("postgres.storageClass=fast")
    cluster.kubectl("scale", "statefulset/bedside-postgres", "--replicas=2")
    cluster.shell(refusal())
    cluster.patch("deployments", "bedside-ingest", change={"spec": {"replicas": 0}})
    cluster.shell(refusal())
    cluster.shell(refusal("postgres.storage=1.5T"))
    change(cluster, "postgres.storage=1.5T,postgres.storageClass=standard")
    claim = cluster.get("persistentvolumeclaims", CLAIM)
    assert claim["spec"]["resources"]["requests"] == {"storage": "1500G"}
    assert has(cluster, ingest=1)
    cluster.helm("rollback", "bedside")
    assert cluster.templates() == before
    assert "patch pvc bedside-backups" in refusal("backup.storage=3Ti")
