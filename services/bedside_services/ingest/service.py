"""`bedside serve ingest`."""

import logging
from datetime import timedelta
from functools import partial

from pydantic import Field

from bedside_proto.epoch import MAX_UPLOAD_EPOCHS
from bedside_proto.v1.ingest_pb2_grpc import add_IngestServiceServicer_to_server
from bedside_services.ingest.admission import BULK_PLACES
from bedside_services.ingest.housekeeping import Housekeeper
from bedside_services.ingest.listening import ListeningRecorder
from bedside_services.ingest.rate_limit import RateLimiter
from bedside_services.ingest.servicer import IngestServicer
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.rpc import serving
from bedside_services.runtime.settings import DatabaseSettings, ServiceSettings
from bedside_services.runtime.worker import prepare, watch_database
from bedside_services.store.postgres.database import Connection
from bedside_services.store.postgres.installation import (
    keeps_all_by_default,
    reload_renewed_certificate,
)

_LIVE_THREADS = 128  # live calls wait for their batch, a thread each

_log = logging.getLogger(__name__)


class IngestSettings(ServiceSettings, DatabaseSettings):
    port: int = Field(50051, ge=0, le=65535)
    # A bed makes one epoch a minute, and its 30-day backlog is 43,200.
    bed_epochs_per_s: float = Field(10, gt=0)
    bed_burst_epochs: int = Field(50_000, ge=MAX_UPLOAD_EPOCHS)
    retention_days: int | None = Field(None, ge=32, le=36_500)  # longer than that backlog
    default_retention_days: int | None = Field(None, ge=32, le=36_500)  # not for 0.1.0's beds
    reload_database_certificate: bool = False


def run(settings: IngestSettings, dependencies: Dependencies) -> None:
    database, clock = dependencies.database, dependencies.clock
    limiter = RateLimiter(settings.bed_epochs_per_s, settings.bed_burst_epochs)
    retention = _retention(settings, dependencies)
    servicer = IngestServicer(database, clock, limiter, retention)
    with serving(
        settings,
        dependencies.lifecycle,
        settings.port,
        partial(add_IngestServiceServicer_to_server, servicer),
        names=["bedside.v1.IngestService"],
        threads=_LIVE_THREADS + BULK_PLACES,
        connection_age_s=6 * 3600,  # a handshake costs a gateway as much as five epochs
    ):
        recorder = ListeningRecorder(database, clock)
        housekeeper = Housekeeper(database, clock, retention)

        def chores() -> bool:
            busy = recorder.step() | housekeeper.step()
            if settings.reload_database_certificate:
                with database.transaction() as conn:
                    reload_renewed_certificate(conn)
            return busy

        watch_database(dependencies, chores)


def _retention(settings: IngestSettings, dependencies: Dependencies) -> timedelta | None:
    days = settings.retention_days

    def take_default(conn: Connection) -> None:
        nonlocal days
        days = None if keeps_all_by_default(conn) else settings.default_retention_days

    if days is None and settings.default_retention_days:
        prepare(dependencies, take_default)
    _log.info("minutes are kept for %s", f"{days} days" if days else "ever")
    return timedelta(days=days) if days else None
