"""With the real process that scores an upload."""

import json
import tempfile
from dataclasses import fields
from datetime import datetime

import numpy as np
import pytest

import bedside
from bedside.uploads import confined
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.night.result import Night
from bedside_services.report.formats import to_json
from bedside_services.report.parsing import from_json
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from tests.app.test_folder import write_beats, write_ring
from tests.cloud import query
from tests.nights import made_up_night
from tests.pages import Page
from tests.services.portal.households import read, submit

UPLOADS = "/beds/bed-1/uploads"


@pytest.fixture
def score_upload():
    return confined.score_upload


@pytest.fixture(autouse=True)
def scratch(postgres, tmp_path, monkeypatch):
    """The portal's temporary folder, in which no upload may stay."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert list(folder.iterdir()) == []


@pytest.fixture(scope="module")
def severe(tmp_path_factory):
    """A night that ends a minute before the portal's present, by the clock in Madrid."""
    path = tmp_path_factory.mktemp("upload") / "night.csv"
    beats_s = simulate(Scenario(ahi=50, minutes=270)).beats_s
    write_beats(path, beats_s, datetime.fromisoformat("2026-01-11T04:29"))
    return path


def upload(client, *files, **fields):
    return submit(client, UPLOADS, files=[("recording", file) for file in files], **fields)


def test_an_upload_gets_the_grade_of_analyze_and_wakes_nobody(database, ana, bed, severe):
    with database.transaction() as conn:
        add_contact(conn, bed.id, "Eva", [parse_address("sms", "+12025550143")])
    path = upload(ana, ("../../<b>night.csv", severe.read_bytes())).headers["location"]
    page, alone = read(ana, path), bedside.analyze(severe)
    assert "Signs of severe sleep apnea" in page.text
    assert "<b>night.csv" in page.text
    assert "b" not in page.tags
    stored = ana.get(f"{path}/report.json").json()
    assert (stored["ahi"], stored["start"]) == (alone.ahi, "2026-01-11T04:29:00+01:00")
    assert alone.alerts
    for table in ("alerts", "deliveries", "arrivals", "changed_nights", "nights", "epochs"):
        assert query(database, f"SELECT FROM {table}") == [], table

    doctor = read(ana, "/beds/bed-1/doctor")
    assert "The worst night 10 Jan 2026" in doctor.text
    assert "How likely apnea was" in doctor.html
    lines = map(json.loads, submit(ana, "/beds/bed-1/export").text.splitlines())
    assert [x["data"]["report"]["ahi"] for x in lines if x["kind"] == "uploads"] == [alone.ahi]
    submit(ana, f"{path}/remove")
    assert ana.get(path).status_code == 404
    assert "was recorded" in read(ana, "/beds/bed-1/doctor").text


def test_a_record_of_several_files_takes_its_oximeter_or_the_date_that_is_given(ana, tmp_path):
    import wfdb

    wfdb.wrann("r", "qrs", np.arange(1, 900) * 90, ["N"] * 899, write_dir=tmp_path)
    files = (
        ("r.hea", b"r 1 100 90000\nr.dat 16 200 12 0 0 0 0 ECG\n"),
        ("r.qrs", (tmp_path / "r.qrs").read_bytes()),
    )
    write_ring(tmp_path / "ring.csv", np.full(220, 93), datetime.fromisoformat("2025-12-24T23:00"))
    sent = [("recording", file) for file in files]
    sent.append(("oximeter", ("ring.csv", (tmp_path / "ring.csv").read_bytes())))
    assert "93.0%" in read(ana, submit(ana, UPLOADS, files=sent).headers["location"]).text
    page = read(ana, upload(ana, *files, night="2025-12-23").headers["location"])
    assert "r.hea lacks its signal file r.dat, so the beats in r.qrs are used" in page.text
    assert "Night of Tue 23 Dec 2025" in read(ana, UPLOADS).text


@pytest.mark.parametrize(
    ("settings", "files", "fields", "cause"),
    [
        ({}, [("empty.csv", b"")], {}, "empty.csv is empty"),
        ({}, [], {}, "Choose a file"),
        ({}, [("a.txt", b"1"), ("b/a.txt", b"2")], {}, "Two of the files"),
        ({}, [(f"{n}.txt", b"1") for n in range(40)], {}, "Too many files"),
        ({}, [("a.txt", b"800")], {"night": "2027-01-01"}, "up to today"),
        ({}, [("a.txt", b"800")], {"rate": "fast"}, "is a number"),
        ({"upload_mb": 0.1}, [("a.txt", b"800\n" * 500_000)], {}, "over 0.1 MB"),
        ({"upload_seconds": 0.01}, [("a.txt", b"800\n" * 99)], {}, "took over 0.01 seconds"),
        ({"upload_memory_mb": 20}, [("a.txt", b"800\n" * 99)], {}, "20 MB of memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_scored_is_refused_with_its_cause(
    database, reopen, ana, settings, files, fields, cause
):
    reopen(**settings)
    response = upload(ana, *files, **fields)
    assert response.status_code == 400
    assert cause in Page(response.text).text
    assert "bedside-upload" not in response.text
    assert query(database, "SELECT FROM uploads UNION ALL SELECT FROM audit_log") == []


def test_a_night_comes_back_whole_from_its_json(severe):
    night = bedside.analyze(severe, spo2=bedside.Spo2(np.full(600, 96), rate_hz=1))
    back = from_json(to_json(night))
    for name in {field.name for field in fields(Night)} - {"alerts", "beats_s", "spo2", "start"}:
        assert getattr(back, name) == getattr(night, name), name
    assert back.start == night.start.replace(microsecond=0)
    plain = made_up_night("..A")
    assert from_json(to_json(plain)).minutes == plain.minutes
    np.testing.assert_allclose(back.beats_s, night.beats_s, atol=1e-4)
