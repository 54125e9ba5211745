"""A bed that is not watched does not look like one that is."""

from datetime import date

import pytest

from bedside_models.night.alert import AlertKind
from bedside_proto.epoch import to_message
from bedside_services.ingest.intake import take_in
from bedside_services.store.beds.changes import delete_tokens
from tests.cloud import enrol, query
from tests.epochs import epoch
from tests.services.alerting.nights import at, contact, score
from tests.services.portal.households import MORNING, raise_alert, read


@pytest.mark.parametrize(
    ("amiss", "says"),
    [
        (None, "None has been raised"),
        ("contact", "it has no contact"),
        ("rule", "alerts for apnea are turned off"),
        ("token", "token was revoked"),
        ("scoring", "has not scored its minutes"),
        ("alerting", "has not looked at its minutes"),
    ],
)
def test_the_portal_says_why_a_bed_is_not_watched(database, clock, operator, amiss, says):
    bed, _ = enrol(database, rules={"sustained_apnea": {"enabled": amiss != "rule"}})
    if amiss != "contact":
        contact(database, bed, "Ana", "sms:+12025550123")
    score(database, bed, "n" * 10)
    if amiss == "scoring":
        with database.transaction() as conn:
            for index in range(40):
                take_in(
                    conn,
                    bed,
                    [to_message(epoch(index, run="later", run_start=at(10)))],
                    at(11 + index),
                )
    else:
        score(database, bed, "n" * 40, 10)
    with database.transaction() as conn:
        if amiss == "token":
            delete_tokens(conn, bed.id)
        if amiss != "alerting":
            conn.execute("DELETE FROM changed_nights")
        conn.execute("UPDATE beds SET last_seen_at = %s", [at(50)])
    clock.set(at(50))
    page = read(operator, "/beds/bed-1").text
    assert says in page
    assert (
        ("This bed is not watched" in page)
        == ("Not watched" in read(operator, "/").text)
        == bool(amiss)
    )
    assert ("None has been raised" in page) == (amiss in (None, "contact", "rule"))


def test_a_bed_that_is_away_says_until_when(database, operator):
    enrol(database)
    query(database, "UPDATE beds SET away_until = %s RETURNING 1", date(2026, 1, 20))
    page = read(operator, "/beds/bed-1").text
    assert "Watched again from Tue 20 Jan" in page
    assert "not watched" not in page


def test_a_bed_whose_sensor_has_stopped_is_listed_with_those_that_are_offline(database, operator):
    stopped, _ = enrol(database, "stopped")
    enrol(database, "fine")
    query(database, "UPDATE beds SET last_seen_at = %s RETURNING 1", MORNING)
    raise_alert(database, stopped, AlertKind.NOT_WATCHED, facts={"cause": "sensor_silent"})
    links = read(operator, "/?show=offline").links
    assert [link for link in links if link.startswith("/beds/")] == ["/beds/stopped"]
