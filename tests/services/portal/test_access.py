"""These walk the table of routes, so a new route is checked as soon as it is added."""

from types import SimpleNamespace

import pytest

from bedside_services.portal.app import ROUTERS
from bedside_services.store.users import accounts as users
from tests.cloud import enrol, query
from tests.services.portal.households import (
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
PUBLIC = ("/sign-in", "/ack/")
PRIVATE = [route for route in ROUTES if not route[1].startswith(PUBLIC)]
OF_A_BED = [route for route in PRIVATE if "{bed_id}" in route[1]]
FORMS = [path for method, path in ROUTES if method == "POST" and not path.startswith("/ack/")]


@pytest.fixture
def homes(database):
    """Two households, each with a caregiver, a night and an alert."""

    def home(name):
        bed, _ = enrol(database, f"{name}-bed", name=f"{name} bedroom")
        store_night(database, bed, "..AA")
        alert = raise_alert(database, bed)
        send(database, alert, f"{name} contact")
        return SimpleNamespace(bed=bed, alert=alert, user=add_user(database, name, bed.id))

    return home("first"), home("second")


def fill(path, home, **other):
    values = {"bed_id": home.bed.id, "alert_id": home.alert.id, "night": NIGHT}
    return path.format(**{**values, "suffix": "csv", "token": "unknown", "rollout_id": 1, **other})


def ask(client, method, path):
    return submit(client, path) if method == "POST" else client.get(path)


def test_every_private_route_sends_a_stranger_to_sign_in(visit, database, homes):
    client = visit()
    for method, path in PRIVATE:
        response = ask(client, method, fill(path, homes[0]))
        assert response.status_code == 303, path
        assert response.headers["location"].startswith("/sign-in"), path
    assert acknowledged_by(database, homes[0].alert) is None


@pytest.mark.parametrize(("method", "path"), OF_A_BED)
def test_another_households_bed_looks_like_no_bed_at_all(visit, database, homes, method, path):
    first, second = homes
    client = visit(first.user)
    refused = ask(client, method, fill(path, second))
    missing = ask(client, method, fill(path, second, bed_id="no-such-bed"))
    assert refused.status_code == missing.status_code == 404
    assert refused.text == missing.text
    assert acknowledged_by(database, second.alert) is None
    assert ask(visit(second.user), method, fill(path, second)).status_code in (200, 303)


def test_another_households_alert_cannot_be_acknowledged_through_ones_own_bed(
    visit, database, homes
):
    first, second = homes
    path = f"/beds/{first.bed.id}/alerts/{second.alert.id}/acknowledge"
    assert submit(visit(first.user), path).status_code == 404
    assert acknowledged_by(database, second.alert) is None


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


@pytest.mark.parametrize("path", FORMS)
def test_a_forged_form_is_refused(visit, database, homes, path):
    first, second = homes
    client, path = visit(first.user), fill(path, first)
    own = read(client, "/").fields["form_token"]
    others = read(visit(second.user), "/").fields["form_token"]
    forged = [
        client.post(path),
        client.post(path, data={"form_token": others}),
        client.post(path, data={"form_token": "é"}),
        client.post(path, data={"form_token": own}, headers={"sec-fetch-site": "cross-site"}),
        client.post(path, data={"form_token": own}, headers={"sec-fetch-site": "same-site"}),
    ]
    assert [response.status_code for response in forged] == [403] * 5
    assert acknowledged_by(database, first.alert) is None
    assert client.post(path, data={"form_token": own}).status_code != 403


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
    assert query(database, "SELECT bed_id FROM user_beds") == [("second-bed",)]
