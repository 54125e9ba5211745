"""Links that sign a user in with no password."""

from datetime import timedelta

from bedside_services.store.postgres.database import Connection
from bedside_services.store.users import accounts as users
from bedside_services.store.users import sessions
from bedside_services.store.users.accounts import User


def sign_in_link(
    conn: Connection, user: User, public_url: str, life: timedelta, *, reusable: bool = False
) -> str:
    """A link that works once, behind a button; a reusable one signs in as soon as it is opened."""
    token = sessions.issue_link(conn, user, life, reusable=reusable)
    return f"{public_url.rstrip('/')}/sign-in/{token}"


def demo_link(conn: Connection, public_url: str, life: timedelta = timedelta(hours=12)) -> str:
    """Make the operator "demo" in a throwaway database, and a reusable link for it."""
    user = users.find_user(conn, "demo") or users.add_user(conn, "demo", operator=True)
    return sign_in_link(conn, user, public_url, life, reusable=True)
