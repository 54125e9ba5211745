import pytest

from bedside_services.portal.household.contacts import MOST_CONTACTS, MOST_TRIALS_A_DAY
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact, list_contacts
from tests.cloud import query
from tests.nights import HOSTILE
from tests.pages import Page
from tests.services.portal.households import read, submit

CONTACTS = "/beds/bed-1/contacts"
SECRET_HOOK = "http://nurses.internal/hook/s3cret"


def stored(database):
    with database.transaction() as conn:
        return list_contacts(conn, "bed-1")


def add(client, name="Eva", channel="sms", address="+1 202 555 0143"):
    return submit(client, CONTACTS, name=name, channel=channel, address=address)


def edit(client, contact, **fields):
    path = f"{CONTACTS}/{contact.id}"
    was = read(client, path).fields["was"]
    return submit(client, path, **{"was": was, "name": contact.name, "level": 1, **fields})


@pytest.fixture
def nurses(database, bed):
    """A contact of the operator's, on the operator's own network."""
    route = [parse_address("webhook", SECRET_HOOK), parse_address("sms", "+12025550100")]
    with database.transaction() as conn:
        return add_contact(conn, bed.id, "Nurses", route)


def test_a_new_contact_is_sent_a_trial_whose_outcome_the_page_shows(database, ana):
    assert "no person is sent its alerts" in read(ana, CONTACTS).text
    assert add(ana, HOSTILE, "push", "https://ntfy.sh/my-s3cret").status_code == 303
    [contact] = stored(database)
    assert [(a.target, a.trusted) for a in contact.route] == [("ntfys://ntfy.sh/my-s3cret", False)]
    page = read(ana, CONTACTS)
    assert HOSTILE in page.text
    assert "Trial waiting to be sent" in page.text
    assert "s3cret" not in page.html + read(ana, f"{CONTACTS}/{contact.id}").html
    assert query(database, "UPDATE deliveries SET state = 'failed' RETURNING purpose") == [
        ("trial",)
    ]
    assert "Trial not delivered" in read(ana, CONTACTS).text


@pytest.mark.parametrize(
    ("channel", "address", "cause"),
    [
        ("sms", "555 0143", "not a full phone number"),
        ("mqtt", "bedside/another-bed/alert", "Only the operator"),
        ("pigeon", "x", "Only the operator"),
        ("webhook", "http://127.0.0.1:9/hook", "private network"),
        ("push", "ntfy://localhost:9/topic", "private network"),
        ("push", "syslog://user", "begins with one of"),
    ],
)
def test_an_address_that_will_not_do_is_refused_and_the_form_kept(
    database, ana, channel, address, cause
):
    response = add(ana, "Eva María", channel, address)
    assert response.status_code == 400
    assert cause in Page(response.text).text
    assert 'value="Eva María"' in response.text
    assert stored(database) == query(database, "SELECT FROM deliveries") == []


def test_the_operator_chooses_what_caregivers_may_add(reopen, ana, operator):
    assert add(operator, "Chime", "mqtt", "hall/chime").status_code == 303
    reopen(caregiver_channels="push", allow_private_addresses=True)
    assert add(ana).status_code == 400
    assert add(ana, "Eva", "push", "http://127.0.0.1:9/topic").status_code == 303


def test_an_edit_keeps_the_secret_address_that_was_left_alone(database, ana, nurses):
    changes = {"address-1": "+12025550111", "channel": "email", "address": "a@example.org"}
    assert edit(ana, nurses, name="Ward", level=3, first="on", **changes).status_code == 303
    [contact] = stored(database)
    assert (contact.id, contact.name, contact.level) == (nurses.id, "Ward", 3)
    assert [(a.target, a.trusted) for a in contact.route] == [
        ("a@example.org", False),
        (SECRET_HOOK, True),
        ("+12025550111", False),
    ]


@pytest.mark.parametrize(
    "fields",
    [
        {"address-0": "http://nurses.internal/admin"},  # it does not inherit the operator's trust
        {"remove-0": "on", "remove-1": "on"},
        {"was": "sms:+12025550100", "remove-0": "on"},
        {"level": "soon"},
        {"level": "0"},
        {"name": "a\0b"},
    ],
)
def test_a_bad_or_stale_edit_changes_nothing(database, ana, nurses, fields):
    assert edit(ana, nurses, **fields).status_code == 400
    assert stored(database) == [nurses]


def test_a_removed_contacts_waiting_messages_are_cancelled(database, ana):
    add(ana)
    submit(ana, f"{CONTACTS}/{stored(database)[0].id}/remove")
    assert stored(database) == []
    assert query(database, "SELECT state FROM deliveries") == [("cancelled",)]


def test_trials_and_contacts_are_limited_for_each_bed(database, ana, nurses):
    for _ in range(MOST_TRIALS_A_DAY // len(nurses.route)):
        assert submit(ana, f"{CONTACTS}/{nurses.id}/trial").status_code == 303
    for number in range(MOST_CONTACTS):
        last = add(ana, f"Eva {number}")
        assert last.status_code == 400
    assert f"can have {MOST_CONTACTS} contacts" in last.text
    assert len(stored(database)) == MOST_CONTACTS
    assert len(query(database, "SELECT FROM deliveries")) == MOST_TRIALS_A_DAY
