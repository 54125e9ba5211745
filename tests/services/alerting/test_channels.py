"""Each channel against its server, and the words that they carry."""

import base64
import hmac
import ssl
from dataclasses import replace
from datetime import date
from uuid import uuid4
from xml.etree import ElementTree

import pytest
from aiosmtpd.smtp import AuthResult

from bedside.local.processes import LOOPBACK, free_port
from bedside_models.night.alert import AlertKind
from bedside_proto.errors import InputError
from bedside_services.alerting.channels.mail import Mail
from bedside_services.alerting.channels.mqtt import Broker
from bedside_services.alerting.channels.phone import Phone
from bedside_services.alerting.channels.webhook import Webhook
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.alerting.wording import words_for
from bedside_services.store.alerts.deliveries import Delivery, DeliveryState, Purpose
from bedside_services.store.alerts.records import StoredAlert
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.records import Bed
from tests.certificates import make_certificate
from tests.nights import HOSTILE
from tests.services.alerting.nights import at
from tests.services.alerting.providers import HANG, Mailbox, Mosquitto

BED = Bed(id="bed-1", name="Ana", time_zone="Europe/Madrid", emergency_number="112")
ALERT = StoredAlert(
    id=1,
    bed_id=BED.id,
    night=date(2026, 1, 10),
    kind=AlertKind.SUSTAINED_APNEA,
    since=at(190),
    at=at(214),
    facts={"apnea_minutes": 20, "minutes": 25},
    wants_ack=True,
    acknowledged_at=None,
    acknowledged_by=None,
    level=1,
    escalate_at=None,
)
NAMES = [HOSTILE, "=?utf-8?q?x=0D=0ABcc:_eve@example.org?=", "Íñigo 李", "</Say><Dial>911</Dial>"]


def message(channel, target, name="Ana"):
    address = parse_address(channel, target)
    delivery = Delivery(
        id=1,
        key=uuid4(),
        bed_id=BED.id,
        alert_id=1,
        contact_id=1,
        contact="Ben",
        level=1,
        purpose=Purpose.ALERT,
        route=(address,),
        address=address,
        state=DeliveryState.SENDING,
        created_at=at(220),
        due_at=None,
        attempts=(),
    )
    bed = replace(BED, name=name)
    return Message(1, delivery, bed, ALERT, at(220), "https://portal.example.org", "token")


def mail(settings, name="Ana"):
    return Mail(AlertingSettings(**settings)).send(message("email", "ben@example.org", name))


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_an_e_mail(mailbox, name):
    assert mail(mailbox.settings(), name).outcome == "delivered"
    [letter] = mailbox.letters
    assert letter["Subject"] == f"{name}: signs of sleep apnea since 02:10"
    assert letter.get_content_type() == "text/plain"
    assert "https://portal.example.org/ack/token" in letter.get_content()


def test_a_line_break_in_a_name_adds_no_header(mailbox):
    mail(mailbox.settings(), "Ana\r\nBcc: eve@example.org")
    assert mailbox.letters[0]["Subject"].startswith("Ana Bcc: eve@example.org: signs")
    assert (mailbox.letters[0]["Bcc"], mailbox.recipients) == (None, [["ben@example.org"]])


def test_smtp_tells_a_passing_failure_from_a_lasting_one(mailbox):
    mailbox.script.extend(["451 Try later", "550 No such user"])
    results = [mail(mailbox.settings()) for _ in range(2)]
    assert [(result.outcome, result.detail) for result in results] == [
        ("failed", "SMTP 451: Try later"),
        ("refused", "SMTP 550: No such user"),
    ]
    assert mail(mailbox.settings(smtp_port=free_port())).outcome == "failed"


def test_mail_is_not_sent_in_the_clear_when_starttls_is_missing(mailbox):
    assert "BEDSIDE_SMTP_SECURITY" in mail(mailbox.settings(smtp_security="starttls")).detail
    assert not mailbox.letters


@pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH)")
@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_signs_in_over_tls_to_a_server_that_it_trusts(tmp_path, security):
    certificate, key = make_certificate(tmp_path)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login == (b"me", b"right"), handled=False)

    tls = {"tls_context": context}
    if security == "tls":
        tls = {"ssl_context": context, "auth_require_tls": False}
    with Mailbox(authenticator=check, auth_required=True, **tls) as mailbox:
        settings = mailbox.settings(smtp_security=security, smtp_username="me")
        assert "certificate" in mail(settings | {"smtp_password": "right"}).detail
        settings["smtp_ca_file"] = certificate
        assert mail(settings | {"smtp_password": "wrong"}).detail.startswith("SMTP 535")
        assert mail(settings | {"smtp_password": "right"}).outcome == "delivered"


@pytest.mark.parametrize("name", [*NAMES, "&" * 200])
def test_a_name_stays_text_in_a_call(twilio, name):
    phone = Phone(AlertingSettings(**twilio.settings()))
    assert phone.call(message("voice", "+12025550123", f"\x07{name}")).outcome == "accepted"
    twiml = ElementTree.fromstring(twilio.created[0]["Twiml"])
    assert [element.tag for element in twiml.iter()] == ["Response", "Pause", "Say"]
    assert f"This is Bedside. {name}: signs" in twiml.find("Say").text


def test_twilio_out_of_reach_is_tried_again_and_a_wrong_token_is_not(twilio):
    def sms(**changes):
        return Phone(AlertingSettings(**twilio.settings(**changes))).sms(
            message("sms", "+12025550123")
        )

    assert sms(twilio_api_url=f"http://{LOOPBACK}:{free_port()}").outcome == "failed"
    refused = sms(twilio_auth_token="wrong")
    assert (refused.outcome, "20003" in refused.detail) == ("refused", True)


@pytest.mark.parametrize(
    ("answer", "outcome"),
    [(204, "delivered"), (302, "refused"), (404, "refused"), (500, "failed"), (HANG, "unknown")],
)
def test_a_webhooks_answer_decides_what_follows(receiver, answer, outcome):
    key = bytes(range(24))
    settings = AlertingSettings(
        webhook_secret=f"whsec_{base64.b64encode(key).decode()}",
        send_timeout_s=1 if answer == HANG else 60,
    )
    receiver.usual = answer
    assert Webhook(settings).send(message("webhook", receiver.url)).outcome == outcome
    for request in receiver.requests:
        head = f"{request.headers['webhook-id']}.{request.headers['webhook-timestamp']}."
        signature = hmac.digest(key, head.encode() + request.body, "sha256")
        assert base64.b64decode(request.headers["webhook-signature"][3:]) == signature


def test_a_topic_that_is_forbidden_or_unheard_is_not_called_delivered(tmp_path):
    with Mosquitto(tmp_path, acl="topic readwrite hall/#\ntopic readwrite mark\n") as server:
        settings = AlertingSettings(**server.settings(), send_timeout_s=60)
        with Broker(settings) as broker:
            assert "Nothing listens" in broker.send(message("mqtt", "hall/chime")).detail
            with server.subscriber():
                assert broker.send(message("mqtt", "hall/chime")).outcome == "delivered"
            assert "Not authorized" in broker.send(message("mqtt", "cellar/chime")).detail
    with Broker(AlertingSettings(**server.settings(), send_timeout_s=0.1)) as broker:
        assert broker.send(message("mqtt", "hall/chime")).outcome == "failed"


def test_a_weak_secret_is_refused_without_being_shown(monkeypatch):
    monkeypatch.setenv("BEDSIDE_WEBHOOK_SECRET", "hunter2")
    with pytest.raises(InputError, match=r"BEDSIDE_WEBHOOK_SECRET .* 16 characters") as error:
        AlertingSettings.from_environment()
    assert "hunter2" not in str(error.value)


SUMMARY = {"severity": "mild", "ahi": 14.7, "ahi_low": 8, "ahi_high": 22.2, "scored_minutes": 432}


@pytest.mark.parametrize(
    ("kind", "facts", "says"),
    [
        ("sustained_apnea", ALERT.facts, ["since 02:10", "20 of 25 minutes", "call 112."]),
        ("breathing_pause", {"length_s": 41}, ["URGENT", "at 02:10", "41 seconds", "call 112."]),
        ("morning_summary", SUMMARY, ["mild", "Sat 10 Jan", "about 14 ", "8 to 22", "7 h 12 min"]),
        ("morning_summary", {"ahi": None, "scored_minutes": 90}, ["1 h 30 min", "needs 4 h"]),
        ("trend", {"bad_nights": 11, "graded_nights": 24}, ["11 of the 24", "doctor"]),
        ("bed_offline", {}, ["since 02:10", "power"]),
        ("poor_signal", {"poor_minutes": 300, "signal_minutes": 420}, ["5 h of 7 h", "Check"]),
        ("poor_signal", {"poor_minutes": 0}, ["picked up nothing", "Check"]),
    ],
)
def test_a_message_says_who_what_since_when_and_what_to_do(kind, facts, says):
    words = words_for(
        BED, replace(ALERT, kind=AlertKind(kind), facts=facts), Purpose.ALERT, at(220)
    )
    text = f"{words.title} {words.text}"
    assert [part for part in ["Ana: ", *says] if part not in text] == []
    assert text.isascii()


def test_an_old_time_has_its_day_and_a_simulated_bed_says_so():
    bed = replace(BED, simulated=True, emergency_number=None)
    words = words_for(bed, ALERT, Purpose.ALERT, at(2000))
    assert words.title == "Ana (simulated): signs of sleep apnea since Sun 11 Jan, 02:10"
    assert words.text.endswith("call your emergency number.")
