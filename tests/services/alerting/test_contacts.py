import pytest

from bedside_proto.errors import InputError
from bedside_services.store.alerts.deliveries import find_deliveries, queue_trial
from bedside_services.store.beds.addresses import Address, Channel, parse_address
from bedside_services.store.beds.contacts import (
    add_contact,
    edit_contact,
    list_contacts,
    remove_contact,
)
from tests.cloud import EVENING, enrol
from tests.services.alerting.nights import contact, deliveries, score

SMS = Address(Channel.SMS, "+12025550123")
EMAIL = Address(Channel.EMAIL, "ana@example.org")


@pytest.mark.parametrize(
    ("channel", "target", "says"),
    [
        ("pigeon", "x", "no channel 'pigeon'"),
        ("sms", "2025550123", "country code"),
        ("voice", "112", "country code"),
        ("voice", "+44 (0)20 7946 0000", "from abroad"),
        ("whatsapp", "+1202555012\u0663", "country code"),
        ("email", "ana@example.org\r\nBcc: eve@example.org", "not an e-mail address"),
        ("email", "ana@example.org, eve@example.org", "not an e-mail address"),
        ("mqtt", "home/#", "not an MQTT topic"),
        ("mqtt", "$SYS/x", "not an MQTT topic"),
        ("webhook", "ftp://example.org/", "is a URL"),
        ("webhook", "https://example.org:port/", "is a URL"),
        ("webhook", "http://example.org/hook", "unencrypted"),
    ],
)
def test_a_bad_address_is_refused_with_its_cause(channel, target, says):
    with pytest.raises(InputError, match=says):
        parse_address(channel, target)


def test_a_phone_number_may_be_typed_with_spaces_and_dashes():
    assert parse_address("sms", " +1 (202) 555-0123") == SMS


def test_a_webhook_is_shown_without_its_secrets():
    address = parse_address("webhook", "https://me:secret@example.org:8443/hook/secret?k=secret")
    assert address.shown == "https://example.org:8443/…"


def test_contacts_are_listed_in_the_order_of_escalation(database):
    enrol(database)
    with database.transaction() as conn:
        add_contact(conn, "bed-1", "Ana", [SMS, EMAIL])
        add_contact(conn, "bed-1", "Ben", [EMAIL])
        add_contact(conn, "bed-1", "Cleo", [SMS], level=1)
        listed = [(c.name, c.level, c.route) for c in list_contacts(conn, "bed-1")]
    assert listed == [("Ana", 1, (SMS, EMAIL)), ("Cleo", 1, (SMS,)), ("Ben", 2, (EMAIL,))]


def test_a_bad_contact_is_refused_with_its_cause(database):
    enrol(database)
    with database.transaction() as conn:
        add_contact(conn, "bed-1", "Ana", [SMS])
        for bed_id, name, route, says in [
            ("bed-1", "Ana", [SMS], "already has a contact"),
            ("bed-2", "Ben", [SMS], "no bed 'bed-2'"),
            ("bed-1", " ", [SMS], "name is 1-200"),
            ("bed-1", "Ben", [], "1-10 addresses"),
            ("bed-1", "Ben", [Address(Channel.VOICE, "911")], "full phone number"),
        ]:
            with pytest.raises(InputError, match=says):
                add_contact(conn, bed_id, name, route)
        with pytest.raises(InputError, match=r"no contact 'Ben'\. It has 'Ana'"):
            remove_contact(conn, "bed-1", "Ben")


def test_removing_a_contact_cancels_what_waits_for_it(database):
    enrol(database)
    with database.transaction() as conn:
        add_contact(conn, "bed-1", "Ana", [SMS, EMAIL])
        trials = queue_trial(conn, "bed-1", "Ana", EVENING)
        remove_contact(conn, "bed-1", "Ana")
        assert [d.state for d in find_deliveries(conn, trials)] == ["cancelled", "cancelled"]
        assert list_contacts(conn, "bed-1") == []


def test_an_edit_keeps_the_level_and_sends_what_waits_to_the_new_number(database, bed, run_at):
    ana = contact(database, bed, "Ana", "sms:+12025550123")
    contact(database, bed, "Ben", "sms:+12025550124")
    score(database, bed, "A" * 10)
    run_at(10)
    with database.transaction() as conn:
        edit_contact(conn, ana, route=[EMAIL])
        with pytest.raises(InputError, match="already has a contact 'Ben'"):
            edit_contact(conn, ana, name="Ben")
        assert [(c.name, c.level) for c in list_contacts(conn, bed.id)] == [("Ana", 1), ("Ben", 2)]
    assert [(d.address, d.route) for d in deliveries(database, bed)] == [(EMAIL, (EMAIL,))]
