import csv
from datetime import date, timedelta

import pytest

from bedside_models.night.grade import severity_of
from bedside_models.night.summary import NightSummary
from bedside_services.store.nights.summaries import save_nights
from tests.cloud import query
from tests.services.portal.households import NIGHT, SEVERE, read, store_night, submit

DOCTOR = "/beds/bed-1/doctor"


@pytest.fixture
def nights(database, bed):
    """Ninety old nights whose minutes are gone: sixty very severe, then thirty normal."""
    with database.transaction() as conn:
        for back in range(1, 91):
            ahi = 2 if back <= 30 else 100 + back / 10
            minutes = dict.fromkeys(["recorded_minutes", "signal_minutes", "scored_minutes"], 400)
            night = NIGHT - timedelta(days=back)
            grade = {"ahi": ahi, "severity": severity_of(ahi)}
            save_nights(conn, [(bed.id, NightSummary(night=night, final=True, **grade, **minutes))])


def test_it_opens_on_the_last_thirty_nights_and_takes_any_span(ana, nights):
    assert "11 Dec 2025 to 9 Jan 2026" in read(ana, DOCTOR).text
    assert "No clear signs" in read(ana, DOCTOR).text
    assert "over 3 nights" in read(ana, f"{DOCTOR}?first=2025-11-01&last=2025-11-03").text
    assert "over 90 nights" in read(ana, f"{DOCTOR}?first=1970-01-01&last=").text
    table = ana.get(f"{DOCTOR}/report.csv?first=2026-01-08").text.splitlines()
    assert [row["night"] for row in csv.DictReader(table)] == ["2026-01-08", "2026-01-09"]
    assert "over 2 nights" in ana.get(f"{DOCTOR}/report.html?first=2026-01-08").text


def test_a_marked_treatment_brings_in_the_nights_before_it(database, ana, nights):
    submit(ana, "/beds/bed-1/treatment", began="2025-12-11", what=" CPAP ")
    text = read(ana, DOCTOR).text
    assert "No clear signs of sleep apnea since treatment" in text
    assert "(severe), over 30 nights" in text
    assert query(database, "SELECT began_on, what FROM treatments") == [
        (date(2025, 12, 11), "CPAP")
    ]
    submit(ana, "/beds/bed-1/treatment")
    assert "since treatment" not in read(ana, DOCTOR).text


def test_where_the_worst_nights_minutes_are_gone_the_worst_kept_is_shown(
    database, ana, bed, nights
):
    store_night(database, bed, SEVERE)
    text = read(ana, f"{DOCTOR}?first=2025-10-01").text
    assert "The worst night 12 Oct 2025" in text
    assert "This is the worst of those that are: 10 Jan 2026" in text


def test_an_empty_bed_and_a_night_that_has_only_begun_are_no_nights(database, ana, bed):
    store_night(database, bed, "....", final=False)
    with database.transaction() as conn:
        empty = NightSummary(night=NIGHT - timedelta(days=1), recorded_minutes=1440, final=True)
        save_nights(conn, [(bed.id, empty)])
    assert "No night of this span was recorded" in read(ana, f"{DOCTOR}?first=2026-01-01").text


def test_a_bad_span_or_treatment_is_refused_in_words(database, ana):
    refused = [
        ana.get(f"{DOCTOR}?first=2026-01-09&last=2026-01-01"),
        ana.get(f"{DOCTOR}?first=0001-01-01"),
        ana.get(f"{DOCTOR}?last=never"),
        submit(ana, "/beds/bed-1/treatment", began="2062-01-01"),
        submit(ana, "/beds/bed-1/treatment", began="2026-01-01", what="\0"),
    ]
    assert [(r.status_code, 'role="alert"' in r.text) for r in refused] == [(400, True)] * 5
    assert query(database, "SELECT FROM treatments") == []
