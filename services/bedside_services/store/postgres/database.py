"""The connection pool."""

import logging
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg_pool import ConnectionPool

from bedside_proto.errors import InputError
from bedside_services.store.postgres.connection import Connection as Connection
from bedside_services.store.postgres.connection import cause_of
from bedside_services.store.postgres.schema import Stopped, migrate

_POOL_WAIT_S = 5
_START_WAIT_S = 30  # in a new cluster, PostgreSQL starts beside its clients
_RETRY_S = 2
# These call for other settings, which only a new process reads. libpq gives them no code.
_REFUSAL = re.compile(r"authentication failed|no password|(role|database) \S+ does not exist")

_log = logging.getLogger(__name__)


class Database:
    """Entering it brings the schema up to date and opens the pool.

    It waits `wait_s` for the server. Given `stopping`, it waits out an outage of any length, and
    raises `Stopped` once that is set.
    """

    def __init__(
        self,
        url: str,
        *,
        connections: int = 8,
        wait_s: float = _START_WAIT_S,
        stopping: threading.Event | None = None,
    ) -> None:
        self.url = url
        self._wait_s = wait_s
        self._stopping = stopping
        self._pool = ConnectionPool(
            url,
            connection_class=Connection,
            min_size=1,
            max_size=connections,
            timeout=_POOL_WAIT_S,
            reconnect_timeout=_POOL_WAIT_S,  # or its back-off would outlast the outage
            open=False,
        )

    def __enter__(self) -> Self:
        try:
            conninfo_to_dict(self.url)
        except psycopg.ProgrammingError:  # its text would repeat the password
            raise InputError(
                "BEDSIDE_DATABASE_URL must look like postgresql://user:password@host/database."
            ) from None
        self._migrate()
        self._pool.open()
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits when the block ends, and rolls back if it raises."""
        conn = self._pool.getconn()
        try:
            with conn:
                yield conn
                if conn.closed:  # psycopg would say nothing, though nothing was committed
                    raise psycopg.OperationalError("the connection was lost")
        finally:
            if conn.closed:  # the others lead to the same server, and each would fail in its turn
                self.drop_dead_connections()
            self._pool.putconn(conn)

    def drop_dead_connections(self) -> None:
        """All are replaced, since it takes long to learn that one is silent."""
        self._pool.drain()

    def _migrate(self) -> None:
        deadline_s, stopping = time.monotonic() + self._wait_s, self._stopping or threading.Event()
        while True:
            try:
                with Connection.connect(self.url) as conn:
                    return migrate(conn, stopping=stopping)
            except psycopg.OperationalError as error:
                cause = cause_of(error)
            except psycopg.Error as error:
                raise InputError(f"The database can't be prepared: {cause_of(error)}.") from None
            if time.monotonic() >= deadline_s and (not self._stopping or _REFUSAL.search(cause)):
                raise InputError(
                    f"PostgreSQL is out of reach ({cause}). Check BEDSIDE_DATABASE_URL."
                )
            _log.warning("waiting for the database", extra={"cause": cause})
            if stopping.wait(_RETRY_S):
                raise Stopped


def notify(conn: Connection, channel: str) -> None:
    """Wake the workers that listen on `channel`, once the transaction commits."""
    conn.execute("SELECT pg_notify(%s, '')", [channel])
