"""The main loops of services that live on PostgreSQL. They outlast its faults."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psycopg
from psycopg import sql
from psycopg_pool import PoolTimeout

from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.runtime.pace import Pace
from bedside_services.runtime.progress import Progress
from bedside_services.store.postgres.connection import Connection, cause_of, while_server_works

_RETRY_S = 1.0
_WATCH_S = 2.0
_CHECK_LISTENER_S = 5.0
_HEED_STOP_S = 0.5

_log = logging.getLogger(__name__)


def work(
    dependencies: Dependencies,
    channel: str,
    step: Callable[[], bool],
    *,
    idle_s: float = 0.5,
    pace: Pace | None = None,
) -> None:
    """Call `step` until the service stops.

    `step` says whether it found work. When it found none, the loop rests until a NOTIFY on
    `channel`, or for `idle_s`, since work also falls due with time. Steps begin at least as far
    apart as `pace` says, so that a trickle of work gathers into batches.
    """
    lifecycle, url = dependencies.lifecycle, dependencies.database.url
    with _followed(lifecycle, step) as progress:
        while not lifecycle.stopping.is_set():
            with (
                _outlasting(dependencies, progress),
                Connection.connect(url, autocommit=True) as listener,
            ):
                check_at_s = 0.0
                while not lifecycle.stopping.is_set():
                    if time.monotonic() >= check_at_s:
                        # Said again, it changes nothing, but shows a silent or read-only server.
                        listener.execute(sql.SQL("LISTEN {}").format(sql.Identifier(channel)))
                        listener.require_writable()
                        check_at_s = time.monotonic() + _CHECK_LISTENER_S
                    began_s = time.monotonic()
                    busy = _guarded(lifecycle, progress, step)
                    if pace:
                        lifecycle.stopping.wait(began_s + pace.seconds - time.monotonic())
                    _rest(listener, lifecycle, 0 if busy else max(idle_s, dependencies.rest_s))


def watch_database(dependencies: Dependencies, chore: Callable[[], bool] = lambda: False) -> None:
    """Until the service stops, be ready just while PostgreSQL takes writes, and call `chore`."""
    lifecycle = dependencies.lifecycle

    def check_and_do_chore() -> bool:
        with dependencies.database.transaction() as conn:
            conn.execute("SELECT")
            conn.require_writable()
        return chore()

    with _followed(lifecycle, check_and_do_chore) as progress:
        while not lifecycle.stopping.is_set():
            with _outlasting(dependencies, progress):
                _guarded(lifecycle, progress, check_and_do_chore)
                lifecycle.stopping.wait(max(_WATCH_S, dependencies.rest_s))


def prepare(dependencies: Dependencies, write: Callable[[Connection], None]) -> None:
    """A service's first transaction. It is tried until it is committed, or the service stops."""
    while not dependencies.lifecycle.stopping.is_set():
        with _outlasting(dependencies, Progress("start")):
            with dependencies.database.transaction() as conn:
                write(conn)
            return


@contextmanager
def _followed(lifecycle: Lifecycle, step: Callable[[], bool]) -> Iterator[Progress]:
    progress = lifecycle.follow(getattr(step, "__qualname__", "step"))
    token = while_server_works.set(progress.move)
    try:
        yield progress
    finally:
        while_server_works.reset(token)
        lifecycle.set_ready(False)


@contextmanager
def _outlasting(dependencies: Dependencies, progress: Progress) -> Iterator[None]:
    try:
        yield
    except psycopg.OperationalError as error:
        progress.lose_database()
        _log.warning("the database is out of reach", extra={"cause": cause_of(error)})
        if not isinstance(error, PoolTimeout):  # then none is idle, and those in use may be sound
            dependencies.database.drop_dead_connections()
        dependencies.lifecycle.stopping.wait(_RETRY_S)


def _rest(listener: Connection, lifecycle: Lifecycle, wait_s: float) -> None:
    """Until a NOTIFY or a stop, or for `wait_s`."""
    while not list(listener.notifies(timeout=min(wait_s, _HEED_STOP_S), stop_after=1)):
        wait_s -= _HEED_STOP_S
        if wait_s <= 0 or lifecycle.stopping.is_set():
            return


def _guarded(lifecycle: Lifecycle, progress: Progress, step: Callable[[], bool]) -> bool:
    """A step that fails is rolled back whole, so its work is still in the queue."""
    progress.move()
    try:
        busy = step()
    except psycopg.errors.DeadlockDetected:
        return True
    except (psycopg.errors.LockNotAvailable, psycopg.errors.QueryCanceled) as error:
        _log.warning("a step gave way and was rolled back", extra={"cause": cause_of(error)})
        return False
    except psycopg.OperationalError:
        raise
    except Exception:
        _log.exception("a step failed and was rolled back")
        lifecycle.stopping.wait(_RETRY_S)
        return False
    progress.succeed()
    return busy
