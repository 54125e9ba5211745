"""Beds with nights and alerts, and people who visit the portal."""

from dataclasses import replace
from datetime import timedelta

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.summary import summarize
from bedside_models.verdict import Verdict
from bedside_proto.epoch import to_message
from bedside_services.rules.calendar import night_of
from bedside_services.store.alerts import deliveries
from bedside_services.store.alerts import records as alerts
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from bedside_services.store.minutes.epochs import add_epochs
from bedside_services.store.minutes.verdicts import ScoredMinute, save_spec, save_verdicts
from bedside_services.store.nights.summaries import save_nights
from bedside_services.store.nights.timelines import load_night
from bedside_services.store.users import accounts as users
from tests.cloud import EVENING
from tests.epochs import epoch
from tests.nights import MINUTES, SPEC, beats_of
from tests.pages import Page

NIGHT = EVENING.date()
MORNING = EVENING + timedelta(hours=10)
PASSWORD = "a few plain words"
SEVERE = "." * 40 + "A" * 200


def add_user(database, login, *beds, operator=False):
    with database.transaction() as conn:
        user = users.add_user(conn, login, operator=operator)
        users.grant_beds(conn, user, beds)
    return user


def store_night(database, bed, pattern, *, start=EVENING, run="run-1", final=True):
    """Epochs, verdicts and a summary, from a character a minute as in `tests.nights`."""
    beats_s, epochs, scored = beats_of(pattern), [], []
    with database.transaction() as conn:
        for index, mark in enumerate(pattern):
            minute = MINUTES[mark]
            made = epoch(
                index,
                run=run,
                run_start=start,
                state=minute.state,
                beats_s=beats_s[beats_s // 60 == index] % 60,
                heart_rate_bpm=minute.heart_rate_bpm,
                breathing_rate_bpm=minute.breathing_rate_bpm,
            )
            epochs.append((made, to_message(made).SerializeToString()))
            verdict = Verdict(minute.probability, minute.apnea)
            scored.append(ScoredMinute(bed, run, made.start, SPEC, verdict))
        add_epochs(conn, {bed.id: epochs}, start)
        save_spec(conn, SPEC)
        save_verdicts(conn, scored, start)
        night = night_of(start, bed.zone)
        summary = summarize(night, load_night(conn, bed, night).timeline, SPEC)
        save_nights(conn, [(bed.id, replace(summary, final=final))])


def raise_alert(database, bed, kind=AlertKind.SUSTAINED_APNEA, *, minute=60, **fields):
    at = EVENING + timedelta(minutes=minute)
    alert = Alert(kind=kind, at=at, since=at - timedelta(minutes=20), **fields)
    with database.transaction() as conn:
        return alerts.add_alert(conn, bed.id, night_of(at, bed.zone), alert)


def send(database, alert, name="Night nurse", address=("sms", "+12025550143")):
    """Queue a message about the alert, and return the path of its link."""
    with database.transaction() as conn:
        contact = add_contact(conn, alert.bed_id, name, [parse_address(*address)])
        purpose = deliveries.Purpose.ALERT
        delivery = deliveries.queue(
            conn, alert.bed_id, contact, contact.route, purpose, alert.at, alert_id=alert.id
        )
        return f"/ack/{alerts.issue_link(conn, delivery, alert.at)}"


def acknowledged_by(database, alert):
    with database.transaction() as conn:
        return alerts.find_alert(conn, alert.id).acknowledged_by


def read(client, path):
    response = client.get(path)
    assert response.status_code == 200, path
    return Page(response.text)


def submit(client, path, *, files=None, **fields):
    """Send a form with the token that a page of the portal would carry."""
    token = read(client, "/sign-in").fields["form_token"]
    return client.post(path, data={"form_token": token, **fields}, files=files)
