"""The push channel, and the guard on caregivers' addresses. Nothing is dialled off loopback."""

import socket
from dataclasses import replace

import pytest

from bedside.local.processes import LOOPBACK, free_port
from bedside_models.night.alert import AlertKind
from bedside_models.verdict import Pause
from bedside_proto.errors import InputError
from bedside_services.alerting.channels.push import Push
from bedside_services.alerting.channels.webhook import Webhook
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.runtime.address_policy import AddressPolicy, is_public
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from tests.cloud import wait_for
from tests.services.alerting.nights import contact, deliveries, hurry, score
from tests.services.alerting.providers import SECRET
from tests.services.alerting.test_channels import ALERT, NAMES, message

SETTINGS = AlertingSettings(send_timeout_s=60, webhook_secret=SECRET)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_and_a_waking_alert_carries_its_link(ntfy, name):
    assert Push(SETTINGS).send(message("push", ntfy.address(), name)).outcome == "delivered"
    [pushed] = ntfy.messages
    assert pushed["title"] == f"{name}: signs of sleep apnea since 02:10"
    assert (pushed["priority"], pushed["click"]) == (4, "https://portal.example.org/ack/token")
    assert pushed["click"] in pushed["message"]
    assert not {"x-markdown", "x-icon"} & set(ntfy.requests[0].headers)


def test_a_name_stays_text_in_a_service_that_reads_html(receiver):
    address = f"{receiver.url.replace('http', 'json')}?format=html"
    assert Push(SETTINGS).send(message("push", address, "<b>Ana</b>")).outcome == "delivered"
    assert receiver.requests[0].json["message"].startswith("&lt;b&gt;Ana&lt;/b&gt;")


def test_an_urgent_alert_has_the_highest_priority_whatever_the_address_says(ntfy):
    pause = replace(ALERT, kind=AlertKind.BREATHING_PAUSE, facts={"length_s": 41})
    Push(SETTINGS).send(replace(message("push", f"{ntfy.address()}?priority=low"), alert=pause))
    Push(SETTINGS).send(replace(message("push", ntfy.address()), alert=None))
    assert [pushed["priority"] for pushed in ntfy.messages] == [5, 3]


def test_a_failure_is_told_apart_and_names_no_secret(ntfy, caplog):
    ntfy.script.extend([429, 403, 302])
    addresses = [ntfy.address("s3cret")] * 3 + [f"ntfy://{LOOPBACK}:{free_port()}/s3cret", "no://x"]
    results = [Push(SETTINGS).send(message("push", address)) for address in addresses]
    assert [r.outcome for r in results] == ["failed", "refused", "refused", "failed", "refused"]
    assert "s3cret" not in caplog.text + str(results)


@pytest.mark.parametrize(
    ("typed", "stored", "shown"),
    [
        ("https://ntfy.sh/s3cret", "ntfys://ntfy.sh/s3cret", "ntfys://ntfy.sh/…"),
        ("ntfy.sh/s3cret", "ntfys://ntfy.sh/s3cret", "ntfys://ntfy.sh/…"),
        ("ntfy://s3cret", "ntfy://s3cret", "ntfy://…"),
        ("http://me:s3cret@nas:81/s3cret", "ntfy://me:s3cret@nas:81/s3cret", "ntfy://nas:81/…"),
        ("tgram://12:s3cret/34", "tgram://12:s3cret/34", "tgram://…"),
    ],
)
def test_a_push_address_is_shown_without_its_secrets(typed, stored, shown):
    address = parse_address("push", typed)
    assert (address.target, address.shown) == (stored, shown)


@pytest.mark.parametrize(
    ("target", "says"),
    [
        ("topic", "is a URL"),
        ("https://ntfy.sh/", "one topic"),
        ("ntfy://ntfy.example.org/topic", "unencrypted"),
        ("dbus://session", "begins with one of"),
        ("json://example.org/hook", "begins with one of"),
        ("ntfys://ntfy.example.org/topic?attach=x", "takes only"),
        (f"ntfy://{LOOPBACK}/topic", "private network"),
        ("gotifys://gotify.svc/token", "private network"),
    ],
)
def test_a_caregivers_address_is_refused_with_its_cause(target, says):
    with pytest.raises(InputError, match=says):
        AddressPolicy().check_address(parse_address("push", target, trusted=False))


def test_only_global_addresses_are_public():
    private = "127.0.0.1 10.1.2.3 100.64.0.1 169.254.1.1 0.0.0.0 224.0.0.1 ::1 fd00::1 fe80::1"
    wrapped = "::ffff:10.1.2.3 64:ff9b::a01:203 2002:a01:203::1 name"
    assert [ip for ip in f"{private} {wrapped}".split() if is_public(ip)] == []
    assert all(map(is_public, ["8.8.8.8", "2001:4860::1", "::ffff:8.8.8.8"]))


@pytest.mark.parametrize(("channel", "sender"), [("push", Push), ("webhook", Webhook)])
def test_a_public_name_that_leads_inside_is_never_connected_to(monkeypatch, channel, sender):
    resolve = socket.getaddrinfo
    monkeypatch.setattr(
        socket, "getaddrinfo", lambda _, *rest, **more: resolve(LOOPBACK, *rest, **more)
    )
    with socket.create_server((LOOPBACK, 0)) as inside:
        inside.setblocking(False)
        target = f"https://hook.example.org:{inside.getsockname()[1]}/topic"
        settings = AlertingSettings(send_timeout_s=0.2, webhook_secret=SECRET)

        def send(trusted):
            with settings.guarding(parse_address(channel, target, trusted=trusted)):
                sender(settings).send(message(channel, target))

        with pytest.raises(InputError, match="private network"):
            send(trusted=False)
        with pytest.raises(BlockingIOError):
            inside.accept()
        send(trusted=True)
        inside.settimeout(60)
        inside.accept()[0].close()


def test_the_service_retries_a_push_and_refuses_a_caregivers_private_one(
    database, bed, clock, serve, ntfy
):
    contact(database, bed, "Ana", f"push:{ntfy.address('ana')}")
    with database.transaction() as conn:
        entered = parse_address("push", ntfy.address("ben"), trusted=False)
        add_contact(conn, bed.id, "Ben", [entered], level=1)
    service = serve("alerting")
    ntfy.script.append(500)
    score(database, bed, "A" * 10)
    hurry(clock, lambda: ntfy.messages, "the second try")
    wait_for(lambda: [d.state for d in deliveries(database, bed)] == ["delivered", "failed"])
    assert {request.json["topic"] for request in ntfy.requests} == {"ana"}
    assert "private network" in deliveries(database, bed)[1].attempts[0].detail
    service.stop()

    serve("alerting", allow_private_addresses=True)
    score(database, bed, "n", 10, pauses={10: Pause(0, 40)})
    wait_for(lambda: any(pushed["topic"] == "ben" for pushed in ntfy.messages), "the allowed push")
