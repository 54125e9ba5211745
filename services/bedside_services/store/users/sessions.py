"""Sessions, sign-in links and counts of sign-in attempts.

They expire by PostgreSQL's own clock: every replica agrees on it, and it stays real when a
service's clock is shifted. Only hashes of their secrets are kept.
"""

import secrets
from dataclasses import dataclass
from datetime import timedelta

from bedside_services.store.beds.records import token_hash
from bedside_services.store.postgres.database import Connection
from bedside_services.store.users.accounts import USER_COLUMNS, User

_RESET_WINDOW = timedelta(minutes=30)


@dataclass(frozen=True)
class Session:
    user: User
    may_reset_password: bool  # just come in by a link, as one does who has forgotten it


@dataclass(frozen=True)
class Link:
    user: User
    reusable: bool


def start_session(conn: Connection, user: User, life: timedelta, *, by_link: bool = False) -> str:
    token = secrets.token_urlsafe(32)
    conn.execute(
        "INSERT INTO sessions VALUES (%s, %s, now() + %s, now() + %s::interval)",
        [token_hash(token), user.id, life, _RESET_WINDOW if by_link else None],
    )
    return token


def find_session(conn: Connection, token: str) -> Session | None:
    row = conn.execute(
        f"""
        SELECT {USER_COLUMNS}, coalesce(may_reset_until > now(), false)
        FROM sessions JOIN users ON users.id = user_id WHERE sha256 = %s AND expires_at > now()
        """,
        [token_hash(token)],
    ).fetchone()
    return Session(User(*row[:-1]), row[-1]) if row else None


def end_session(conn: Connection, token: str) -> None:
    conn.execute("DELETE FROM sessions WHERE sha256 = %s", [token_hash(token)])


def issue_link(conn: Connection, user: User, life: timedelta, *, reusable: bool = False) -> str:
    token = secrets.token_urlsafe(32)
    conn.execute(
        "INSERT INTO sign_in_links VALUES (%s, %s, now() + %s, %s)",
        [token_hash(token), user.id, life, reusable],
    )
    return token


def find_link(conn: Connection, token: str) -> Link | None:
    """The link, locked so that two who hold it can't both spend it."""
    row = conn.execute(
        f"""
        SELECT {USER_COLUMNS}, reusable FROM sign_in_links JOIN users ON users.id = user_id
        WHERE sha256 = %s AND expires_at > now() FOR UPDATE OF sign_in_links
        """,
        [token_hash(token)],
    ).fetchone()
    return Link(User(*row[:-1]), row[-1]) if row else None


def spend_link(conn: Connection, token: str) -> None:
    conn.execute(
        "DELETE FROM sign_in_links WHERE sha256 = %s AND NOT reusable", [token_hash(token)]
    )


def count_attempt(conn: Connection, key: str, most: int, window: timedelta) -> timedelta | None:
    """Count an attempt. If that makes more than `most` in the window, say how long to wait."""
    rows = conn.execute(
        """
        INSERT INTO sign_in_attempts AS old VALUES (%s, 1, now() + %s)
        ON CONFLICT (sha256) DO UPDATE
        SET attempts = CASE WHEN old.expires_at > now() THEN old.attempts + 1 ELSE 1 END,
            expires_at = CASE WHEN old.expires_at > now() THEN old.expires_at
                              ELSE excluded.expires_at END
        RETURNING attempts, expires_at - now()
        """,
        [token_hash(key), window],
    )
    [(attempts, wait)] = rows
    return wait if attempts > most else None


def refund_attempt(conn: Connection, key: str) -> None:
    conn.execute(
        "UPDATE sign_in_attempts SET attempts = attempts - 1 WHERE sha256 = %s AND attempts > 0",
        [token_hash(key)],
    )


def drop_expired(conn: Connection) -> None:
    for table in ("sessions", "sign_in_links", "sign_in_attempts"):
        conn.execute(
            f"""
            DELETE FROM {table} WHERE sha256 IN
                (SELECT sha256 FROM {table} WHERE expires_at <= now() FOR UPDATE SKIP LOCKED)
            """
        )
