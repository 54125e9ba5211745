from datetime import timedelta

import pytest

from bedside_models.night.alert import AlertKind
from bedside_services.store.alerts.records import LINK_LIFE
from tests.cloud import enrol, query
from tests.services.portal.households import (
    MORNING,
    acknowledged_by,
    raise_alert,
    read,
    send,
    submit,
)


@pytest.fixture
def bed(database):
    return enrol(database, time_zone="Europe/Madrid", emergency_number="112")[0]


def test_acknowledging_records_who_and_takes_the_alert_off_the_waiting_list(
    database, operator, bed
):
    alert = raise_alert(database, bed, facts={"apnea_minutes": 18, "minutes": 20})
    page = read(operator, "/alerts?show=waiting")
    assert "Signs of apnea in 18 of 20 minutes, from 23:40" in page.text
    response = submit(operator, f"/beds/bed-1/alerts/{alert.id}/acknowledge", **page.fields)
    assert response.headers["location"].startswith("/alerts?show=waiting")
    assert "Sustained" not in read(operator, "/alerts?show=waiting").text
    assert "Acknowledged by operator at 09:00" in read(operator, "/alerts").text


def test_an_alert_shows_what_became_of_each_message_without_a_webhooks_secret(
    database, operator, bed
):
    alert = raise_alert(database, bed)
    send(database, alert, "Hub", ("webhook", "https://user:secret@example.org/secret"))
    query(database, "UPDATE deliveries SET state = 'failed' RETURNING 1")
    query(
        database,
        """INSERT INTO attempts (delivery_id, channel, address, at, outcome, detail)
        SELECT id, channel, address, created_at, 'refused', 'HTTP 404' FROM deliveries
        RETURNING 1""",
    )
    send(database, alert, "Night nurse")
    page = read(operator, "/alerts")
    assert "Webhook to Hub: not delivered" in page.text
    assert "refused (HTTP 404)" in page.text
    assert "SMS to Night nurse: waiting to be sent" in page.text
    assert "secret" not in page.html


def test_only_an_alert_that_woke_someone_has_a_button(database, operator, bed):
    for minute, kind in enumerate(AlertKind):
        raise_alert(database, bed, kind, minute=minute)
    raise_alert(database, bed, minute=100, late=True)
    text = read(operator, "/beds/bed-1/alerts").text
    assert text.count("Acknowledge") == 2
    assert "nobody was woken" in text


def test_a_long_list_of_alerts_is_paged(database, operator, bed):
    for minute in range(30):
        raise_alert(database, bed, minute=minute)
    counts = [read(operator, f"/alerts?page={page}").text.count("Sustained") for page in (1, 2, 3)]
    assert counts == [25, 5, 0]


def test_a_messages_link_is_safe_to_preview_and_needs_no_sign_in(database, visit, bed):
    alert = raise_alert(database, bed, AlertKind.BREATHING_PAUSE, facts={"length_s": 41})
    link, client = send(database, alert), visit()
    client.head(link)
    page = read(client, link)
    assert "41 seconds" in page.text
    assert "tel:112" in page.links
    assert acknowledged_by(database, alert) is None
    assert "Acknowledged by Night nurse" in read(client, client.post(link).headers["location"]).text
    assert client.get("/beds/bed-1").status_code == 303


def test_the_first_to_acknowledge_stands(database, operator, visit, bed):
    alert = raise_alert(database, bed)
    visit().post(send(database, alert))
    assert submit(operator, f"/beds/bed-1/alerts/{alert.id}/acknowledge").status_code == 303
    assert acknowledged_by(database, alert) == "Night nurse"


def test_an_expired_or_unknown_link_tells_nothing_and_does_nothing(database, visit, clock, bed):
    alert = raise_alert(database, bed)
    link, client = send(database, alert), visit()
    clock.set(alert.at + LINK_LIFE + timedelta(minutes=1))
    answers = [ask(path) for ask in (client.get, client.post) for path in (link, "/ack/guess")]
    assert {answer.status_code for answer in answers} == {410}
    assert len({answer.text for answer in answers}) == 1
    assert acknowledged_by(database, alert) is None


def test_an_episode_that_ended_in_a_gap_is_not_said_to_have_eased(database, operator, bed):
    raise_alert(database, bed, over_at=MORNING, facts={"lapsed": 1})
    text = read(operator, "/alerts").text
    assert "The signal was lost" in text
    assert "had eased" not in text


def test_an_alert_says_that_it_went_on_and_a_summary_that_there_were_pauses(
    database, operator, bed
):
    raise_alert(database, bed, prolonged=True)
    raise_alert(database, bed, AlertKind.MORNING_SUMMARY, facts={"long_pauses": 2})
    text = read(operator, "/alerts").text
    assert "has not been seen to ease" in text
    assert "also felt 2 long pauses in breathing" in text
