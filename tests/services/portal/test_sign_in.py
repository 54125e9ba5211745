from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from bedside_services.portal import passwords
from bedside_services.portal.links import demo_link, sign_in_link
from bedside_services.store.users import accounts as users
from tests.cloud import query
from tests.pages import Page
from tests.services.portal.households import MORNING, PASSWORD, add_user, read, submit

NEW = "some other long words"
HOUR = timedelta(hours=1)


def sign_in(client, password=PASSWORD, login="carer", **fields):
    return submit(client, "/sign-in", login=login, password=password, **fields)


def is_signed_in(client):
    return client.get("/").status_code == 200


def link_for(database, user, life=HOUR):
    with database.transaction() as conn:
        return sign_in_link(conn, user, "", life)


def expire(database, table):
    query(database, f"UPDATE {table} SET expires_at = now() RETURNING 1")


def test_a_stranger_signs_in_and_comes_back_to_the_page_they_wanted(visit, carer):
    client = visit()
    form = read(client, client.get("/alerts?show=waiting").headers["location"])
    response = sign_in(client, login=" Carer ", next=form.fields["next"])
    assert response.headers["location"] == "/alerts?show=waiting"
    assert is_signed_in(client)


@pytest.mark.parametrize(
    "target", ["https://example.org", "//example.org", "/\\example.org", "/\t/x"]
)
def test_signing_in_never_leads_to_another_site(visit, carer, target):
    assert sign_in(visit(), next=target).headers["location"] == "/"


def test_a_wrong_password_an_unknown_name_and_a_user_without_one_look_alike(visit, database, carer):
    add_user(database, "new")
    client = visit()
    tries = [("carer", "wrong"), ("nobody", PASSWORD), ("new", ""), ("nul\0", PASSWORD)]
    answers = [sign_in(client, password, login) for login, password in tries]
    assert len({(answer.status_code, Page(answer.text).text) for answer in answers}) == 1
    assert answers[0].status_code == 401
    assert not is_signed_in(client)


def test_the_database_holds_no_password_or_token(visit, database, carer):
    client = visit(carer)
    submit(client, "/account", current=PASSWORD, password=NEW, again=NEW)
    link = link_for(database, carer)
    tables = ("users", "sessions", "sign_in_links", "sign_in_attempts")
    held = str([query(database, f"SELECT t::text FROM {table} t") for table in tables])
    assert "$argon2id$v=19$m=65536,t=3" in held
    for secret in (PASSWORD, NEW, client.cookies["bedside"], link.rpartition("/")[2]):
        assert secret not in held
        assert secret.encode().hex() not in held
    assert passwords.hash_password(PASSWORD) != passwords.hash_password(PASSWORD)


def test_guessing_is_limited_across_replicas_until_the_window_ends(visit, database, carer):
    statuses = [sign_in(visit(), "wrong").status_code for _ in range(6)]
    assert statuses == [401] * 5 + [429]
    refused = sign_in(visit())
    assert refused.status_code == 429
    assert 0 < int(refused.headers["retry-after"]) <= 900
    assert "Try again in" in refused.text
    expire(database, "sign_in_attempts")
    assert sign_in(visit()).status_code == 303


def test_parallel_guesses_do_not_outrun_the_limit(visit):
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda client: sign_in(client, "wrong"), [visit() for _ in range(8)])
    assert sorted(answer.status_code for answer in answers) == [401] * 5 + [429] * 3


def test_one_stranger_cannot_lock_a_caregiver_out(visit, carer):
    stranger = visit(address="198.51.100.7")
    for _ in range(passwords.MAX_PER_NAME + 1):
        sign_in(stranger, "wrong")
    assert sign_in(visit()).status_code == 303


def test_guesses_from_many_addresses_are_limited_by_name(visit, carer, monkeypatch):
    monkeypatch.setattr(passwords, "MAX_PER_NAME", 2)
    answers = [sign_in(visit(address=f"198.51.100.{n}"), "wrong") for n in range(3)]
    assert [answer.status_code for answer in answers] == [401, 401, 429]


def test_guesses_at_many_names_are_limited_by_network(visit, monkeypatch):
    monkeypatch.setattr(passwords, "MAX_PER_ADDRESS", 2)
    answers = [sign_in(visit(address=f"2001:db8::{n}"), login=f"user{n}") for n in range(3)]
    assert [answer.status_code for answer in answers] == [401, 401, 429]


def test_right_passwords_do_not_count_against_the_limit(visit, carer, monkeypatch):
    monkeypatch.setattr(passwords, "MAX_PER_NAME_AND_ADDRESS", 1)
    assert [sign_in(visit()).status_code for _ in range(2)] == [303, 303]


def test_a_cookie_from_before_sign_in_or_after_sign_out_is_worthless(visit, carer):
    client = visit()
    read(client, "/sign-in")
    planted = client.cookies["bedside"]
    sign_in(client)
    copied = client.cookies["bedside"]

    def opens(cookie):
        return visit().get("/", headers={"cookie": f"bedside={cookie}"}).status_code == 200

    assert opens(copied)
    assert not opens(planted)
    submit(client, "/sign-out")
    assert not opens(copied)


def test_a_session_expires_on_real_time_and_not_on_the_beds(visit, database, clock, carer):
    client = visit()
    sign_in(client)
    [(life,)] = query(database, "SELECT expires_at - now() FROM sessions")
    assert timedelta(days=7) - HOUR < life <= timedelta(days=7)
    clock.set(MORNING + timedelta(days=4000))
    assert is_signed_in(client)
    expire(database, "sessions")
    assert not is_signed_in(client)


def test_a_removed_user_is_signed_out_at_once(visit, database, carer):
    client = visit(carer)
    assert is_signed_in(client)
    with database.transaction() as conn:
        users.remove_user(conn, carer)
    assert not is_signed_in(client)


def test_a_link_survives_its_preview_and_works_once(visit, database, carer):
    link = link_for(database, carer)
    preview, first, second = visit(), visit(), visit()
    read(preview, link)
    assert not is_signed_in(preview)
    assert submit(first, link).status_code == 303
    assert is_signed_in(first)
    assert submit(second, link).status_code == 410
    assert not is_signed_in(second)


def test_an_expired_link_signs_nobody_in(visit, database, carer):
    link, client = link_for(database, carer, timedelta(0)), visit()
    assert client.get(link).status_code == submit(client, link).status_code == 410
    assert not is_signed_in(client)


def test_the_demos_link_signs_in_on_opening_until_it_expires(visit, database):
    with database.transaction() as conn:
        link = demo_link(conn, "/")
    for client in (visit(), visit()):
        client.get(link)
        assert is_signed_in(client)
    expire(database, "sign_in_links")
    assert visit().get(link).status_code == 410


def test_a_link_lets_a_forgotten_password_be_replaced_and_signs_others_out(visit, database, carer):
    client, elsewhere = visit(), visit(carer)
    submit(client, link_for(database, carer))
    assert submit(client, "/account", password=NEW, again=NEW).status_code == 303
    assert is_signed_in(client)
    assert not is_signed_in(elsewhere)
    assert [sign_in(visit(), each).status_code for each in (PASSWORD, NEW)] == [401, 303]


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"password": NEW, "again": NEW}, "not your current password"),
        ({"current": PASSWORD, "password": NEW, "again": "other"}, "differ"),
        ({"current": PASSWORD, "password": "short", "again": "short"}, "needs 12"),
    ],
)
def test_a_bad_change_of_password_is_refused_with_its_cause(
    visit, database, carer, hashed, fields, problem
):
    assert problem in submit(visit(carer), "/account", **fields).text
    assert query(database, "SELECT password_hash FROM users") == [(hashed,)]


def test_an_oversized_form_is_refused(visit):
    assert sign_in(visit(), "x" * 20_000).status_code == 413
