import json
from concurrent.futures import ThreadPoolExecutor

import grpc
import httpx
import psycopg
import pytest

from bedside.local.processes import free_port
from bedside_proto.channels import bearer, open_channel
from bedside_proto.errors import InputError
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.runtime.settings import ServiceSettings
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.schema import migrate
from tests.certificates import make_certificate
from tests.cloud import enrol, query


def test_plaintext_off_loopback_needs_the_explicit_setting():
    with pytest.raises(InputError, match="BEDSIDE_ALLOW_PLAINTEXT"):
        ServiceSettings(host="0.0.0.0").tls_files()
    assert ServiceSettings(host="0.0.0.0", allow_plaintext=True).tls_files() is None


def test_a_service_with_a_certificate_speaks_only_tls_and_keeps_plain_health(
    database, serve, tmp_path
):
    cert, key = make_certificate(tmp_path)
    _, token = enrol(database)
    ingest = serve("ingest", tls_cert_file=cert, tls_key_file=key)

    def call(**options):
        with open_channel(ingest.address, **options) as channel:
            IngestServiceStub(channel).Upload(UploadRequest(), metadata=bearer(token), timeout=30)

    for options in ({}, {"tls": True}):  # plaintext; TLS that does not trust the certificate
        with pytest.raises(grpc.RpcError, match="UNAVAILABLE"):
            call(**options)
    assert query(database, "SELECT last_seen_at IS NULL FROM beds") == [(True,)]
    call(ca_file=cert)
    assert query(database, "SELECT last_seen_at IS NULL FROM beds") == [(False,)]


@pytest.mark.parametrize("name", ["ingest", "scoring", "inference", "alerting"])
def test_a_service_has_health_metrics_json_logs_and_a_clean_stop(serve, name):
    port = free_port()
    service = serve(name, metrics_port=port)
    assert "bedside_" in httpx.get(f"http://127.0.0.1:{port}/metrics", trust_env=False).text
    assert service.stop() == 0
    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert {line["service"] for line in lines} == {name}
    assert lines[-1]["message"] == "stopped"


def test_a_bad_setting_is_named_with_no_traceback(serve):
    service = serve("ingest", wait=False, port="many")
    assert service.process.wait() == 2
    assert service.log.read_text().startswith("BEDSIDE_PORT is not valid")


def test_a_malformed_database_url_is_not_repeated():
    with pytest.raises(InputError, match="BEDSIDE_DATABASE_URL") as error, Database("hunter2"):
        pass
    assert "hunter2" not in str(error.value)


def test_a_migration_runs_once_however_many_start_together_and_never_by_half(database, tmp_path):
    def run(_=None):
        with psycopg.connect(database.url) as conn:
            migrate(conn, tmp_path)

    (tmp_path / "900_new.sql").write_text("CREATE TABLE extra AS SELECT 1 AS n")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    (tmp_path / "901_bad.sql").write_text("DELETE FROM extra; SELECT 1 / 0")
    with pytest.raises(psycopg.errors.DivisionByZero):
        run()
    assert query(database, "SELECT n FROM extra") == [(1,)]
    assert query(database, "SELECT max(number) FROM schema_migrations") == [(900,)]
