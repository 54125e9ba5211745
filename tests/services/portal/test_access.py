"""These walk the table of routes, so a new route is checked as soon as it is added."""

import re
from types import SimpleNamespace

import pytest

from bedside_services.portal.app import ROUTERS
from bedside_services.report.span.rows import sleep_row
from bedside_services.store.beds.contacts import list_contacts
from bedside_services.store.beds.rows import bed_rows
from bedside_services.store.nights.uploads import add_upload
from bedside_services.store.users import accounts as users
from bedside_services.store.users import invitations
from tests.cloud import enrol, query
from tests.nights import made_up_night
from tests.services.portal.households import (
    MORNING,
    NIGHT,
    acknowledged_by,
    add_user,
    raise_alert,
    read,
    send,
    store_night,
    submit,
)

ROUTES = [(*route.methods, route.path) for router in ROUTERS for route in router.routes]
PUBLIC = ("/sign-in", "/ack/", "/invitation/")
PRIVATE = [route for route in ROUTES if not route[1].startswith(PUBLIC)]
OF_A_BED = [route for route in PRIVATE if "{bed_id}" in route[1]]
FORMS = [path for method, path in ROUTES if method == "POST" and not path.startswith("/ack/")]
OF_A_BEDS_ROW = [route for route in OF_A_BED if route[1].count("_id}") > 1]
# Every form of a bed accepts this, so that a refusal can only be for whose bed it is.
SOUND_FORM = {
    "name": "Eva",
    "channel": "sms",
    "address": "+12025550199",
    "level": "2",
    "was": "sms:+12025550143",
    "rule": "trend",
    "enabled": "false",
    "until": "2026-02-01",
    "confirm": "erase",
    "began": "2026-01-01",
    "what": "CPAP",
}


@pytest.fixture
def homes(database):
    """Two households, each with a caregiver and one of everything that a route can name."""

    def home(name):
        bed, _ = enrol(database, f"{name}-bed", name=f"{name} bedroom")
        store_night(database, bed, "..AA")
        alert = raise_alert(database, bed)
        send(database, alert, f"{name} contact")
        user, guest = add_user(database, name, bed.id), add_user(database, f"{name} guest")
        night = made_up_night("..AA", name=f"{name} file")
        with database.transaction() as conn:
            _, token = invitations.invite(conn, bed.id, user)
            invitations.accept(conn, invitations.find_invitation(conn, token), guest)
            ids = {
                "alert_id": alert.id,
                "contact_id": list_contacts(conn, bed.id)[0].id,
                "invitation_id": invitations.invite(conn, bed.id, user)[0],
                "user_id": guest.id,
                "upload_id": add_upload(conn, bed, night, sleep_row(night, 1), [], MORNING),
            }
        return SimpleNamespace(bed=bed, alert=alert, user=user, ids=ids)

    return home("first"), home("second")


def fill(path, home, **other):
    values = {"bed_id": home.bed.id, "night": NIGHT, **home.ids}
    return path.format(**{**values, "suffix": "csv", "token": "unknown", "rollout_id": 1, **other})


def ask(client, method, path):
    files = {"recording": ("night.txt", b"800")} if path.endswith("/uploads") else None
    return submit(client, path, files=files, **SOUND_FORM) if method == "POST" else client.get(path)


def all_rows(database, home):
    with database.transaction() as conn:
        return list(bed_rows(conn, home.bed.id))


def test_every_private_route_sends_a_stranger_to_sign_in(visit, database, homes):
    client = visit()
    for method, path in PRIVATE:
        response = ask(client, method, fill(path, homes[0]))
        assert response.status_code == 303, path
        assert response.headers["location"].startswith("/sign-in"), path
    assert acknowledged_by(database, homes[0].alert) is None


def test_another_households_bed_looks_like_no_bed_at_all(visit, database, homes):
    first, second = homes
    client, owner, before = visit(first.user), visit(second.user), all_rows(database, second)
    for method, path in OF_A_BED:
        refused = ask(client, method, fill(path, second))
        missing = ask(client, method, fill(path, second, bed_id="no-such-bed"))
        assert refused.status_code == missing.status_code == 404, path
        assert refused.text == missing.text, path
        if method == "GET":
            assert owner.get(fill(path, second)).status_code == 200, path
    assert all_rows(database, second) == before


def test_another_households_rows_cannot_be_reached_through_ones_own_bed(visit, database, homes):
    first, second = homes
    client, before = visit(first.user), all_rows(database, second)
    for method, path in OF_A_BEDS_ROW:
        assert ask(client, method, fill(path, first, **second.ids)).status_code == 404, path
    assert all_rows(database, second) == before


@pytest.mark.parametrize(
    "path", [path for path in FORMS if "{bed_id}" in path and "/alerts/" not in path]
)
def test_each_change_is_audited_and_touches_no_other_household(visit, database, homes, path):
    first, second = homes
    before = all_rows(database, second)
    assert ask(visit(first.user), "POST", fill(path, first)).status_code in (200, 303)
    entries = query(database, "SELECT actor, bed_id, details FROM audit_log")
    assert {entry[:2] for entry in entries} == {
        (f"caregiver {first.user.id} (portal)", None if "erase" in path else first.bed.id)
    }
    assert not re.search("first|Eva|CPAP|555|2026", " ".join(entry[2] for entry in entries))
    assert all_rows(database, second) == before


def test_no_page_of_a_bed_speaks_of_another_household(visit, homes):
    client = visit(homes[0].user)
    for path in (path for method, path in OF_A_BED if method == "GET"):
        text = client.get(fill(path, homes[0])).text
        assert not re.search("second[ -](bed|contact|guest|file)", text), path


@pytest.mark.parametrize(
    "path", ["/", "/?q=bed", "/?show=alerts", "/?show=offline", "/alerts", "/alerts?show=waiting"]
)
def test_lists_hold_a_caregivers_own_beds_and_all_of_an_operators(visit, operator, homes, path):
    own, everyone = read(visit(homes[0].user), path), read(operator, path)
    assert "first bedroom" in own.text
    assert "second" not in own.html
    assert "first bedroom" in everyone.text
    assert "second bedroom" in everyone.text


def test_a_revoked_bed_is_refused_at_once(visit, database, homes):
    home = homes[0]
    client = visit(home.user)
    read(client, f"/beds/{home.bed.id}")
    with database.transaction() as conn:
        users.revoke_beds(conn, home.user, [home.bed.id])
    assert client.get(f"/beds/{home.bed.id}").status_code == 404
    assert "No bed has been shared" in read(client, "/").text


def test_a_forged_form_is_refused(visit, database, homes):
    first, second = homes
    client, before = visit(first.user), all_rows(database, first)
    own = {"form_token": read(client, "/").fields["form_token"]}
    others = {"form_token": read(visit(second.user), "/").fields["form_token"]}
    paths = [fill(path, first) for path in FORMS]
    for path in paths:
        forged = [
            client.post(path),
            client.post(path, data=others),
            client.post(path, data=others, files={"recording": ("a.txt", b"800")}),
            client.post(path, data={"form_token": "é"}),
            client.post(path, data=own, headers={"sec-fetch-site": "cross-site"}),
            client.post(path, data=own, headers={"sec-fetch-site": "same-site"}),
        ]
        assert [response.status_code for response in forged] == [403] * 6, path
    assert all_rows(database, first) == before
    for path in sorted(paths, key=lambda path: path == "/sign-out"):
        assert client.post(path, data=own).status_code != 403, path


def test_every_answer_carries_the_security_headers(operator, homes):
    for method, path in [*ROUTES, ("GET", "/no-such-page")]:
        headers = operator.request(method, fill(path, homes[0])).headers
        assert headers["content-security-policy"].startswith("default-src 'none'"), path
        assert "unsafe" not in headers["content-security-policy"]
        assert (headers["cache-control"], headers["referrer-policy"]) == ("no-store", "no-referrer")


@pytest.mark.parametrize(
    "path",
    [
        "/beds/%00",
        "/beds/first-bed/nights/never",
        "/beds/first-bed/nights/9999-12-31",
        "/beds/first-bed/nights/2020-01-01",
        f"/beds/first-bed/nights/{NIGHT}/report.exe",
        "/?page=0",
        "/alerts?page=99999999999999999999",
        "/?show=nothing",
    ],
)
def test_a_malformed_address_is_a_page_not_found(operator, homes, path):
    response = operator.get(path)
    assert response.status_code == 404
    assert "Nothing here" in response.text


def test_erasing_a_bed_erases_who_could_see_it(database, homes):
    query(database, "DELETE FROM beds WHERE id = 'first-bed' RETURNING 1")
    assert query(database, "SELECT bed_id FROM user_beds") == [("second-bed",)] * 2
