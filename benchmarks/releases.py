"""Another release's services and gateway, run from its own source on this checkout's libraries."""

import json
import lzma
import os
import subprocess
import sys
from pathlib import Path

import psycopg
from psycopg.conninfo import make_conninfo

from bedside.local import parent_watchdog
from bedside.local.processes import Child, ServiceProcess
from bedside_services.store.postgres.schema import migrate

ROOT = Path(__file__).parents[1]
# `git archive` of each release's packages, less the models that are no default. They are kept as
# files, since a clone may lack the history.
SOURCES = ROOT / "tests/released"
PACKAGES = ("app", "edge", "models", "proto", "services")


class Release:
    """A version or a commit, unpacked into `folder`. With None, it is this checkout."""

    def __init__(self, name, folder):
        self.name, self.tree = name or "this checkout", folder / name if name else ROOT
        if not name:
            return
        self.tree.mkdir()
        if (kept := SOURCES / f"{name}-source.tar.xz").exists():
            archive = lzma.decompress(kept.read_bytes())
        else:
            command = ["git", "-C", ROOT, "archive", name, *PACKAGES]
            archive = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-xC", self.tree], input=archive, check=True)

    def spec(self, model):
        file = self.tree / "models/bedside_models/pretrained" / model / "model.json"
        return json.loads(file.read_text())

    def create_database(self, server_url, name="release"):
        """Returns the URL of a new database with this release's tables."""
        with psycopg.connect(server_url, autocommit=True) as conn:
            conn.execute(f"CREATE DATABASE {name}")
        url = make_conninfo(server_url, dbname=name)
        with psycopg.connect(url) as conn:
            migrate(conn, next((self.tree / "services").rglob("001_core.sql")).parent)
        return url

    def serve(self, service, settings, log):
        return self._own(ServiceProcess)(service, settings, log)

    def start(self, arguments, settings, log):
        return self._own(Child)(arguments, settings, log)

    def _own(self, kind):
        path = os.pathsep.join(str(self.tree / package) for package in PACKAGES)

        class OfRelease(kind):
            def start(self):
                self._environment["PYTHONPATH"] = path
                # By its file, since that release may keep the watchdog under another name.
                self._command[:3] = sys.executable, "-P", parent_watchdog.__file__
                super().start()

        return OfRelease
