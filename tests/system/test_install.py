"""The wheel, installed outside the checkout with only its base requirements."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.timeout(900)
def test_the_base_install_of_the_wheel_analyses_a_night(tmp_path):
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
