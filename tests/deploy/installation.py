"""An installation on the real control plane, whose database is a real PostgreSQL.

No container runs, so `kubectl exec` is stood in for: the pod must be there, and the command runs
on this machine. The server has the role and the database that the image would make, but no TLS.
"""

import base64
import os
import subprocess
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from tests.deploy.chart import CHART, ROOT, find
from tests.deploy.manual import steps
from tests.kube.programs import PATH

CLIENTS = {f"bedside-{name}" for name in ("ingest", "scoring", "alerting", "control", "portal")}

_KUBECTL = """#!/bin/bash
[[ " $* " == *" exec "* ]] || exec {kubectl} "$@"
while [[ $1 != -- ]]; do
    [[ $1 != */* ]] || {kubectl} --namespace=bedside get "$1" >/dev/null || exit
    shift
done
[[ ! -e {folder}/broken ]] || exit 1
cd {folder}/backups
set -o pipefail
lost=0
[[ ! -e {folder}/cut || ! $2 =~ ^(cat|pg_dump)$ ]] || lost=100
[[ ! -f /dev/stdin ]] || exec < <(cat) # what a pod reads and writes are pipes
"${{@:2}}" | head -c -$lost
"""
_BY_PASSWORD = "local template1 bedside scram-sha-256\n"


class Installation:
    def __init__(self, cluster, kubelet, postgres, folder):
        self.cluster, self.kubelet, self.folder = cluster, kubelet, folder
        self.url = make_conninfo(postgres, user="bedside", dbname="bedside")
        self.backups = folder / "backups"
        for name in ("backups", "bin"):
            (folder / name).mkdir()
        (folder / "deploy").symlink_to(ROOT / "deploy")
        (folder / "bin/kubectl").write_text(_KUBECTL.format(kubectl=find("kubectl"), folder=folder))
        (folder / "bin/kubectl").chmod(0o700)
        [(programs,)] = _sql(postgres, "SELECT setting FROM pg_config WHERE name = 'BINDIR'")
        self.env = {
            "PATH": os.pathsep.join([str(folder / "bin"), programs, PATH]),
            "PGHOST": conninfo_to_dict(postgres)["host"],
        }

    def install(self, *values):
        """With few objects, which is quicker."""
        few = "defaults.replicas=1,defaults.disruptionBudget=false,networkPolicy.enabled=false"
        self.cluster.helm("install", "bedside", CHART, f"--set={few}", *values)
        self.kubelet.settle()

    def shell(self, script, **options):
        return self.cluster.shell(script, env=self.env, **{"cwd": self.folder} | options)

    def follow(self, heading, block=0):
        return self.shell(steps("operating", heading)[block])

    def secrets(self):
        return {
            f"{name}/{key}": base64.b64decode(value).decode()
            for name, secret in self.cluster.all("secrets", "!owner").items()
            for key, value in secret["data"].items()
        }

    def restarted_by(self, action, *arguments):
        before = self.cluster.templates()
        action(*arguments)
        return {name for name, pod in self.cluster.templates().items() if pod != before[name]}

    def sql(self, statement, database="bedside"):
        return _sql(make_conninfo(self.url, dbname=database), statement)

    def lets_in(self, password):
        try:
            psycopg.connect(self.url, dbname="template1", password=password).close()
        except psycopg.OperationalError as error:
            if "password authentication failed" not in str(error):
                raise
            return False
        return True

    def run_container(self, container):
        """Its own command and settings, but for the way to the server."""
        settings = {one["name"]: one["value"] for one in container["env"] if "value" in one}
        settings |= self.env | {"PGSSLMODE": "disable"}
        return subprocess.run(
            container["command"], env=settings, cwd=self.backups, capture_output=True, text=True
        )


def _sql(url, statement):
    with psycopg.connect(url, autocommit=True) as conn:
        cursor = conn.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture
def site(cluster, kubelet, postgres, tmp_path):
    [(name,)] = _sql(postgres, "SHOW hba_file")
    if _BY_PASSWORD not in (rules := Path(name).read_text()):
        Path(name).write_text(_BY_PASSWORD + rules)
        _sql(postgres, "SELECT pg_reload_conf()")
        _sql(postgres, "CREATE ROLE bedside SUPERUSER LOGIN")
    _sql(postgres, "CREATE DATABASE bedside TEMPLATE migrated OWNER bedside")
    yield Installation(cluster, kubelet, postgres, tmp_path)
    ours = "SELECT datname FROM pg_database WHERE datdba = 'bedside'::regrole"
    for (database,) in _sql(postgres, ours):
        _sql(postgres, f"DROP DATABASE {database} WITH (FORCE)")
