"""A real alerting process, from verdicts in PostgreSQL to each channel's server on loopback."""

import base64
import hmac
import json
from datetime import timedelta
from xml.etree import ElementTree

import httpx

from bedside.local.processes import LOOPBACK, free_port
from bedside_models.verdict import Pause
from bedside_services.store.alerts.deliveries import find_deliveries, queue_trial
from bedside_services.store.alerts.records import acknowledge_link, find_link
from tests.cloud import query, wait_for
from tests.nights import HOSTILE
from tests.services.alerting.nights import (
    alerts,
    at,
    contact,
    deliveries,
    first_in_state,
    hurry,
    outcomes,
    score,
)
from tests.services.alerting.providers import HANG, SECRET, Mosquitto

PORTAL = "https://portal.example.org"
ANA, BEN = "+12025550123", "+12025550124"


def with_callbacks(twilio, **more):
    port = free_port()
    return twilio.settings(port=port, twilio_callback_url=f"http://{LOOPBACK}:{port}", **more)


def test_an_episode_is_sent_signed_and_then_said_to_be_over(database, bed, clock, serve, receiver):
    contact(database, bed, "Ana", f"webhook:{receiver.url}/hook/s3cret")
    port = free_port()
    service = serve("alerting", webhook_secret=SECRET, public_url=PORTAL, metrics_port=port)
    receiver.script.extend([503, 429])
    score(database, bed, "A" * 10)
    told = hurry(clock, lambda: first_in_state(database, bed, "delivered"), "the alert")
    assert [attempt.detail for attempt in told.attempts] == ["HTTP 503", "HTTP 429", ""]
    assert {request.headers["webhook-id"] for request in receiver.requests} == {str(told.key)}

    request = receiver.requests[-1]
    signed = f"{told.key}.{request.headers['webhook-timestamp']}.".encode() + request.body
    signature = base64.b64encode(hmac.digest(SECRET.encode(), signed, "sha256")).decode()
    assert request.headers["webhook-signature"] == f"v1,{signature}"
    assert request.json["title"] == f"{HOSTILE}: signs of sleep apnea since 23:00"
    assert (request.json["event"], request.json["kind"]) == ("raised", "sustained_apnea")
    assert request.json["url"] == f"{PORTAL}/beds/bed-1/nights/2026-01-10"

    token = request.json["ack_url"].removeprefix(f"{PORTAL}/ack/")
    with database.transaction() as conn:
        assert find_link(conn, token, at(20)).alert.acknowledged_at is None
        assert acknowledge_link(conn, token, at(25 * 60)) is None
        assert acknowledge_link(conn, token[::-1], at(20)) is None
        assert acknowledge_link(conn, token, at(20)).acknowledged_by == "Ana"

    score(database, bed, "n" * 10, 10)
    over = wait_for(lambda: receiver.requests[3:], "the end")[0].json
    assert (over["event"], over["ack_url"]) == ("over", None)
    assert "began at 23:00 had eased by 23:18" in over["text"]

    metrics = httpx.get(f"http://{LOOPBACK}:{port}/metrics", verify=False).text
    assert 'bedside_alerts_total{kind="sustained_apnea",late="false"} 1.0' in metrics
    assert 'bedside_delivery_attempts_total{channel="webhook",outcome="failed"} 2.0' in metrics
    assert service.stop() == 0
    log = service.log.read_text()
    assert not [private for private in ("Ana", "s3cret", token, "apnea", SECRET) if private in log]


def test_twilio_is_retried_and_a_late_63016_falls_back_to_sms(database, bed, clock, serve, twilio):
    contact(database, bed, "Ana", f"whatsapp:{ANA}", f"sms:{ANA}")
    serve("alerting", **with_callbacks(twilio, public_url=PORTAL))
    twilio.script.extend([429, 500])
    score(database, bed, "A" * 10)
    hurry(clock, lambda: first_in_state(database, bed, "accepted"), "WhatsApp")
    [whatsapp] = twilio.created
    assert (whatsapp["To"], whatsapp["ValidityPeriod"]) == (f"whatsapp:{ANA}", "900")

    form = {"MessageSid": whatsapp["sid"], "MessageStatus": "delivered"}
    assert twilio.post(whatsapp["StatusCallback"], form, token="another").status_code == 403
    assert httpx.post(whatsapp["StatusCallback"], data=form, verify=False).status_code == 403
    assert twilio.post(whatsapp["StatusCallback"], {"x": "y" * 40_000}).status_code == 413

    for status in ("undelivered", "undelivered", "sent"):  # twice, and out of order
        twilio.report(whatsapp, status, 63016)
    [sms] = wait_for(lambda: twilio.created[1:], "the SMS")
    assert sms["Body"].startswith(f"{HOSTILE}: signs of sleep apnea since 23:00.\n")
    assert f"{PORTAL}/ack/" in sms["Body"]
    twilio.report(sms, "delivered")
    told = first_in_state(database, bed, "delivered")
    assert outcomes(told) == [
        *[("whatsapp", "failed")] * 2,
        ("whatsapp", "refused"),
        ("sms", "delivered"),
    ]
    assert "BEDSIDE_TWILIO_WHATSAPP_TEMPLATE" in told.attempts[2].detail


def test_without_callbacks_twilio_is_asked_and_a_time_out_is_tried_again(
    database, bed, clock, serve, twilio, mailbox
):
    contact(database, bed, "Ana", f"whatsapp:{ANA}", "email:ana@example.org")
    settings = twilio.settings(twilio_whatsapp_template=twilio.TEMPLATE) | mailbox.settings()
    serve("alerting", send_timeout_s=10, **settings)  # the sends that succeed have no longer
    twilio.script.append(HANG)
    score(database, bed, "A" * 10)
    hurry(clock, lambda: first_in_state(database, bed, "accepted"), "the second try")
    assert json.loads(twilio.created[1]["ContentVariables"])["1"].startswith(HOSTILE)

    twilio.report(twilio.created[1], "undelivered", 63024)
    told = hurry(clock, lambda: first_in_state(database, bed, "delivered"), "the e-mail")
    assert outcomes(told) == [
        ("whatsapp", "unknown"),
        ("whatsapp", "refused"),
        ("email", "delivered"),
    ]
    assert len(mailbox.letters) == 1


def test_an_unanswered_pause_rings_and_then_goes_to_the_next_contact(
    database, bed, clock, serve, twilio
):
    contact(database, bed, "Ana", f"sms:{ANA}", f"voice:{ANA}")
    contact(database, bed, "Ben", f"sms:{BEN}", f"voice:{BEN}")
    contact(database, bed, "Cleo", "sms:+12025550125")
    serve("alerting", **with_callbacks(twilio))
    score(database, bed, "n", pauses={0: Pause(10, 41)})
    [text] = wait_for(lambda: twilio.created, "the SMS")
    assert text["Body"].startswith(f"URGENT. {HOSTILE}: breathing paused at 23:00.")
    assert "at least 41 seconds" in text["Body"]
    assert "call 112." in text["Body"]
    twilio.report(text, "delivered")

    for count in (2, 3, 4):
        clock.set(clock() + timedelta(minutes=2))
        wait_for(lambda count=count: len(twilio.created) == count, "the next step")
    steps = [("Messages", ANA), ("Calls", ANA), ("Messages", BEN), ("Calls", BEN)]
    assert [(made["kind"], made["To"]) for made in twilio.created] == steps
    call = twilio.created[-1]
    said = ElementTree.fromstring(call["Twiml"]).find("Gather/Say")
    assert HOSTILE in said.text
    assert "call 1 1 2." in said.text
    assert len(said) == 0
    assert b"StatusCallbackEvent=initiated" in twilio.requests[-1].body

    assert "<Gather" in twilio.press(call, "2").text
    assert alerts(database, bed)[0].acknowledged_by is None
    assert "Thank you" in twilio.press(call, "1").text
    [alert] = alerts(database, bed)
    assert (alert.acknowledged_by, alert.escalate_at) == ("Ben", None)
    twilio.report(call, "completed")
    assert outcomes(deliveries(database, bed)[3]) == [("voice", "delivered")]


def test_a_trial_on_a_channel_without_settings_names_them(database, bed, clock, serve, receiver):
    phones = [f"{channel}:{ANA}" for channel in ("whatsapp", "sms", "voice")]
    others = ["email:ana@example.org", f"webhook:{receiver.url}", "mqtt:hall/chime"]
    contact(database, bed, "Ana", *phones, *others)
    serve("alerting", twilio_api_url=receiver.url)
    with database.transaction() as conn:
        ids = queue_trial(conn, bed.id, "Ana", clock())
    wait_for(lambda: query(database, "SELECT DISTINCT state FROM deliveries") == [("failed",)])
    with database.transaction() as conn:
        details = [delivery.attempts[0].detail for delivery in find_deliveries(conn, ids)]
    names = ["TWILIO_WHATSAPP_FROM", "TWILIO_FROM", "TWILIO_AUTH_TOKEN", "SMTP_HOST"]
    for detail, name in zip(details, [*names, "WEBHOOK_SECRET", "MQTT_HOST"], strict=True):
        assert f"BEDSIDE_{name}" in detail
    assert not receiver.requests


def test_home_assistant_finds_a_bed_hears_its_alert_and_forgets_it(
    database, bed, clock, serve, tmp_path
):
    def found(broker):
        topics = broker.retained()
        return len(topics) == 14 and topics

    def heard_on(topic):
        return [json.loads(m.payload) for m in heard if m.topic == topic and not m.retain]

    broker = Mosquitto(tmp_path)
    contact(database, bed, "Hall", "mqtt:hall/chime")
    with broker:
        serve("alerting", **broker.settings())
        topics = wait_for(lambda: found(broker), "discovery")
        state = topics.pop("bedside/bed-1/state")
        assert topics.pop("bedside/status") == "online"
        assert (state["watch"], state["cause"]) == ("not_watched", "never_connected")
        assert (state["online"], state["apnea"], state["alert"]) == (False, None, None)
        assert len({config["unique_id"] for config in topics.values()}) == 12
        for topic, config in topics.items():
            assert topic.endswith(f"/{config['unique_id']}/config")
            assert config["unique_id"].replace("-", "_").isidentifier()
            assert {"topic": "bedside/status"} in config["availability"]
            assert config["state_topic"] in ("bedside/bed-1/live", "bedside/bed-1/alert")
            assert config["device"]["name"] == HOSTILE

        with broker.subscriber() as (client, heard):
            score(database, bed, "A" * 10)
            [event] = wait_for(lambda: heard_on("bedside/bed-1/alert"), "the alert")
            discovery = "homeassistant/event/bedside_bed-1_message/config"
            assert event["event_type"] == "sustained_apnea"
            assert event["event_type"] in topics[discovery]["event_types"]
            assert wait_for(lambda: heard_on("hall/chime"))[0]["bed_name"] == HOSTILE
            wait_for(lambda: any(s["alert"] and s["apnea"] for s in heard_on("bedside/bed-1/live")))
            assert not heard_on(discovery)
            client.publish("homeassistant/status", "online")
            wait_for(lambda: heard_on(discovery), "discovery after Home Assistant's start")

    with broker:  # started again, it has forgotten everything
        wait_for(lambda: found(broker), "discovery after the broker's start")
        query(database, "DELETE FROM beds RETURNING id")
        clock.set(clock() + timedelta(minutes=1))
        wait_for(lambda: not query(database, "SELECT 1 FROM mqtt_beds"), "the retraction")
        assert broker.retained() == {"bedside/status": "online"}


def test_home_assistant_shows_no_old_grade_and_learns_when_alerting_dies(
    database, bed, clock, serve, tmp_path
):
    def state(wanted):
        found = broker.retained().get("bedside/bed-1/state")
        return found and wanted(found) and found

    contact(database, bed, "Ana", "email:ana@example.org")
    score(database, bed, "n" * 300)
    query(database, "UPDATE beds SET last_seen_at = %s RETURNING 1", at(300))
    clock.set(at(300))
    with Mosquitto(tmp_path) as broker:
        first, second = (serve("alerting", **broker.settings()) for _ in range(2))
        assert wait_for(lambda: state(lambda s: s["watch"] == "watched"))["cause"] is None
        clock.set(at(13 * 60))
        hurry(clock, lambda: state(lambda s: s["severity"] == "normal"), "the grade")
        clock.set(at(39 * 24 * 60))
        old = wait_for(lambda: state(lambda s: s["severity"] is None))
        assert (old["watch"], old["cause"], old["ahi"]) == ("not_watched", "offline", None)

        with broker.subscriber() as (_, heard):
            first.kill()
            wait_for(
                lambda: (
                    [m.payload for m in heard if m.topic == "bedside/status"][-2:]
                    == [b"offline", b"online"]
                ),
                "the will, and the other replica's word against it",
            )
        second.stop()
        wait_for(lambda: broker.retained()["bedside/status"] == "offline", "the last will")


def test_the_heartbeat_stops_while_minutes_wait_for_scoring(database, bed, clock, serve, receiver):
    service = serve("alerting", heartbeat_url=f"{receiver.url}/s3cret")
    wait_for(lambda: receiver.requests, "a heartbeat")
    score(database, bed, "n")  # which leaves its arrival in scoring's queue
    clock.set(at(20))
    wait_for(lambda: "no heartbeat was sent" in service.log.read_text(), "a missed heartbeat")
    beats = len(receiver.requests)
    query(database, "DELETE FROM arrivals RETURNING 1")
    clock.set(at(22))
    wait_for(lambda: receiver.requests[beats:], "the heartbeat's return")
    assert "s3cret" not in service.log.read_text()
