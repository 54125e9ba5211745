"""Whose the spool's minutes are, as told by the SHA-256 of the token that they were made under.

An earlier token's minutes are set aside as refused ones are, so the file's format is unchanged.
"""

import re
import sqlite3

_PREFIX = "token "
HELD = f"refusal LIKE '{_PREFIX}%'"


def current(db: sqlite3.Connection) -> str | None:
    row = db.execute("SELECT value FROM facts WHERE name = 'token'").fetchone()
    return row[0] if row and re.fullmatch("[0-9a-f]{64}", str(row[0])) else None


def bind(db: sqlite3.Connection, token: str) -> None:
    """A spool of release 0.1.0 names no token, and is taken to be this one's."""
    if (before := current(db)) == token:
        return
    if before:
        db.execute(
            f"UPDATE epochs SET refusal = ? WHERE NOT coalesce({HELD}, 0)", [_PREFIX + before]
        )
    adopt(db, token)
    db.execute("REPLACE INTO facts VALUES ('token', ?)", [token])


def note_accepted(db: sqlite3.Connection, token: str) -> None:
    db.execute("INSERT OR IGNORE INTO facts VALUES (?, 'accepted')", [_PREFIX + token])


def earlier(db: sqlite3.Connection) -> dict[str, bool]:
    rows = db.execute(
        f"SELECT DISTINCT refusal, refusal IN (SELECT name FROM facts) FROM epochs WHERE {HELD}"
    )
    found = {name.removeprefix(_PREFIX): bool(accepted) for name, accepted in rows}
    return {token: found[token] for token in found if re.fullmatch("[0-9a-f]{64}", token)}


def adopt(db: sqlite3.Connection, token: str | None) -> int:
    query = "UPDATE epochs SET refusal = NULL WHERE refusal LIKE ?"
    return db.execute(query, [_PREFIX + (token or "%")]).rowcount
