import csv
import json
import os
import subprocess
import sys
from datetime import datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from typer.testing import CliRunner

import bedside
from bedside.cli import app
from bedside.folder.recordings import find_recordings, report_stems
from bedside.folder.workers import on_every_core
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_services.report.span.rows import recorded_rows
from tests.pages import Page


def write_beats(path, beats_s, start):
    stamps = (start + timedelta(seconds=float(at_s)) for at_s in beats_s[1:])
    rows = (
        f"{at.isoformat(timespec='milliseconds')},{ms:.0f}"
        for at, ms in zip(stamps, np.diff(beats_s) * 1000, strict=True)
    )
    path.write_text("\n".join(["time,RR-interval [ms]", *rows]))


def write_ring(path, percents, start):
    """As an O2Ring's app does, with a row every four seconds."""
    rows = (
        f"{start + timedelta(seconds=4 * row):%H:%M:%S %b %d %Y},{percent:.0f},60,0,0,0"
        for row, percent in enumerate(percents)
    )
    path.write_text(
        "\n".join(["Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder", *rows])
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """One run of the command, with its reports inside the folder that it reads."""
    folder = tmp_path_factory.mktemp("Ana")
    severe_s, healthy_s = (simulate(Scenario(ahi=ahi, minutes=270)).beats_s for ahi in (50, 0))
    evening = datetime.fromisoformat("2026-01-10T23:00")
    (folder / "later").mkdir()
    write_beats(folder / "=night.csv", severe_s, evening)
    two_s = np.concatenate([severe_s, healthy_s + 24 * 3600])
    write_beats(folder / "later/two.csv", two_s, evening + timedelta(days=1))
    np.savetxt(folder / "=night.txt", np.diff(healthy_s) * 1000, fmt="%.0f")
    (folder / "broken\x1b[2J.edf").write_bytes(b"0       " + bytes(40))
    (folder / os.fsdecode(b"caf\xe9.csv")).touch()
    out = folder / "reports"
    command = ["analyze", folder, "--out", out, "--treatment", "2026-01-12"]
    done = subprocess.run(
        [sys.executable, "-m", "bedside", *command], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    with (out / "nights.csv").open(newline="") as file:
        return SimpleNamespace(folder=folder, out=out, done=done, rows=list(csv.DictReader(file)))


def test_each_recording_or_sleep_has_a_row_with_the_grade_of_a_single_run(run):
    assert [(row["name"], row["night"], row["severity"]) for row in run.rows if row["ahi"]] == [
        ("'=night.csv", "2026-01-10", "severe"),
        ("'=night.txt", "", "normal"),
        ("later/two.csv", "2026-01-11", "severe"),
        ("later/two.csv", "2026-01-12", "normal"),
    ]
    single = [bedside.analyze(run.folder / "=night.csv")]
    single += bedside.analyze(run.folder / "later/two.csv").periods
    assert [float(row["ahi"]) for row in run.rows if row["night"]] == [one.ahi for one in single]


def test_a_file_that_cannot_be_read_has_a_row_with_its_cause(run):
    broken, empty = (row for row in run.rows if not row["ahi"])
    assert broken["name"] == "broken\x1b[2J.edf"
    assert "EDF" in broken["reason"] or "truncated" in broken["reason"]
    assert empty["reason"].startswith("caf?.csv is empty")
    assert "2 files could not be read" in run.done.stderr


def test_recordings_of_like_names_keep_a_report_each(run):
    names = {json.loads(path.read_text())["name"] for path in run.out.glob("*-report.json")}
    assert names == {"=night.csv", "=night.txt", "later/two.csv"}
    assert report_stems(["a.csv", "A.txt", "a-2.csv"]) == ["a", "A-2", "a-2-2"]


def test_the_dated_nights_make_the_report_for_the_doctor(run):
    page = Page((run.out / "doctor.html").read_text())
    assert "No clear signs of sleep apnea since treatment" in page.text
    assert "(severe), over 2 nights" in page.text
    assert "3 more recordings had no date" in page.text
    assert "How likely apnea was through the recording" in page.html


def test_results_go_to_standard_output_and_progress_to_standard_error(run):
    assert "2026-01-10  severe" in run.done.stdout
    assert "5/5" in run.done.stderr
    assert "Warning: =night.txt" in run.done.stderr
    assert "\x1b" not in run.done.stdout + run.done.stderr


def test_a_second_run_does_not_read_the_first_ones_reports(run):
    assert len(find_recordings(run.folder, run.out)) == len(find_recordings(run.folder)) == 5


def test_a_wfdb_record_counts_once_and_hidden_files_not_at_all(tmp_path):
    for name in ("a.dat", "a.apn", "a.csv", "leads.bin", "m_1.dat", ".DS_Store", "lone.dat"):
        (tmp_path / name).touch()
    (tmp_path / "a.hea").write_text("a 2 100\n# lone.dat\na.dat 16\nleads.bin 16\n")
    (tmp_path / "m.hea").write_text("m/1 1 100 9\nm_1 9\n")
    (tmp_path / "m_1.hea").write_text("m_1 1 100 9\nm_1.dat 16\n")
    (tmp_path / "again").symlink_to(tmp_path)
    found = [path.name for path in find_recordings(tmp_path)]
    assert found == ["a.csv", "a.hea", "lone.dat", "m.hea"]


def test_each_sleep_of_a_recording_has_its_own_oxygen():
    dipping = np.tile(np.r_[np.full(40, 96), np.linspace(96, 88, 10), np.linspace(88, 96, 10)], 270)
    day = np.full(19 * 3600, np.nan)
    night = bedside.analyze(bedside.Spo2(np.r_[dipping, day, np.full(len(dipping), 97)], rate_hz=1))
    first, second = recorded_rows(night)
    assert (first.odi4, first.spo2_lowest) == (pytest.approx(60, abs=1), pytest.approx(88, abs=1))
    assert (second.odi4, second.spo2_lowest) == (0, 97)


def test_one_file_takes_an_oximeters_beside_it(run, tmp_path):
    write_ring(tmp_path / "ring.csv", np.full(900, 94), datetime.fromisoformat("2026-01-10T23:30"))
    arguments = ["analyze", run.folder / "=night.csv", "--spo2", tmp_path / "ring.csv", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "bedside", *arguments], capture_output=True, check=True
    )
    night = json.loads(done.stdout)
    assert night["oxygen"]["mean"] == 94
    assert [night["minutes"][i]["spo2_mean"] for i in (28, 31)] == [None, 94]


def test_a_worker_that_dies_loses_only_its_own_job():
    jobs = ["1", "__import__('os')._exit(9)", "2", "3"]
    assert dict(on_every_core(eval, jobs)) == dict(zip(jobs, [1, None, 2, 3], strict=True))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["full"], "add --out DIR"),
        (["empty", "--out", "out"], "holds no files"),
        (["full", "--out", "out", "--model", "none"], "no model 'none'"),
        (["full", "--out", "full/nights.csv"], "can't be written"),
        (["full", "--out", "full"], "would be overwritten"),
        (["full", "--out", "out", "--spo2", "ring.csv"], "one night's recording"),
        (["full/nights.csv", "--treatment", "2026-01-01"], "nights of a folder"),
    ],
)
def test_what_would_fail_every_file_is_refused_first(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("bedside.folder.workers.prepare_workers", lambda *_: None)  # none is needed
    (tmp_path / "empty").mkdir()
    (tmp_path / "full").mkdir()
    (tmp_path / "full/nights.csv").write_text("812\n")
    with pytest.raises(bedside.InputError, match=cause):
        CliRunner().invoke(app, ["analyze", *arguments], catch_exceptions=False)
    assert (tmp_path / "full/nights.csv").read_text() == "812\n"
