"""The backup and restore of docs/operating.md."""

import psycopg
from psycopg import sql
from psycopg.conninfo import make_conninfo

from bedside_services.store.postgres.database import Database
from tests.cloud import enrol, postgres_tool, query, upload, wait_for
from tests.epochs import epoch


def contents(database):
    tables = query(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    rows = sql.SQL("SELECT t::text FROM {} t ORDER BY 1")
    return {name: query(database, rows.format(sql.Identifier(name))) for (name,) in tables}


def minutes(start, stop):
    return [epoch(index, last=index == 39) for index in range(start, stop)]


def test_a_restored_backup_holds_everything_and_the_night_goes_on(
    postgres, database, serve, tmp_path
):
    _, token = enrol(database)
    inference, ingest = serve("inference"), serve("ingest")
    scoring = serve("scoring", inference_address=inference.address)
    upload(ingest, token, minutes(0, 20))
    wait_for(lambda: query(database, "SELECT FROM verdicts"), "the first verdicts")
    scoring.stop()
    upload(ingest, token, minutes(20, 30))  # still in the queue when the backup is made

    dump, url = tmp_path / "bedside.dump", make_conninfo(postgres, dbname="restored")
    postgres_tool(database, "pg_dump", "--format=custom", f"--file={dump}", database.url)
    with psycopg.connect(postgres, autocommit=True) as conn:
        conn.execute("CREATE DATABASE restored")
    restore = ["--no-owner", "--single-transaction", f"--dbname={url}", dump]
    postgres_tool(database, "pg_restore", *restore)

    with Database(url) as restored:
        assert contents(restored) == contents(database)
        serve("scoring", database_url=url, inference_address=inference.address)
        upload(serve("ingest", database_url=url), token, minutes(25, 40))
        wait_for(lambda: len(query(restored, "SELECT FROM verdicts")) == 40, "every verdict")
