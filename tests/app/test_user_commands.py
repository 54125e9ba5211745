import pytest
from typer.testing import CliRunner

from bedside.cli import app
from bedside_proto.errors import InputError
from bedside_services.portal.passwords import authenticate
from bedside_services.store.users.sessions import find_link
from tests.cloud import enrol, query

PUBLIC_URL = "https://bedside.example.org"


@pytest.fixture
def user(database):
    """Runs `bedside user ...` and returns its standard output."""
    enrol(database, "bed-1")
    enrol(database, "bed-2")
    runner = CliRunner(env={"BEDSIDE_DATABASE_URL": database.url, "BEDSIDE_PUBLIC_URL": PUBLIC_URL})

    def run(*arguments, stdin=None):
        result = runner.invoke(app, ["user", *arguments], input=stdin, catch_exceptions=False)
        assert result.exit_code == 0
        return result.stdout

    return run


def listed(user):
    return [" ".join(line.split()[1:]) for line in user("list").splitlines()[1:]]


def test_adding_a_user_and_asking_for_a_link_print_only_a_link_that_is_theirs(database, user):
    for printed in (user("add", "Admin", "--operator"), user("link", "admin", "--hours", "1")):
        with database.transaction() as conn:
            link = find_link(conn, printed.removeprefix(f"{PUBLIC_URL}/sign-in/").rstrip("\n"))
        assert (link.user.login, link.user.operator, link.reusable) == ("admin", True, False)


def test_beds_are_granted_and_revoked_and_users_removed_on_the_record(database, user):
    user("add", "admin", "--operator")
    user("add", "carer", "--bed", "bed-1")
    user("grant", "carer", "bed-1", "bed-2")
    assert listed(user) == ["admin operator not set all", "carer caregiver not set bed-1 bed-2"]
    user("revoke", "carer", "bed-1")
    user("remove", "admin")
    assert listed(user) == ["carer caregiver not set bed-2"]
    assert query(database, "SELECT action, bed_id, details FROM audit_log ORDER BY id")[-2:] == [
        ("user revoke", "bed-1", "caregiver 2"),
        ("user remove", None, "operator 1"),
    ]


def test_a_password_is_read_from_standard_input(database, user):
    user("add", "carer")
    assert user("password", "carer", stdin="cafe\u0301 and a few words\n") == ""
    assert authenticate(database, "carer", "caf\u00e9 and a few words", "").login == "carer"


def test_bad_input_names_its_cause_and_changes_nothing(user):
    user("add", "admin", "--operator")
    for arguments, cause in [
        (["add", "ADMIN"], "already a user"),
        (["add", "two\nlines"], "printable"),
        (["add", "carer", "--bed", "bed-9"], "no bed 'bed-9'"),
        (["grant", "admin", "bed-1"], "sees every bed"),
        (["link", "nobody"], "no user 'nobody'"),
        (["password", "admin"], "needs 12"),
    ]:
        with pytest.raises(InputError, match=cause):
            user(*arguments, stdin="short\n")
    assert listed(user) == ["admin operator not set all"]
