"""The connection pool."""

import logging
import time
from contextlib import AbstractContextManager
from typing import Any, Self

import psycopg
from psycopg_pool import ConnectionPool

from bedside_proto.errors import InputError
from bedside_services.store.postgres.schema import migrate

Connection = psycopg.Connection[tuple[Any, ...]]

_POOL_WAIT_S = 5
_START_WAIT_S = 30  # in a new cluster, PostgreSQL starts beside its clients

_log = logging.getLogger(__name__)


class Database:
    """Entering it brings the schema up to date and opens the pool."""

    def __init__(self, url: str, *, connections: int = 8, wait_s: float = _START_WAIT_S) -> None:
        self.url = url
        self._wait_s = wait_s
        self._pool: ConnectionPool[Connection] = ConnectionPool(
            url,
            min_size=1,
            max_size=connections,
            timeout=_POOL_WAIT_S,
            reconnect_timeout=_POOL_WAIT_S,  # or its back-off would outlast the outage
            open=False,
            configure=_use_utc,
        )

    def __enter__(self) -> Self:
        with self._first_connection() as conn:
            migrate(conn)
        self._pool.open()
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()

    def transaction(self) -> AbstractContextManager[Connection]:
        """Commits when the block ends, and rolls back if it raises."""
        return self._pool.connection()

    def drop_dead_connections(self) -> None:
        self._pool.check()

    def _first_connection(self) -> Connection:
        deadline = time.monotonic() + self._wait_s
        while True:
            try:
                return psycopg.connect(self.url, connect_timeout=5)
            except psycopg.ProgrammingError:  # its text would repeat the password
                raise InputError(
                    "BEDSIDE_DATABASE_URL must look like postgresql://user:password@host/database."
                ) from None
            except psycopg.OperationalError as error:
                cause = str(error).partition("\n")[0]
                if time.monotonic() >= deadline:
                    raise InputError(
                        f"PostgreSQL is out of reach ({cause}). Check BEDSIDE_DATABASE_URL."
                    ) from None
                _log.warning("waiting for the database", extra={"cause": cause})
                time.sleep(2)


def notify(conn: Connection, channel: str) -> None:
    """Wake the workers that listen on `channel`, once the transaction commits."""
    conn.execute("SELECT pg_notify(%s, '')", [channel])


def _use_utc(conn: Connection) -> None:
    conn.execute("SET TIME ZONE 'UTC'")
    conn.commit()
