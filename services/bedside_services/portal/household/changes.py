"""A change that a user makes to one of their beds: checked, locked, limited and audited."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Annotated

from fastapi import Path

from bedside_proto.errors import InputError
from bedside_services.portal.request_context import RequestContext
from bedside_services.report import words
from bedside_services.store.beds.changes import lock_bed
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection
from bedside_services.store.users import sessions
from bedside_services.store.users.accounts import User
from bedside_services.store.users.audit import add_entry

RowId = Annotated[int, Path(ge=0, lt=2**63)]

_DAY = timedelta(days=1)
_EARLIEST = date(1970, 1, 1)


@dataclass(frozen=True)
class Change:
    """It and its audit entry are committed together, or neither is."""

    conn: Connection
    bed: Bed
    user: User
    now: datetime

    def audit(self, action: str, details: str = "") -> None:
        add_entry(self.conn, self.now, actor_of(self.user), action, self.bed.id, details)

    def spend(self, what: str, most_a_day: int, count: int = 1) -> None:
        """Of the bed's daily allowance of something that costs the operator money or time."""
        for _ in range(0 if self.user.operator else count):
            if wait := sessions.count_attempt(self.conn, f"{what} {self.bed.id}", most_a_day, _DAY):
                hours = words.count(math.ceil(wait / timedelta(hours=1)), "hour")
                raise InputError(f"A bed can have {most_a_day} {what} a day. Try again in {hours}.")


def actor_of(user: User) -> str:
    """The log outlives users, so it gives their number and not their name."""
    return f"{'operator' if user.operator else 'caregiver'} {user.id} (portal)"


def past_date(text: str, bed: Bed, now: datetime) -> date | None:
    """As a form gives it. None if it was left empty."""
    if not text.strip():
        return None
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"Write a date as in 2026-01-31, not {text[:40]!r}.") from None
    if not _EARLIEST <= day <= now.astimezone(bed.zone).date():
        raise InputError(f"{day} is not a day from {_EARLIEST.year} up to today.")
    return day


@contextmanager
def changing(context: RequestContext, bed_id: str) -> Iterator[Change]:
    with context.database.transaction() as conn:
        lock_bed(conn, context.bed(conn, bed_id).id)
        # Read again, since another change may have been committed during the wait.
        yield Change(conn, context.bed(conn, bed_id), context.user, context.portal.clock())
