"""A bed's caregivers, and the links by which they invite others.

An invitation names a bed and no user, so it can't open anyone's account. Like a session, it
expires by PostgreSQL's clock.
"""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from psycopg.rows import class_row

from bedside_services.store.beds.records import token_hash
from bedside_services.store.postgres.database import Connection
from bedside_services.store.users.accounts import USER_COLUMNS, User

LIFE = timedelta(days=3)

# One lapses with its sender's own access, or they could let themselves back in.
_OPEN = """
    SELECT invitations.id, bed_id, login AS sender, expires_at
    FROM invitations JOIN users ON users.id = invited_by
    WHERE expires_at > now() AND (operator OR EXISTS (
        SELECT FROM user_beds own WHERE (own.user_id, own.bed_id) = (invited_by, invitations.bed_id)
    ))
"""


@dataclass(frozen=True)
class Invitation:
    id: int
    bed_id: str
    sender: str
    expires_at: datetime


@dataclass(frozen=True)
class Caregiver:
    user: User
    invited: bool  # and not granted the bed by an operator


def list_caregivers(conn: Connection, bed_id: str) -> list[Caregiver]:
    rows = conn.execute(
        f"""
        SELECT {USER_COLUMNS}, invited FROM user_beds JOIN users ON users.id = user_id
        WHERE bed_id = %s ORDER BY login
        """,
        [bed_id],
    )
    return [Caregiver(User(*row[:-1]), row[-1]) for row in rows]


def invite(conn: Connection, bed_id: str, sender: User) -> tuple[int, str]:
    """The invitation's number, and its token, of which only a hash is kept."""
    conn.execute("DELETE FROM invitations WHERE bed_id = %s AND expires_at <= now()", [bed_id])
    token = secrets.token_urlsafe(32)
    [(number,)] = conn.execute(
        """
        INSERT INTO invitations (sha256, bed_id, invited_by, expires_at)
        VALUES (%s, %s, %s, now() + %s) RETURNING id
        """,
        [token_hash(token), bed_id, sender.id, LIFE],
    ).fetchall()
    return number, token


def list_invitations(conn: Connection, bed_id: str) -> list[Invitation]:
    cursor = conn.cursor(row_factory=class_row(Invitation))
    return cursor.execute(f"{_OPEN} AND bed_id = %s ORDER BY 1", [bed_id]).fetchall()


def find_invitation(conn: Connection, token: str) -> Invitation | None:
    """Locked, so that two who hold it can't both accept it."""
    cursor = conn.cursor(row_factory=class_row(Invitation))
    cursor.execute(f"{_OPEN} AND sha256 = %s FOR UPDATE OF invitations", [token_hash(token)])
    return cursor.fetchone()


def withdraw(conn: Connection, bed_id: str, number: int) -> bool:
    gone = conn.execute("DELETE FROM invitations WHERE bed_id = %s AND id = %s", [bed_id, number])
    return bool(gone.rowcount)


def accept(conn: Connection, invitation: Invitation, user: User) -> None:
    withdraw(conn, invitation.bed_id, invitation.id)
    conn.execute(
        """
        INSERT INTO user_beds (user_id, bed_id, invited) VALUES (%s, %s, true)
        ON CONFLICT DO NOTHING
        """,
        [user.id, invitation.bed_id],
    )
