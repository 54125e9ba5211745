import csv
import io
import re
from datetime import timedelta

import numpy as np
import pytest

from bedside_models.night.alert import AlertKind
from bedside_models.night.grade import range_of, severity_of
from bedside_models.night.summary import NightSummary
from bedside_services.store.nights.reports import load_report
from bedside_services.store.nights.summaries import save_nights
from tests.cloud import EVENING, enrol, query
from tests.nights import HOSTILE, beats_of
from tests.services.alerting.nights import score
from tests.services.portal.households import (
    MORNING,
    NIGHT,
    SEVERE,
    add_user,
    raise_alert,
    read,
    send,
    store_night,
    submit,
)

NIGHT_PAGE = f"/beds/bed-1/nights/{NIGHT}"


def heard(database, bed, at):
    query(database, "UPDATE beds SET last_seen_at = %s WHERE id = %s RETURNING 1", at, bed.id)


def grade(database, bed, ahi, *, nights_ago=0, final=True):
    summary = NightSummary(
        night=NIGHT - timedelta(days=nights_ago),
        ahi=ahi,
        ahi_low=ahi and max(0, ahi**0.5 - 2) ** 2,
        ahi_high=ahi and (ahi**0.5 + 2) ** 2,
        severity=None if ahi is None else severity_of(ahi),
        recorded_minutes=400,
        signal_minutes=400,
        final=final,
    )
    with database.transaction() as conn:
        save_nights(conn, [(bed.id, summary)])


def listed(client, path):
    return [link[6:] for link in read(client, path).links if link.startswith("/beds/")]


def test_those_who_need_attention_come_first(database, operator):
    order = ["urgent", "alerted", "offline", "severe", "moderate", "ungraded", "mild", "healthy"]
    beds = {id_: enrol(database, id_, name=f"Room {9 - n}")[0] for n, id_ in enumerate(order)}
    for id_, bed in beds.items():
        heard(database, bed, EVENING if id_ == "offline" else MORNING)
        grade(database, bed, 50, nights_ago=1)
        grade(
            database, bed, {"severe": 40, "moderate": 20, "ungraded": None, "mild": 8}.get(id_, 1)
        )
    grade(database, beds["severe"], None, nights_ago=-1, final=False)  # has only just begun
    raise_alert(database, beds["urgent"], AlertKind.BREATHING_PAUSE)
    raise_alert(database, beds["alerted"])
    raise_alert(database, beds["healthy"], minute=-3 * 24 * 60)
    raise_alert(database, beds["healthy"], late=True)
    assert listed(operator, "/") == order
    assert listed(operator, "/?show=alerts") == ["urgent", "alerted"]
    assert listed(operator, "/?show=offline") == ["offline"]
    assert listed(operator, "/?show=apnea") == ["severe", "moderate"]
    assert "All 8 Alert waiting 2 Offline 1 Moderate or worse 2" in read(operator, "/").text


def test_paging_a_search_shows_each_match_once(database, operator):
    for number in range(40):
        enrol(database, f"bed-{number:02}", name="East wing" if number < 30 else "West wing")
    [onward] = [link for link in read(operator, "/?q=EAST").links if "page=2" in link]
    found = listed(operator, "/?q=EAST") + listed(operator, onward)
    assert found == [f"bed-{number:02}" for number in range(30)]
    assert "26 to 30 of 30" in read(operator, onward).text
    assert "No bed matches" in read(operator, "/?q=EAST&page=9").text


def test_a_search_is_taken_literally(database, operator):
    enrol(database, "plain")
    enrol(database, "odd", name="100% _quiet_ o'clock")
    for search in ("%25", "_", "'", "%00odd"):
        assert listed(operator, f"/?q={search}") == ["odd"]


@pytest.mark.parametrize(
    ("pattern", "minutes_later", "silent_min", "words"),
    [
        ("...", 0, 0, "In bed No apnea"),
        ("..A", 0, 0, "Signs of apnea"),
        ("..?", 0, 0, "Moving"),
        (".. ", 0, 0, "No signal The bed is empty"),
        ("..A", 30, 0, "Not recording The gateway is on"),
        ("..A", 30, 30, "Offline Last heard 30 min ago"),
    ],
)
def test_the_live_state_tells_only_of_fresh_minutes(
    database, clock, operator, pattern, minutes_later, silent_min, words
):
    bed, _ = enrol(database)
    store_night(database, bed, pattern, final=False)
    now = EVENING + timedelta(minutes=len(pattern) + minutes_later)
    clock.set(now)
    heard(database, bed, now - timedelta(minutes=silent_min, seconds=1))
    for path in ("/", "/beds/bed-1"):
        assert re.search(words.replace(" ", " ?"), read(operator, path).text)


def test_a_new_bed_says_what_it_lacks(database, operator):
    enrol(database)
    text = read(operator, "/beds/bed-1").text
    assert all(words in text for words in ("Not connected", "None was recorded", "has no contact"))


def test_the_trend_counts_the_graded_among_the_last_thirty_nights(database, operator):
    bed, _ = enrol(database)
    for nights_ago, ahi in {0: 40, 1: None, 5: 20, 29: 2, 30: 70}.items():
        grade(database, bed, ahi, nights_ago=nights_ago)
    text = read(operator, "/beds/bed-1").text
    assert "2 of 3 graded nights were moderate or worse" in text
    assert "about 20 events an hour" in text
    low, high = (round(end) for end in range_of(20, 2, nights=3))
    assert 6 < low < 20 < high < 42  # one night's range
    assert f"likely between {low} and {high}, so it could be mild to severe" in text


def test_a_bed_in_a_rhythm_that_cant_be_read_says_so_and_a_waking_minute_is_no_apnea(
    database, operator
):
    for bed_id, letters in (("uneven", "xxx"), ("reading", "WWW"), ("ill", "SSS")):
        bed, _ = enrol(database, bed_id)
        heard(database, bed, MORNING)
        score(database, bed, letters, start=MORNING - timedelta(minutes=3))
    assert "Heartbeat can't be read" in read(operator, "/beds/uneven").text
    assert "Signs of apnea" not in read(operator, "/beds/reading").text
    assert "Signs of apnea" in read(operator, "/beds/ill").text


def test_a_stored_night_drops_its_empty_ends_and_keeps_beats_and_alerts_in_place(database):
    bed, _ = enrol(database, time_zone="Asia/Tokyo")
    store_night(database, bed, " " * 10 + "..AA")
    store_night(database, bed, "..   ", start=EVENING + timedelta(minutes=20), run="run-2")
    raise_alert(database, bed, minute=13)
    with database.transaction() as conn:
        night = load_report(conn, bed, NIGHT)
        assert load_report(conn, bed, NIGHT + timedelta(days=1)) is None
    assert night.start.isoformat() == "2026-01-11T07:10:00+09:00"
    assert [m.apnea for m in night.minutes] == [False, False, True, True, *[None] * 6, False, False]
    assert [alert.minute for alert in night.alerts] == [3]
    expected_s = np.concatenate([beats_of(" " * 10 + "..AA") - 600, beats_of("..") + 600])
    assert night.beats_s == pytest.approx(expected_s, abs=1e-3)


def test_the_night_page_and_its_downloads_are_the_report(database, operator):
    bed, _ = enrol(database)
    store_night(database, bed, SEVERE)
    page = read(operator, NIGHT_PAGE)
    assert "Signs of severe sleep apnea" in page.text
    assert "slowed and quickened" in page.text
    files = {link[-4:]: operator.get(link) for link in page.links if "/report." in link}
    assert set(files) == {"html", "json", ".csv", ".apn"}
    assert all("attachment" in file.headers["content-disposition"] for file in files.values())
    assert files["json"].json()["severity"] == "severe"


@pytest.mark.parametrize("deleted_min", [30, 240])
def test_a_night_whose_minutes_were_deleted_keeps_its_grade(database, operator, deleted_min):
    bed, _ = enrol(database)
    store_night(database, bed, SEVERE)
    query(database, "DELETE FROM epochs WHERE minute < %s RETURNING 1", deleted_min)
    text = read(operator, NIGHT_PAGE).text
    assert "Severe" in text
    assert "no longer kept" in text
    assert operator.get(f"{NIGHT_PAGE}/report.json").status_code == 404
    assert "Severe" in read(operator, "/beds/bed-1").text


def test_hostile_names_stay_text_and_a_simulated_bed_says_so_on_every_page(database, visit):
    bed, _ = enrol(database, name=HOSTILE, simulated=True)
    store_night(database, bed, "..AA")
    alert = raise_alert(database, bed)
    link = send(database, alert, HOSTILE)
    client = visit(add_user(database, HOSTILE, bed.id))
    submit(client, f"/beds/bed-1/alerts/{alert.id}/acknowledge")
    pages = ["/", "/alerts", "/beds/bed-1", "/beds/bed-1/alerts", link, NIGHT_PAGE]
    for path in [*pages, "/?q=<b>", f"{NIGHT_PAGE}/report.html"]:
        page = read(client, path)
        assert HOSTILE in page.text, path
        assert "b" not in page.tags, path
        assert "Simulated" in page.text, path
    assert "b" not in read(client, '/sign-in?next="><b>').tags | read(client, "/account").tags
    rows = list(csv.reader(io.StringIO(client.get(f"{NIGHT_PAGE}/report.csv").text)))
    assert rows[1][0] == HOSTILE


def test_beds_that_are_alike_are_listed_by_their_numbers(database, operator):
    for number in (10, 9, 100):
        enrol(database, str(number), name=f"Room {number}")
    assert listed(operator, "/") == ["9", "10", "100"]
