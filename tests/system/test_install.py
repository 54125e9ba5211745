"""The wheel, installed outside the checkout, first with only its base requirements."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.cloud import wait_for
from tests.home.running import Visitor, new_home

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.timeout(900)
def test_the_base_install_of_the_wheel_analyses_a_night_and_its_extras_run_a_home(
    tmp_path, monkeypatch
):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # which could lead back to the checkout
    built = run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    assert built.returncode == 0, built.stderr
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "bedside_services/store/postgres/migrations/001_core.sql" in archive.namelist()

    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    pip, bedside = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/bedside"
    installed = run(pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", wheel)
    assert installed.returncode == 0, installed.stderr
    assert not {"torch", "grpcio", "psycopg"} & set(run(pip, "list").stdout.split())

    run(bedside, "simulate", "night.edf", "--ahi", "50", "--rate", "100", cwd=tmp_path, check=True)
    night = run(bedside, "analyze", "night.edf", "--json", "--out", "report", cwd=tmp_path)
    assert night.returncode == 0, night.stderr
    assert json.loads(night.stdout)["severity"] == "severe"
    assert list((tmp_path / "report").glob("*.html"))

    refused = run(bedside, "serve", "ingest", cwd=tmp_path)
    assert (refused.returncode, "[cloud]" in refused.stderr) == (2, True)

    extras = f"{wheel}[edge,cloud]"
    installed = run(pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", extras)
    assert installed.returncode == 0, installed.stderr
    with new_home(command=[bedside]) as home:
        with Visitor(home.start("--lan")) as owner:
            setup = owner.add_bed("Ana", source="simulated")
            wait_for(lambda: "The last 6 seconds" in owner.read(f"{setup}/signal").text, "a trace")
        assert "Ana" in home.terminal("bed", "list").stdout
        assert home.stop() == 0
