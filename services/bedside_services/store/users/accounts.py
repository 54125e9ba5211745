"""The portal's users, and the beds that each may see."""

from collections.abc import Sequence
from dataclasses import dataclass

from psycopg.rows import class_row

from bedside_proto.errors import InputError
from bedside_services.store.beds.records import Bed, find_bed, find_beds
from bedside_services.store.postgres.database import Connection

_MAX_LOGIN = 254  # the longest e-mail address


@dataclass(frozen=True)
class User:
    """An operator sees every bed; anyone else is a caregiver, and sees those granted."""

    id: int
    login: str
    operator: bool
    has_password: bool


USER_COLUMNS = "users.id, login, operator, password_hash IS NOT NULL AS has_password"


def plain_login(login: str) -> str:
    """Phones capitalise and add a space, so neither may matter."""
    return login.strip().lower()


def add_user(conn: Connection, login: str, *, operator: bool = False) -> User:
    login = plain_login(login)
    if not _is_login(login):
        raise InputError(f"A user's name is 1-{_MAX_LOGIN} printable characters.")
    cursor = conn.cursor(row_factory=class_row(User))
    user = cursor.execute(
        f"""
        INSERT INTO users (login, operator) VALUES (%s, %s)
        ON CONFLICT DO NOTHING RETURNING {USER_COLUMNS}
        """,
        [login, operator],
    ).fetchone()
    if user is None:
        raise InputError(f"There is already a user {login!r}. Choose another name.")
    return user


def find_user(conn: Connection, login: str) -> User | None:
    login = plain_login(login)
    if not _is_login(login):
        return None
    cursor = conn.cursor(row_factory=class_row(User))
    return cursor.execute(f"SELECT {USER_COLUMNS} FROM users WHERE login = %s", [login]).fetchone()


def require_user(conn: Connection, login: str) -> User:
    user = find_user(conn, login)
    if user is None:
        raise InputError(f"There is no user {login!r}. `bedside user list` shows them all.")
    return user


def list_users(conn: Connection) -> list[tuple[User, list[str]]]:
    """Every user, with the ids of the beds granted."""
    rows = conn.execute(
        f"""
        SELECT {USER_COLUMNS},
               ARRAY(SELECT bed_id FROM user_beds WHERE user_id = users.id ORDER BY bed_id)
        FROM users ORDER BY login
        """
    )
    return [(User(*row[:-1]), row[-1]) for row in rows]


def remove_user(conn: Connection, user: User) -> None:
    conn.execute("DELETE FROM users WHERE id = %s", [user.id])


def password_hash(conn: Connection, user: User) -> str | None:
    row = conn.execute("SELECT password_hash FROM users WHERE id = %s", [user.id]).fetchone()
    return row[0] if row else None


def set_password_hash(conn: Connection, user: User, hashed: str) -> None:
    """Also ends the user's sessions and links, in case the old password was known to another."""
    conn.execute("UPDATE users SET password_hash = %s WHERE id = %s", [hashed, user.id])
    conn.execute("DELETE FROM sessions WHERE user_id = %s", [user.id])
    conn.execute("DELETE FROM sign_in_links WHERE user_id = %s", [user.id])


def grant_beds(conn: Connection, user: User, bed_ids: Sequence[str]) -> None:
    _check_grant(conn, user, bed_ids)
    conn.execute(
        "INSERT INTO user_beds SELECT %s, unnest(%s::text[]) ON CONFLICT DO NOTHING",
        [user.id, list(bed_ids)],
    )


def revoke_beds(conn: Connection, user: User, bed_ids: Sequence[str]) -> None:
    _check_grant(conn, user, bed_ids)
    conn.execute(
        "DELETE FROM user_beds WHERE user_id = %s AND bed_id = ANY(%s)", [user.id, list(bed_ids)]
    )


def visible_to(user: User, bed_column: str) -> str:
    """An SQL condition: the user may see the bed whose id is in `bed_column`."""
    if user.operator:
        return "true"
    return f"{bed_column} IN (SELECT bed_id FROM user_beds WHERE user_id = {user.id:d})"


def find_visible_bed(conn: Connection, user: User, bed_id: str) -> Bed | None:
    bed = find_bed(conn, bed_id)
    if bed is None:
        return None
    seen = conn.execute(f"SELECT FROM beds WHERE id = %s AND {visible_to(user, 'id')}", [bed.id])
    return bed if seen.rowcount else None


def _is_login(login: str) -> bool:
    return 0 < len(login) <= _MAX_LOGIN and login.isprintable()


def _check_grant(conn: Connection, user: User, bed_ids: Sequence[str]) -> None:
    if user.operator and bed_ids:
        raise InputError(f"{user.login!r} is an operator, and so sees every bed.")
    if unknown := sorted(set(bed_ids) - set(find_beds(conn, bed_ids))):
        raise InputError(f"There is no bed {unknown[0]!r}. `bedside bed list` shows them all.")
