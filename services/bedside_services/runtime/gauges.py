"""Gauges that are read from PostgreSQL when Prometheus asks.

While it can't be read they are absent. A zero, or the last value, would pass for an empty queue.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager

import psycopg
from prometheus_client import REGISTRY, Gauge, Metric
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from bedside_services.store.postgres.database import Connection, Database


def gauge_from_database(
    name: str,
    meaning: str,
    label: str,
    database: Database,
    read: Callable[[Connection], Mapping[str, float]],
) -> AbstractContextManager[None]:
    """`read` gives a value for each of the label's values."""

    def collect(conn: Connection) -> Iterator[Metric]:
        family = GaugeMetricFamily(name, meaning, labels=[label])
        for key, value in read(conn).items():
            family.add_metric([key], value)
        yield family

    return _collecting(database, collect)


def gauges_from_database(
    gauges: Sequence[Gauge], database: Database, refresh: Callable[[Connection], None]
) -> AbstractContextManager[None]:
    """`refresh` sets them all. They must be in no registry."""

    def collect(conn: Connection) -> Iterator[Metric]:
        refresh(conn)
        for gauge in gauges:
            yield from gauge.collect()

    return _collecting(database, collect)


@contextmanager
def _collecting(
    database: Database, collect: Callable[[Connection], Iterable[Metric]]
) -> Iterator[None]:
    class FromDatabase(Collector):
        def describe(self) -> list[Metric]:
            return []  # or registering would read the database

        def collect(self) -> list[Metric]:
            try:
                with database.transaction() as conn:
                    return list(collect(conn))
            except psycopg.Error:
                return []

    REGISTRY.register(collector := FromDatabase())
    try:
        yield
    finally:
        REGISTRY.unregister(collector)  # the registry is the process's, and outlasts the service
