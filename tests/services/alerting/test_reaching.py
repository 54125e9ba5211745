"""Reached means that a person was reached."""

import re
from pathlib import Path

from bedside_services.alerting.channels.phone import from_status
from bedside_services.alerting.channels.result import Result
from bedside_services.store.alerts.deliveries import Outcome
from tests.services.alerting.household import (
    DAY,
    DELIVERED,
    EMAIL,
    HOUR,
    MORNING,
    SMS,
    VOICE,
    accepted,
)

WHATSAPP = "whatsapp:+12025550123"
REFUSED = Result(Outcome.REFUSED)


def calls_end_as(home, status):
    home.answer = lambda m: accepted() if m.delivery.address.channel == "voice" else DELIVERED
    home.check = lambda attempt: from_status(status, None, attempt.provider_id)


def channels(sent):
    return [(s.minute, s.delivery.address.channel) for s in sent]


def test_a_waking_message_that_stays_unconfirmed_goes_on_to_the_next_address_and_contact(home):
    home.add("A" * 30, [(WHATSAPP, SMS, VOICE), (EMAIL,)])
    home.answer = lambda m: DELIVERED if m.delivery.contact == "Ben" else accepted()
    steps = [(10, "whatsapp"), (13, "sms"), (16, "voice"), (19, "email")]
    assert channels(home.play(30, step=1)) == steps


def test_a_notice_by_sms_is_not_repeated_for_lack_of_a_receipt_but_one_by_whatsapp_is(home):
    home.add_offline([(WHATSAPP, SMS, EMAIL)])
    home.answer = lambda _: accepted()
    assert channels(home.play(14 * HOUR, step=60)) == [
        (MORNING, "whatsapp"),
        (MORNING + HOUR, "sms"),
    ]


def test_a_voicemail_has_reached_nobody(home):
    home.add("A" * 30, [(VOICE,), (EMAIL,)])
    calls_end_as(home, "completed")
    assert [channel for _, channel in channels(home.play(20, step=1))] == ["voice"] * 2 + ["email"]


def test_an_unanswered_round_is_repeated_while_the_episode_lasts_and_within_a_limit(home):
    home.add("A" * 480, [(SMS, VOICE)])
    calls_end_as(home, "no-answer")
    sent = home.play(480)
    texts = [s.minute for s in sent if not s.rang]
    assert (len(texts), len(sent) - len(texts)) == (5, 10)
    assert texts[-1] > 4 * HOUR


def test_a_contact_is_rung_twelve_times_a_night_and_then_only_for_a_new_urgent_alert(home):
    home.add(("A" * 100 + "n" * 45) * 4, [(VOICE,)], pauses={570: 40})
    calls_end_as(home, "no-answer")
    assert len(home.play(565)) == 12
    assert len(home.play(600)) == 1


def test_a_call_whose_answer_is_lost_counts_as_a_ring(home):
    home.add("A" * 30, [(VOICE,)])
    home.answer = lambda _: Result(Outcome.UNKNOWN)
    assert channels(home.play(30, step=1)) == [(10, "voice"), (11, "voice")]


def test_a_text_whose_answer_is_lost_is_sent_twice_at_most(home):
    home.add("A" * 30)
    home.answer = lambda _: Result(Outcome.UNKNOWN)
    assert len(home.play(30, step=1)) == 2


def test_an_undelivered_notice_goes_to_the_next_level(home):
    home.add_offline([(SMS,), (EMAIL,)])
    home.answer = lambda m: REFUSED if m.delivery.contact == "Ana" else DELIVERED
    assert channels(home.play(3 * DAY, step=180)) == [(MORNING, "sms"), (MORNING, "email")]


def test_a_notice_that_reached_nobody_is_repeated_each_day_until_it_does(home):
    home.add_offline()
    home.answer = lambda _: REFUSED if home.minute < 2 * DAY else DELIVERED
    assert [s.minute for s in home.play(5 * DAY, step=180)] == [MORNING + n * DAY for n in range(3)]


def test_someone_who_has_only_a_phone_is_rung_by_day_about_a_fault(home):
    home.add_offline([(VOICE,)])
    calls_end_as(home, "completed")
    assert channels(home.play(2 * DAY, step=180)) == [(MORNING, "voice")]


def test_the_manuals_whatsapp_template_meets_twilios_rules():
    manual = Path(__file__).parents[3] / "docs" / "alert-channels.md"
    [template] = re.findall(r"```\n([^`]*\{\{1\}\}[^`]*)\n```", manual.read_text())
    assert re.findall(r"\{\{(\d)\}\}", template) == ["1", "2", "3"]
    around = [re.findall(r"[A-Za-z]+", text) for text in re.split(r"\{\{\d\}\}", template)]
    assert all(around)  # words before, between and after the variables
    assert sum(map(len, around)) >= 2 * 3 + 1
    assert "\n" not in template
