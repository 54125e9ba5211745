"""What each release stored or sent still opens whole, and means the same."""

import json
import shutil
import uuid
from collections import Counter
from datetime import timedelta

import psycopg
import pytest
from psycopg import sql
from psycopg.conninfo import make_conninfo

from bedside_edge.settings import load_settings
from bedside_edge.spool import Spool
from bedside_proto.epoch import from_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_services.portal.passwords import authenticate
from bedside_services.rules.settings import parse_rules
from bedside_services.store.beds.records import find_bed
from bedside_services.store.minutes.epochs import parse_epoch
from bedside_services.store.postgres.database import Database
from tests.cloud import EVENING, postgres_tool, query, upload, wait_for
from tests.epochs import epoch
from tests.formats import samples


@pytest.fixture(
    params=sorted(path.parent for path in samples.RELEASES.glob("*/expected.json")),
    ids=lambda folder: folder.name,
)
def release(request):
    return request.param


@pytest.fixture
def expected(release):
    return json.loads((release / "expected.json").read_text())


@pytest.fixture
def sent(release):
    request = UploadRequest.FromString((release / "upload.binpb").read_bytes())
    return [from_message(message) for message in request.epochs]


@pytest.fixture
def old_url(release, postgres, database):
    """The release's database, not yet migrated."""
    name = f"released_{uuid.uuid4().hex}"
    with psycopg.connect(postgres, autocommit=True) as conn:
        conn.execute(f"CREATE DATABASE {name}")
    url = make_conninfo(postgres, dbname=name)
    postgres_tool(database, "psql", "--set=ON_ERROR_STOP=1", f"--file={release}/database.sql", url)
    return url


def as_then(now, then):
    """`now` without the fields that were added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_then(value, then[key]) for key, value in now.items() if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_then, now, then))
    return now


def test_an_upload_means_what_it_did(sent, expected):
    assert as_then(list(map(samples.plain, sent)), expected["epochs"]) == expected["epochs"]


def test_a_bundle_of_each_kind_of_input_gives_the_same_probabilities(release, sent, expected):
    for kind, then in expected["probabilities"].items():
        assert any(then)
        now = samples.probabilities(release / "bundles" / kind, sent)
        assert now == pytest.approx(then, abs=1e-5), kind


def test_a_spool_gives_back_every_minute(release, expected, tmp_path):
    with Spool(shutil.copyfile(release / "spool.db", tmp_path / "spool.db")) as spool:
        assert spool.retry_refused() == 1
        assert spool.covered_until() == EVENING + timedelta(minutes=8)
        held = [samples.plain(parse_epoch(entry.message)) for entry in spool.oldest(100)]
    assert as_then(held, expected["epochs"]) == expected["epochs"]


def test_migrating_a_database_keeps_every_row(old_url):
    columns = """
        SELECT table_name, array_agg(column_name::text) FROM information_schema.columns
        WHERE table_schema = 'public' GROUP BY table_name
    """

    def rows(tables):
        select = sql.SQL("SELECT ROW({})::text FROM {}")
        with psycopg.connect(old_url) as conn:
            return Counter(
                (table, row)
                for table, names in tables
                for row in conn.execute(
                    select.format(
                        sql.SQL(",").join(map(sql.Identifier, names)), sql.Identifier(table)
                    )
                )
            )

    with psycopg.connect(old_url) as conn:
        tables = conn.execute(columns).fetchall()
    before = rows(tables)
    assert {"epochs", "verdicts", "alerts", "users", "bundles"} <= {table for table, _ in before}
    with Database(old_url):
        assert not before - rows(tables)


def test_a_database_shows_the_same_night_with_its_rules_and_users(old_url, expected):
    with Database(old_url) as database:
        assert expected["report"]["alerts"]
        assert as_then(samples.stored_report(database), expected["report"]) == expected["report"]
        if then := expected.get("household"):  # since release 0.2.0
            assert as_then(samples.household(database), then) == then
        assert authenticate(database, samples.USER, samples.PASSWORD, "127.0.0.1")
        with database.transaction() as conn:
            rule = parse_rules(find_bed(conn, samples.BED).rules).sustained_apnea
    assert rule.model_dump(include=set(samples.RULES)) == samples.RULES


def test_a_gateways_settings_still_let_it_in_and_queued_minutes_are_scored(release, old_url, serve):
    settings = load_settings(release / "edge.toml")
    assert settings.server == "ingest.example.org:443"
    with Database(old_url) as database:
        assert query(database, "SELECT FROM arrivals")
        serve("scoring", database_url=old_url, inference_address=serve("inference").address)
        last = epoch(22, run="night", last=True)
        upload(serve("ingest", database_url=old_url), settings.token.get_secret_value(), [last])
        current = "SELECT FROM verdicts WHERE NOT shadow AND bed_id = %s"
        wait_for(lambda: len(query(database, current, samples.BED)) == 23, "every verdict")
