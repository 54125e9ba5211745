"""Backups and restores in the manual's steps, and a disk that fits the retention."""

import re
from datetime import timedelta

import pytest

from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.installation import keeps_all_by_default
from tests.cloud import EVENING, enrol, query, wait_for
from tests.deploy.chart import CHART, ROOT, of_kind, parse, run, template
from tests.services.ingest.test_retention import store_minute

SCRIPT = "deploy/database.sh"


def add_bed(site, bed_id):
    with Database(site.url) as database:
        enrol(database, bed_id)


def beds(site, database="bedside"):
    return {bed_id for (bed_id,) in site.sql("SELECT id FROM beds", database)}


def others(site):
    ours = "SELECT datname FROM pg_database WHERE datdba = 'bedside'::regrole"
    return sorted({name for (name,) in site.sql(ours)} - {"bedside"})


def backup_container(*values):
    cronjob = of_kind(parse(template("--set=backup.enabled=true", *values)), "CronJob")
    pod = cronjob["bedside-backup"]["spec"]["jobTemplate"]["spec"]["template"]
    return pod["spec"]["containers"][0]


def test_a_backup_replaces_a_migrated_database_and_a_bad_one_changes_nothing(site):
    site.install("--set=scoring.replicas=3")
    replicas = site.cluster.replicas()
    add_bed(site, "before")
    site.follow("Making a backup")
    whole = (site.folder / "bedside.dump").read_bytes()
    add_bed(site, "after")

    (site.folder / "cut").touch()
    assert "came damaged" in site.shell(f"{SCRIPT} backup bedside.dump", check=False).stderr
    assert [file.read_bytes() for file in site.folder.glob("bedside.dump*")] == [whole]
    (site.folder / "cut.dump").write_bytes(whole[:-100])
    site.shell("pg_dump -U bedside --format=custom --file=foreign.dump postgres")
    pods = site.cluster.all("pods").keys()
    for name in ("cut.dump", "foreign.dump", "no.dump"):
        done = site.shell(f"{SCRIPT} restore {name}", check=False)
        assert (done.returncode, "Nothing was changed" in done.stderr) == (2, True)
    assert (beds(site), others(site)) == ({"before", "after"}, [])
    assert site.cluster.all("pods").keys() == pods

    with site.kubelet.running(), Database(site.url) as database, database.transaction():
        said = site.follow("Restoring a backup").stderr
    site.kubelet.settle()
    [kept] = others(site)
    assert (beds(site), beds(site, kept)) == ({"before"}, {"before", "after"})
    assert site.cluster.replicas() == replicas
    assert {name.split("-")[1] for name in pods & site.cluster.all("pods").keys()} == {
        "inference",
        "postgres",
    }
    site.shell(*re.findall(r"kubectl .* dropdb .*", said))
    assert others(site) == []


def test_a_dump_of_0_1_0_is_restored_into_manifests_that_were_scaled_to_nothing(site):
    site.sql("CREATE DATABASE released")
    site.shell(
        f"psql -U bedside -v ON_ERROR_STOP=1 -f {ROOT}/tests/formats/0.1.0/database.sql released;"
        "pg_dump -U bedside --format=custom released > bedside.dump"
    )
    site.shell("kubectl apply -k deploy/k8s")
    site.cluster.kubectl("scale", "deployment,statefulset", "--all", "--replicas=0")
    with site.kubelet.running():
        site.follow("Restoring a backup")
    assert set(site.cluster.replicas().values()) == {2}
    assert "bedside-postgres-0" in site.cluster.all("pods")
    with Database(site.url) as database, database.transaction() as conn:  # as a service starts
        assert keeps_all_by_default(conn)
    for table in ("beds", "epochs", "verdicts", "alerts"):
        count = f"SELECT count(*) FROM {table}"
        assert site.sql(count) == site.sql(count, "released") != [(0,)]


def test_the_scheduled_backup_keeps_its_newest_whole_dumps(site):
    def dumps():
        return sorted(file.name for file in site.backups.glob("[!.]*"))

    container = backup_container("--set=backup.keep=2")
    earlier = [f"bedside-2020010{day}T000000Z.dump" for day in (1, 2)]
    for name in earlier:
        (site.backups / name).touch()
    assert site.run_container(container).returncode == 0
    assert dumps() == earlier  # the database is empty

    add_bed(site, "one")
    half = site.folder / "bin/pg_dump"
    half.write_text('#!/bin/sh\nPATH=${PATH#*:} pg_dump "$@" && truncate -s -100 partial\n')
    half.chmod(0o700)
    assert site.run_container(container).returncode
    assert dumps() == earlier

    half.unlink()
    (site.backups / "partial").write_text("left by a pod that was killed")
    assert site.run_container(container).returncode == 0
    older, newest = dumps()
    assert (older, (site.backups / newest).read_bytes()[:5]) == (earlier[1], b"PGDMP")


def test_a_scheduled_dump_is_fetched_and_its_volume_outlasts_the_release(site):
    def ready_at_last():
        return all(job["status"].get("ready") for job in site.cluster.all("jobs").values())

    site.install()
    site.follow("On a schedule")
    site.cluster.patch("cronjobs", "bedside-backup", change={"spec": {"suspend": True}})
    add_bed(site, "one")
    with site.kubelet.running():
        wait_for(ready_at_last, "the backup's pod to be admitted")
        [pod] = site.cluster.all("pods", "job-name=bedside-backup-now").values()
        assert site.run_container(pod["spec"]["containers"][0]).returncode == 0
        [made] = site.backups.glob("*.dump")
        assert site.follow("On a schedule", 1).stdout.split() == [made.name]
    assert (site.folder / "bedside.dump").read_bytes() == made.read_bytes()
    assert not [name for name in site.cluster.all("jobs") if "dumps" in name]
    site.cluster.helm("uninstall", "bedside")
    claim = site.cluster.get("persistentvolumeclaims", "bedside-backups")
    assert "deletionTimestamp" not in claim["metadata"]


def test_an_external_database_is_restored_into_a_new_one(site):
    add_bed(site, "one")
    site.sql("CREATE DATABASE empty")
    site.env |= {"BEDSIDE_DATABASE_URL": site.url, "NEW_URL": f"{site.url} dbname=empty"}
    site.follow("Any other database", 0)
    site.follow("Any other database", 1)
    assert beds(site, "empty") == {"one"}


@pytest.mark.parametrize(
    ("values", "says"),
    [
        ("backup.enabled=true", None),
        ("postgres.plannedBeds=10000,settings.BEDSIDE_RETENTION_DAYS=32", "need 439Gi"),
        (
            "postgres.plannedBeds=10000,settings.BEDSIDE_RETENTION_DAYS=32,postgres.storage=439Gi",
            None,
        ),
        ("ingest.env.BEDSIDE_RETENTION_DAYS=365", "which lasts them 101 days"),
        ("postgres.defaultRetentionDays=0", "every minute is kept"),
        ("backup.enabled=true,backup.keep=7", "backup.storage is 200Gi"),
    ],
)
def test_the_chart_warns_of_a_volume_that_is_too_small(values, says):
    notes = run("helm", "install", "bedside", CHART, "--dry-run=client", f"--set={values}").stdout
    assert [says in line for line in re.findall("WARNING.*", notes)] == [True] * bool(says)


@pytest.mark.parametrize(
    ("inherited", "settings", "kept"),
    [(False, {}, 1), (True, {}, 2), (True, {"retention_days": 90}, 1)],
    ids=["a new database", "one with beds of 0.1.0", "one whose operator has chosen"],
)
def test_the_default_retention_spares_what_0_1_0_kept(database, serve, inherited, settings, kept):
    query(
        database,
        "UPDATE installation SET keeps_all_by_default = keeps_all_by_default OR %s RETURNING 1",
        inherited,
    )
    bed, _ = enrol(database)
    for days in (-100, -80):
        store_minute(database, bed, days)
    serve("ingest", default_retention_days=90, **settings).stop()
    starts = query(database, "SELECT starts_at FROM epochs ORDER BY 1 DESC")
    assert starts == [(EVENING - timedelta(days),) for days in (80, 100)][:kept]
