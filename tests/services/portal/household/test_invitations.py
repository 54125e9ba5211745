import re

import pytest

from bedside_services.portal.household.joining import MOST_TRIES
from tests.cloud import enrol, query
from tests.services.portal.households import PASSWORD, add_user, read, submit

BED = "/beds/bed-1"


def invite(client):
    return re.search(r"/invitation/[\w-]+", submit(client, f"{BED}/invitations").text)[0]


def join(client, link, login="Ben", password=PASSWORD):
    return submit(client, link, login=login, password=password, again=password)


def number_of(database, login):
    return query(database, "SELECT id FROM users WHERE login = %s", login)[0][0]


def test_a_newcomer_makes_an_account_and_sees_that_bed_alone(database, visit, bed):
    enrol(database, "other")
    link, ben = invite(visit(add_user(database, "ana", bed.id, "other"))), visit()
    assert "ana asks you to help look after the sleep of Rosa" in read(ben, link).text
    assert join(ben, link).headers["location"] == BED
    assert (ben.get(BED).status_code, ben.get("/beds/other").status_code) == (200, 404)
    assert ben.get("/rollouts").status_code != 200
    assert submit(visit(), "/sign-in", login="ben", password=PASSWORD).status_code == 303
    assert join(visit(), link, "Cleo").status_code == 410
    assert query(database, "SELECT action FROM audit_log ORDER BY id") == [
        ("user invite",),
        ("user join",),
    ]


def test_someone_with_an_account_accepts_with_it_and_shares_nothing_back(database, visit, ana):
    ben = visit(add_user(database, "ben", enrol(database, "bens")[0].id))
    submit(ben, invite(ana))
    assert (ben.get(BED).status_code, ana.get("/beds/bens").status_code) == (200, 404)


def test_an_invitation_opens_nobodys_account_and_lists_no_names(database, visit, ana):
    add_user(database, "boss", operator=True)
    link, stranger = invite(ana), visit()
    assert "already a user" in join(stranger, link, "boss").text
    for _ in range(MOST_TRIES - 1):
        assert "needs 12" in join(stranger, link, password="short").text
    assert "tried too often" in join(stranger, link).text
    assert stranger.get(BED).status_code == 303
    assert query(database, "SELECT FROM users WHERE password_hash IS NOT NULL") == []


@pytest.mark.parametrize(
    "ending",
    [
        "UPDATE invitations SET expires_at = now()",
        "DELETE FROM user_beds",
        "DELETE FROM users",
        "DELETE FROM beds",
    ],
)
def test_an_invitation_ends_with_its_time_its_senders_access_or_its_bed(
    database, visit, ana, ending
):
    link = invite(ana)
    query(database, f"{ending} RETURNING 1")
    assert visit().get(link).status_code == join(visit(), link).status_code == 410


def test_an_invitation_can_be_withdrawn(database, visit, ana):
    link = invite(ana)
    [(number,)] = query(database, "SELECT id FROM invitations")
    submit(ana, f"{BED}/invitations/{number}/withdraw")
    assert visit().get(link).status_code == 410


def test_a_guest_can_be_removed_and_cannot_remove_the_operators_choice(database, visit, ana):
    ben = visit(add_user(database, "ben"))
    submit(ben, invite(ana))
    spare = invite(ben)
    assert submit(ben, f"{BED}/caregivers/{number_of(database, 'ana')}/remove").status_code == 404
    submit(ana, f"{BED}/caregivers/{number_of(database, 'ben')}/remove")
    assert submit(ben, spare).status_code == 410
    assert (ana.get(BED).status_code, ben.get(BED).status_code) == (200, 404)
