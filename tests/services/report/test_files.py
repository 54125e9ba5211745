import csv
import dataclasses
import io
import json
import subprocess
import sys
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
import wfdb

from bedside_proto.errors import InputError
from bedside_services.report.files import write_report
from bedside_services.report.formats import to_csv, to_json
from tests.nights import HOSTILE, made_up_night

SEVERE = "." * 100 + "A" * 200 + "?" * 10


def rows(night, **dialect):
    return list(csv.reader(io.StringIO(to_csv(night), newline=""), **dialect))


def test_json_has_every_field_under_its_own_name():
    night = made_up_night(SEVERE)
    found = json.loads(to_json(night))
    assert set(found) == {field.name for field in dataclasses.fields(night)} | {
        "format",
        "notice",
        "sleep_minutes",
    }
    assert (found["ahi"], found["severity"]) == (night.ahi, "severe")
    assert found["alerts"][0]["kind"] == "sustained_apnea"
    assert found["alerts"][0]["minute"] == night.alerts[0].minute
    assert found["minutes"][-1] == {
        "state": "movement",
        **dict.fromkeys(["probability", "apnea", "heart_rate_bpm", "breathing_rate_bpm"]),
        **dict.fromkeys(["asleep", "rhythm"]),
    }


def test_a_recording_without_a_clock_is_given_no_times():
    night = made_up_night(SEVERE, zone=None)
    assert night.alerts
    assert "2026" not in to_csv(night) + json.dumps(json.loads(to_json(night))["alerts"])
    assert json.loads(to_json(night))["start"] is None


def test_csv_leaves_the_unknown_empty():
    _, apnea, calm, unknown = (row[3:6] for row in rows(made_up_night("A.?")))
    assert (apnea, calm) == (["ok", "0.95", "1"], ["ok", "0.05", "0"])
    assert unknown == ["movement", "", ""]


def test_times_follow_the_clocks_when_they_go_back():
    start = datetime(2026, 10, 25, 0, 59, tzinfo=UTC)
    night = made_up_night("..", start=start, zone=ZoneInfo("Europe/Madrid"))
    times = [row[2] for row in rows(night)[1:]]
    assert times == ["2026-10-25T02:59:00+02:00", "2026-10-25T02:00:00+01:00"]


def test_a_hostile_name_comes_back_from_csv_and_json_as_it_was():
    night = made_up_night(".", name=HOSTILE)
    assert rows(night)[1][0] == json.loads(to_json(night))["name"] == HOSTILE


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "name",
    ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1", 'a;"=1', "a,=1", "a\n=1"],
)
def test_no_cell_starts_a_formula_whatever_the_spreadsheet_splits_on(name, delimiter):
    cells = [
        cell for row in rows(made_up_night(".", name=name), delimiter=delimiter) for cell in row
    ]
    assert any("1" in cell for cell in cells)
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_wfdb_reads_the_annotations_back_and_unknown_is_not_normal(tmp_path):
    *_, path = write_report(made_up_night("?.A "), tmp_path)
    found = wfdb.rdann(str(path.with_suffix("")), "apn")
    assert found.symbol == ["~", "N", "A", "~"]
    assert (found.sample / found.fs).tolist() == [0, 60, 120, 180]
    assert found.subtype.tolist() == [-1, 0, 0, -1]


@pytest.mark.parametrize("name", [HOSTILE, "../../up", "", "é" * 300, "bad\udcffbyte.csv"])
def test_any_name_gives_files_inside_the_folder(tmp_path, name):
    paths = write_report(made_up_night("..", name=name), tmp_path / "new")
    assert [path.suffix for path in paths] == [".html", ".json", ".csv", ".apn"]
    assert sorted(paths) == sorted((tmp_path / "new").iterdir())


def test_a_report_beside_its_recording_replaces_neither_it_nor_its_labels(tmp_path):
    originals = [tmp_path / "a02.csv", tmp_path / "a02.apn"]
    for path in originals:
        path.write_text("original")
    write_report(made_up_night("..", name="a02.csv"), tmp_path)
    assert [path.read_text() for path in originals] == ["original"] * 2


def test_a_folder_that_cannot_be_made_is_bad_input(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match=r"taken.*Choose another folder"):
        write_report(made_up_night(".."), tmp_path / "taken")


def test_a_night_prints_on_one_line():
    assert repr(made_up_night("A.?")) == (
        "<Night 'night.edf': not graded, 2 of 3 minutes scored, 1 with apnea>"
    )


def test_the_result_loads_no_renderer_and_the_renderer_nothing_of_the_cloud():
    script = """
import sys
import bedside_services.report.formats
assert not {"scipy.signal", "jinja2", "wfdb"} & set(sys.modules)
import bedside_services.report.files
assert not {"psycopg", "fastapi", "grpc"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
