"""`bedside user`: who may sign in to the portal."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.extras import require_extras
from bedside.operating.output import print_table

if TYPE_CHECKING:
    from bedside_services.store.postgres.database import Connection
    from bedside_services.store.users.accounts import User

_LINK_HOURS = 24
_MAX_LINK_HOURS = 7 * 24

commands = typer.Typer()
user = typer.Typer(
    help="Who may sign in to the portal. Works straight on BEDSIDE_DATABASE_URL.",
    no_args_is_help=True,
)
commands.add_typer(user, name="user")

Name = Annotated[str, typer.Argument(help="The name to sign in with, such as an e-mail address.")]
Beds = Annotated[list[str], typer.Argument(help="The ids of beds.")]


@user.command()
def add(
    name: Name,
    operator: Annotated[bool, typer.Option("--operator", help="May see every bed.")] = False,
    bed: Annotated[list[str] | None, typer.Option(help="A bed to see. Repeat for more.")] = None,
) -> None:
    """Add a user, and print a link with which they sign in and choose a password."""
    with _transaction() as conn:
        from bedside_services.store.users import accounts as users

        added = users.add_user(conn, name, operator=operator)
        users.grant_beds(conn, added, bed or [])
        _audit(conn, "add", added, bed or [])
        url = _link(conn, added, _LINK_HOURS)
    print(url)


@user.command("list")
def list_users() -> None:
    """List the users and their beds."""
    with _transaction() as conn:
        from bedside_services.store.users import accounts as users

        found = users.list_users(conn)
    print_table(
        ["number", "name", "role", "password", "beds"],
        [
            [
                each.id,
                each.login,
                "operator" if each.operator else "caregiver",
                "set" if each.has_password else "not set",
                "all" if each.operator else " ".join(beds) or "none",
            ]
            for each, beds in found
        ],
    )


@user.command()
def remove(name: Name) -> None:
    """Remove a user, who is signed out at once."""
    with _audited("remove", name) as (conn, found):
        from bedside_services.store.users import accounts as users

        users.remove_user(conn, found)


@user.command()
def password(name: Name) -> None:
    """Set a password, from a prompt or standard input, and sign the user out everywhere."""
    require_extras("cloud")
    from bedside_services.portal.passwords import hash_password
    from bedside_services.store.users import accounts as users

    if sys.stdin.isatty():
        chosen = typer.prompt("New password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        chosen = sys.stdin.readline().rstrip("\r\n")
    hashed = hash_password(chosen)
    with _audited("password", name) as (conn, found):
        users.set_password_hash(conn, found, hashed)


@user.command()
def grant(name: Name, beds: Beds) -> None:
    """Let a caregiver see these beds."""
    with _audited("grant", name, beds) as (conn, found):
        from bedside_services.store.users import accounts as users

        users.grant_beds(conn, found, beds)


@user.command()
def revoke(name: Name, beds: Beds) -> None:
    """Stop a caregiver from seeing these beds."""
    with _audited("revoke", name, beds) as (conn, found):
        from bedside_services.store.users import accounts as users

        users.revoke_beds(conn, found, beds)


@user.command()
def link(
    name: Name,
    hours: Annotated[
        int, typer.Option(min=1, max=_MAX_LINK_HOURS, help="How long it stays valid.")
    ] = _LINK_HOURS,
) -> None:
    """Print a sign-in link that works once, as for a forgotten password."""
    with _audited("link", name) as (conn, found):
        url = _link(conn, found, hours)
    print(url)


def _link(conn: Connection, whose: User, hours: int) -> str:
    from bedside_services.portal.links import sign_in_link
    from bedside_services.portal.settings import PortalSettings

    url = sign_in_link(conn, whose, PortalSettings.from_environment().url, timedelta(hours=hours))
    print(f"This link signs {whose.login} in once, within {hours} h:", file=sys.stderr)
    return url


def _audit(conn: Connection, action: str, whose: User, bed_ids: Sequence[str] = ()) -> None:
    """The log outlives users and beds, so it gives the user's number and not their name."""
    from bedside_services.store.users.audit import add_entry

    actor = f"{conn.info.user} (database)"
    details = f"{'operator' if whose.operator else 'caregiver'} {whose.id}"
    for bed_id in bed_ids or (None,):
        add_entry(conn, datetime.now(UTC), actor, f"user {action}", bed_id, details)


@contextmanager
def _audited(action: str, name: str, beds: Sequence[str] = ()) -> Iterator[tuple[Connection, User]]:
    with _transaction() as conn:
        from bedside_services.store.users.accounts import require_user

        found = require_user(conn, name)
        yield conn, found
        _audit(conn, action, found, beds)


@contextmanager
def _transaction() -> Iterator[Connection]:
    require_extras("cloud")
    from bedside_services.runtime.settings import DatabaseSettings
    from bedside_services.runtime.storage import open_database

    with (
        open_database(DatabaseSettings.from_environment()) as database,
        database.transaction() as conn,
    ):
        yield conn
