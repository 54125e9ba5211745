"""The main loops of services that live on PostgreSQL. They outlast its restarts."""

import logging
import time
from collections.abc import Callable

import psycopg
from psycopg import sql

from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.store.postgres.database import Connection, Database

_RETRY_S = 1.0
_WATCH_S = 2.0
_HEED_STOP_S = 0.5

_log = logging.getLogger(__name__)


def work(
    dependencies: Dependencies,
    channel: str,
    step: Callable[[], bool],
    *,
    idle_s: float = 0.5,
    pace_s: float = 0,
) -> None:
    """Call `step` until the service stops.

    `step` says whether it found work. When it found none, the loop rests until a NOTIFY on
    `channel`, or for `idle_s`, since work also falls due with time. Steps begin at least
    `pace_s` apart, so that a trickle of work gathers into batches, which cost far less.
    """
    lifecycle, database = dependencies.lifecycle, dependencies.database
    while not lifecycle.stopping.is_set():
        try:
            with psycopg.connect(database.url, autocommit=True, connect_timeout=5) as listener:
                listener.execute(sql.SQL("LISTEN {}").format(sql.Identifier(channel)))
                lifecycle.set_ready()
                while not lifecycle.stopping.is_set():
                    next_s = time.monotonic() + pace_s
                    wait_s = 0 if _guarded(lifecycle, step) else max(idle_s, dependencies.rest_s)
                    lifecycle.stopping.wait(next_s - time.monotonic())
                    _rest(listener, lifecycle, wait_s)
        except psycopg.OperationalError as error:
            _lost(lifecycle, database, error)
            lifecycle.stopping.wait(_RETRY_S)


def watch_database(dependencies: Dependencies, chore: Callable[[], bool] = lambda: False) -> None:
    """Until the service stops, be ready just while PostgreSQL answers, and call `chore`."""
    lifecycle, database = dependencies.lifecycle, dependencies.database
    while not lifecycle.stopping.is_set():
        try:
            _guarded(lifecycle, chore)
            with database.transaction() as conn:
                conn.execute("SELECT 1")
            lifecycle.set_ready()
        except psycopg.OperationalError as error:
            _lost(lifecycle, database, error)
        lifecycle.stopping.wait(max(_WATCH_S, dependencies.rest_s))


def _rest(listener: Connection, lifecycle: Lifecycle, wait_s: float) -> None:
    """Until a NOTIFY or a stop, or for `wait_s`."""
    while not list(listener.notifies(timeout=min(wait_s, _HEED_STOP_S), stop_after=1)):
        wait_s -= _HEED_STOP_S
        if wait_s <= 0 or lifecycle.stopping.is_set():
            return


def _guarded(lifecycle: Lifecycle, step: Callable[[], bool]) -> bool:
    try:
        return step()
    except psycopg.errors.DeadlockDetected:
        return True  # rolled back whole, so it is still in the queue
    except psycopg.OperationalError:
        raise
    except Exception:
        _log.exception("a step failed and was rolled back")
        lifecycle.stopping.wait(_RETRY_S)
        return False


def _lost(lifecycle: Lifecycle, database: Database, error: psycopg.OperationalError) -> None:
    lifecycle.set_ready(False)
    _log.warning("the database is out of reach", extra={"cause": str(error).partition("\n")[0]})
    database.drop_dead_connections()
