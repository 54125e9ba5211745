"""Gauges that are read from PostgreSQL when Prometheus asks."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import psycopg
from prometheus_client import REGISTRY
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from bedside_services.store.postgres.database import Connection, Database


@contextmanager
def gauge_from_database(
    name: str,
    meaning: str,
    label: str,
    database: Database,
    read: Callable[[Connection], Mapping[str, float]],
) -> Iterator[None]:
    """`read` gives a value for each of the label's values. In an outage the gauge is absent."""

    class Gauge(Collector):
        def collect(self) -> Iterator[GaugeMetricFamily]:
            family = GaugeMetricFamily(name, meaning, labels=[label])
            try:
                with database.transaction() as conn:
                    for key, value in read(conn).items():
                        family.add_metric([key], value)
            except psycopg.OperationalError:
                return
            yield family

    REGISTRY.register(gauge := Gauge())
    try:
        yield
    finally:
        REGISTRY.unregister(gauge)  # the registry is the process's, and outlasts the service
