"""From settings to an open, migrated database."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

import psycopg

from bedside_proto.errors import InputError
from bedside_services.runtime.settings import DatabaseSettings
from bedside_services.store.postgres.connection import cause_of
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres


@contextmanager
def open_database(
    settings: DatabaseSettings,
    tuning: Mapping[str, str] | None = None,
    *,
    stopping: threading.Event | None = None,
) -> Iterator[Database]:
    """Without a URL, all services on this machine share one embedded PostgreSQL, so tuned."""
    with ExitStack() as stack:
        if settings.database_url is None:
            url = stack.enter_context(embedded_postgres(settings.state_dir / "postgres", tuning))
        else:
            url = settings.database_url.get_secret_value()
        database = Database(url, connections=settings.database_connections, stopping=stopping)
        try:
            yield stack.enter_context(database)
        except psycopg.OperationalError as error:
            raise InputError(f"PostgreSQL failed ({cause_of(error)}). Try again.") from None
