"""Who is told, and what follows when a message fails or nobody answers, a step at a time."""

from datetime import timedelta

import pytest

from bedside_models.verdict import Pause
from bedside_services.alerting.channels.result import Result
from bedside_services.alerting.outcomes import settle
from bedside_services.alerting.retries import MAX_TRIES
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.alerts.outbox import begin_attempt, claim_due
from bedside_services.store.alerts.records import acknowledge
from bedside_services.store.beds.addresses import Channel
from bedside_services.store.beds.contacts import remove_contact
from tests.services.alerting.nights import (
    alerts,
    at,
    contact,
    deliveries,
    outcomes,
    queued,
    score,
)

SMS, VOICE, EMAIL = "sms:+12025550123", "voice:+12025550123", "email:ana@example.org"


def attempt(database, channel, outcome, minute=20, provider_id=None):
    """Claim what is due on a channel, and give it an outcome. Returns the attempt's id."""
    with database.transaction() as conn:
        delivery = claim_due(conn, Channel(channel), [], at(minute))
        attempt_id = begin_attempt(conn, delivery, 60, at(minute))
    report(database, attempt_id, outcome, minute, provider_id)
    return attempt_id


def report(database, attempt_id, outcome, minute=20, provider_id=None):
    with database.transaction() as conn:
        settle(conn, attempt_id, Result(outcome, provider_id=provider_id), at(minute))


def test_a_prolonged_episode_escalates_until_it_is_over(database, bed, run_at):
    contact(database, bed, "Ana", SMS, VOICE)
    contact(database, bed, "Ben", EMAIL, VOICE)
    steps = []
    for first, letters in (
        (0, "A" * 10),
        (10, "A" * 29),
        (39, "A"),
        (40, "A" * 10),
        (50, "n" * 10),
    ):
        score(database, bed, letters, first)
        run_at(first + len(letters))
        steps.append(queued(database, bed)[sum(map(len, steps)) :])
    run_at(90)
    assert steps == [
        [("Ana", "alert", "sms")],
        [],
        [("Ana", "call", "voice")],
        [("Ben", "alert", "email")],
        [("Ana", "over", "sms"), ("Ben", "over", "email")],
    ]
    assert len(queued(database, bed)) == 5


def test_an_acknowledged_alert_goes_no_further_and_the_first_answer_stands(database, bed, run_at):
    contact(database, bed, "Ana", SMS, VOICE)
    score(database, bed, "A" * 10)
    run_at(10)
    attempt(database, "sms", Outcome.FAILED)
    with database.transaction() as conn:
        acknowledge(conn, alerts(database, bed)[0].id, "Ana", at(20))
        assert (
            acknowledge(conn, alerts(database, bed)[0].id, "Ben", at(21)).acknowledged_by == "Ana"
        )
    score(database, bed, "A" * 50, 10)
    run_at(60)
    assert [delivery.state for delivery in deliveries(database, bed)] == ["cancelled"]


def test_a_contact_out_of_reach_is_tried_for_hours_while_the_next_is_told(database, bed, run_at):
    contact(database, bed, "Ana", SMS, EMAIL)
    contact(database, bed, "Ben", VOICE)
    score(database, bed, "A" * 10)
    run_at(10)
    waits_s, minute = [], 10
    attempt(database, "sms", Outcome.FAILED, minute)
    while (told := deliveries(database, bed)[0]).due_at:
        waits_s.append(round((told.due_at - at(minute)).total_seconds()))
        minute = (told.due_at - at(0)) / timedelta(minutes=1)
        outcome = Outcome.REFUSED if told.address.channel == "email" else Outcome.FAILED
        assert len(queued(database, bed)) == (1 if len(waits_s) <= 3 else 2)
        attempt(database, told.address.channel, outcome, minute)
    assert waits_s[:6] == [5, 10, 0, 20, 40, 80]
    assert (told.state, len(told.attempts)) == ("failed", MAX_TRIES + 1)
    assert sum(waits_s) > 2 * 3600


def test_a_phone_that_is_not_answered_rings_twice(database, bed, run_at):
    contact(database, bed, "Ana", VOICE)
    score(database, bed, "A" * 10)
    run_at(10)
    for minute in (20, 21):
        attempt(database, "voice", Outcome.FAILED, minute, provider_id=f"CA{minute}")
    assert deliveries(database, bed)[0].state == "failed"


@pytest.mark.parametrize("first", [Outcome.UNKNOWN, Outcome.FAILED])
def test_a_callback_after_a_lost_answer_calls_off_the_second_message(database, bed, run_at, first):
    contact(database, bed, "Ana", SMS)
    score(database, bed, "A" * 10)
    run_at(10)
    attempt_id = attempt(database, "sms", first)
    report(database, attempt_id, Outcome.DELIVERED, provider_id="SM1")
    report(database, attempt_id, Outcome.ACCEPTED, provider_id="SM1")
    [told] = deliveries(database, bed)
    assert (told.state, told.due_at, outcomes(told)) == ("delivered", None, [("sms", "delivered")])


def test_a_removed_contact_gets_no_fall_back(database, bed, run_at):
    contact(database, bed, "Ana", SMS, VOICE)
    score(database, bed, "A" * 10)
    run_at(10)
    attempt_id = attempt(database, "sms", Outcome.ACCEPTED, provider_id="SM1")
    with database.transaction() as conn:
        remove_contact(conn, bed.id, "Ana")
    report(database, attempt_id, Outcome.REFUSED, provider_id="SM1")
    assert deliveries(database, bed)[0].state == "cancelled"


def test_an_urgent_message_goes_before_older_ones(database, bed, run_at):
    contact(database, bed, "Ana", SMS)
    score(database, bed, "A" * 10)
    run_at(10)
    score(database, bed, "A", 10, pauses={10: Pause(0, 40)})
    run_at(11)
    with database.transaction() as conn:
        assert claim_due(conn, Channel.SMS, [], at(11)).alert_id == alerts(database, bed)[1].id
