"""Fixtures for a real PostgreSQL and real service processes."""

import subprocess
import tempfile
import time
import uuid
from datetime import UTC, datetime
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from bedside.local.processes import ServiceProcess
from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import to_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.runtime.clock import ShiftedClock
from bedside_services.store.beds.records import Bed, add_bed, issue_token
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres

EVENING = datetime(2026, 1, 10, 22, tzinfo=UTC)
# The shared server is thrown away. Tests of crashes start their own, with the usual settings.
_NO_POWER_CUT = {"fsync": "off", "full_page_writes": "off"}


def wait_for(condition, what="the condition", timeout_s=120):
    """Poll until `condition()` is true, and return what it gave."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


def query(database, sql, *parameters):
    with database.transaction() as conn:
        return conn.execute(sql, parameters or None).fetchall()


def postgres_tool(database, name, *arguments):
    """Run one of the server's own programs, such as pg_dump."""
    [(folder,)] = query(database, "SELECT setting FROM pg_config WHERE name = 'BINDIR'")
    subprocess.run([Path(folder, name), *arguments], check=True)


def upload(ingest, token, epochs):
    """Send epochs, none of which may be refused."""
    request = UploadRequest(epochs=map(to_message, epochs))
    with open_channel(ingest.address) as channel:
        assert not IngestServiceStub(channel).Upload(request, metadata=bearer(token)).refused


def enrol(database, bed_id="bed-1", **fields):
    """Add a bed. Returns it and its token."""
    bed = Bed(**{"id": bed_id, "name": bed_id, **fields})
    with database.transaction() as conn:
        add_bed(conn, bed, EVENING)
        return bed, issue_token(conn, bed.id, EVENING)


@pytest.fixture(scope="session")
def postgres():
    """The URL of a server whose database `migrated` is the template for each test's own."""
    with (
        tempfile.TemporaryDirectory(prefix="bedside-test-") as folder,
        embedded_postgres(Path(folder) / "postgres", _NO_POWER_CUT) as url,
    ):
        with psycopg.connect(url, autocommit=True) as conn:
            conn.execute("CREATE DATABASE migrated")
        with Database(make_conninfo(url, dbname="migrated")):
            pass
        yield url


@pytest.fixture
def database(postgres):
    """An empty, migrated database."""
    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(postgres, autocommit=True) as conn:
        conn.execute(f"CREATE DATABASE {name} TEMPLATE migrated STRATEGY FILE_COPY")
        with Database(make_conninfo(postgres, dbname=name)) as database:
            yield database
        conn.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def clock(tmp_path):
    """The clock of every service that `serve` starts. It runs on from EVENING."""
    clock = ShiftedClock(tmp_path / "clock")
    clock.set(EVENING)
    return clock


@pytest.fixture
def serve(database, clock, tmp_path):
    """`serve("ingest", port=...)` starts that service on the test's database and clock."""
    started = []

    def start(name, wait=True, **settings):
        shared = {"database_url": database.url, "clock_file": clock.file}
        process = ServiceProcess(name, shared | settings, tmp_path / f"{name}-{len(started)}.log")
        started.append(process)
        if wait:
            process.wait_until_ready()
        return process

    yield start
    for process in started:
        process.process.terminate()
    for process in started:
        process.stop()
        print(process.log.read_text())  # shown when the test fails
