"""Keeps partitions ready for the minutes that can come, and drops those past the retention."""

import logging
from datetime import datetime, timedelta

import psycopg

from bedside_services.runtime.clock import Clock
from bedside_services.store.postgres import partitions
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.postgres.locks import lock_tables

_EVERY = timedelta(minutes=10)
_WEEKS = range(-5, 3)  # back over a gateway's 30-day backlog, and ahead of a long backup

_log = logging.getLogger(__name__)


class Housekeeper:
    def __init__(self, database: Database, clock: Clock, retention: timedelta | None) -> None:
        self._database = database
        self._clock = clock
        self._retention = retention
        self._last: datetime | None = None

    def step(self) -> bool:
        now = self._clock()
        if self._last is not None and abs(now - self._last) < _EVERY:
            return False
        self._last = now
        first_kept = partitions.week_of(now - self._retention) if self._retention else None
        try:
            with self._database.transaction() as conn:
                _arrange(conn, partitions.week_of(now), first_kept)
        except psycopg.errors.LockNotAvailable:
            _log.info("the tables are busy, so their partitions wait for the next turn")
        if first_kept:
            with self._database.transaction() as conn:
                partitions.delete_strays(conn, first_kept)
        return True


def _arrange(conn: Connection, this_week: datetime, first_kept: datetime | None) -> None:
    present = partitions.list_weeks(conn)
    near = {this_week + weeks * partitions.WEEK for weeks in _WEEKS}
    wanted = {week for week in present | near if first_kept is None or week >= first_kept}
    if wanted == present:
        return
    lock_tables(conn, partitions.LOCKED_FOR_CHANGE)
    if partitions.list_weeks(conn) != present:
        return  # another replica was quicker
    for week in wanted - present:
        partitions.add_week(conn, week)
    for week in present - wanted:
        partitions.drop_week(conn, week)
        _log.info("dropped a week of minutes", extra={"week": week.date()})
