"""The one way to connect. No wait is without end, and every fault is an `OperationalError`."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Self, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import conninfo_to_dict
from psycopg.errors import IdleInTransactionSessionTimeout, ReadOnlySqlTransaction

_Result = TypeVar("_Result")

# libpq's parameters. A peer that is gone is noticed in about ten seconds.
_CLIENT = {
    "target_session_attrs": "read-write",
    "connect_timeout": "5",
    "tcp_user_timeout": "10000",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
}
_VARIABLES = {
    "target_session_attrs": "PGTARGETSESSIONATTRS",
    "connect_timeout": "PGCONNECT_TIMEOUT",
}
# The server's. They free what a vanished client holds.
_SERVER = {
    "idle_in_transaction_session_timeout": "15s",
    "lock_timeout": "5s",
    "tcp_user_timeout": "15s",
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "2",
    "tcp_keepalives_count": "3",
}
# By a statement, since PgBouncer refuses them as options of the connection.
_CONFIGURE = """
    SELECT set_config(name, value, false)
    FROM unnest(%s::text[], %s::text[]) AS ours (name, value) JOIN pg_settings USING (name)
    WHERE source NOT IN ('client', 'user', 'database', 'database user')
"""
_DESCRIBE = """
    SELECT pg_backend_pid(),
           extract(epoch FROM current_setting('idle_in_transaction_session_timeout')::interval),
           set_config('TimeZone', 'UTC', false)
"""
_IS_AT_WORK = """
    SELECT FROM pg_stat_activity WHERE pid = %s AND usename = session_user
    AND state IN ('active', 'disabled') AND wait_event_type IS DISTINCT FROM 'Client'
"""
_TICK_S = 0.1  # how often psycopg wakes while it waits
_ON_ITS_WAY_S = 1.0  # for the answer to a statement that ended just as we asked about it
_LONGEST_PAUSE_S = 600

# Called now and then while this thread waits for a statement that the server is working on.
while_server_works: ContextVar[Callable[[], None]] = ContextVar("working", default=lambda: None)


class Connection(psycopg.Connection[tuple[Any, ...]]):
    """What the operator has set, in the URL or on the role or the database, is left as it is."""

    _url = ""
    _pid: int | None = None
    _silence_s = 0.0
    _idle_s = 0.0

    @classmethod
    def connect(cls, conninfo: str = "", **options: Any) -> Self:
        conn = cls._open(conninfo)
        try:
            conn.execute(_CONFIGURE, [list(_SERVER), list(_SERVER.values())])
            [(conn._pid, idle_s, _)] = conn.execute(_DESCRIBE).fetchall()
        except BaseException:
            conn.close()
            raise
        conn._idle_s, conn.autocommit = float(idle_s), options.get("autocommit", False)
        return conn

    @classmethod
    def _open(cls, url: str) -> Self:
        ours = {k: v for k, v in _CLIENT.items() if not os.environ.get(_VARIABLES.get(k, ""))}
        parameters: dict[str, Any] = ours | conninfo_to_dict(url)
        conn = super().connect(autocommit=True, **parameters)
        conn._url = url
        with suppress(ValueError):  # libpq checks it only where it uses TCP
            conn._silence_s = int(parameters["tcp_user_timeout"]) / 1000
        return conn

    def wait(self, gen: PQGen[_Result], *arguments: Any, **options: Any) -> _Result:
        """psycopg sends and receives everything through this."""
        if self._silence_s > 0 and options.get("timeout") is None:
            gen = self._unless_silent(gen)
        try:
            return super().wait(gen, *arguments, **options)
        except (ReadOnlySqlTransaction, IdleInTransactionSessionTimeout) as error:
            raise self._given_up(str(error)) from None  # psycopg would call them internal errors

    def require_writable(self) -> None:
        """The server reports both settings with its answers, so this costs no round trip."""
        for name in (b"in_hot_standby", b"default_transaction_read_only"):
            if self.pgconn.parameter_status(name) == b"on":
                raise self._given_up("the server is read-only")

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """For a transaction that waits for something else. It ends only if this process does."""
        over, every_s = threading.Event(), self._idle_s / 3 or _LONGEST_PAUSE_S

        def show_life() -> None:
            with suppress(psycopg.Error):  # the transaction's next statement will raise too
                for _ in range(int(_LONGEST_PAUSE_S / every_s)):
                    if over.wait(every_s):
                        return
                    self.execute("SELECT")

        thread = threading.Thread(target=show_life, name="kept open", daemon=True)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join()

    def _unless_silent(self, gen: PQGen[_Result]) -> PQGen[_Result]:
        """A proxy may keep TCP alive with no server behind it, but a statement may also be long.

        So after a silence, a second connection asks whether the statement is still running.
        """
        left_s, doubted = self._silence_s, False
        try:
            wanted = next(gen)
            while True:
                if ready := (yield wanted):
                    left_s, doubted = self._silence_s, False
                elif (left_s := left_s - _TICK_S) <= 0:
                    if doubted:
                        raise self._given_up("the server has stopped answering")
                    doubted = not self._is_at_work()
                    left_s = _ON_ITS_WAY_S if doubted else self._silence_s
                wanted = gen.send(ready)
        except StopIteration as end:
            result: _Result = end.value
            return result

    def _is_at_work(self) -> bool:
        if self._pid is not None:
            with suppress(psycopg.OperationalError), self._open(self._url) as other:
                if other.execute(_IS_AT_WORK, [self._pid]).rowcount:
                    while_server_works.get()()
                    return True
        return False

    def _given_up(self, cause: str) -> psycopg.OperationalError:
        self.pgconn.finish()
        return psycopg.OperationalError(cause)


def cause_of(error: psycopg.Error) -> str:
    return str(error).partition("\n")[0]
