"""The weekly partitions of the two large tables."""

from datetime import UTC, datetime, timedelta

from psycopg import sql

from bedside_services.store.postgres.database import Connection

WEEK = timedelta(weeks=1)

_TABLES = ("epochs", "verdicts")
LOCKED_FOR_CHANGE = ("beds", *_TABLES)  # what adding or dropping a week needs


def week_of(moment: datetime) -> datetime:
    """Its Monday, at midnight UTC."""
    day = moment.astimezone(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    return day - timedelta(days=day.weekday())


def list_weeks(conn: Connection) -> set[datetime]:
    rows = conn.execute(
        """
        SELECT substring(inhrelid::regclass::text FROM '\\d{8}$') FROM pg_inherits
        WHERE inhparent = 'epochs'::regclass
        """
    )
    return {datetime.strptime(day, "%Y%m%d").replace(tzinfo=UTC) for (day,) in rows if day}


def add_week(conn: Connection, week: datetime) -> None:
    """Rows of that week which came before their partition move into it."""
    for table in _TABLES:
        conn.execute(
            sql.SQL(
                """
                CREATE TABLE {new} (LIKE {table} INCLUDING ALL);
                WITH early AS (
                    DELETE FROM {other} WHERE starts_at >= {since} AND starts_at < {until}
                    RETURNING *
                ) INSERT INTO {new} SELECT * FROM early;
                ALTER TABLE {table} ATTACH PARTITION {new} FOR VALUES FROM ({since}) TO ({until})
                """
            ).format(
                new=_partition(table, week),
                table=sql.Identifier(table),
                other=sql.Identifier(f"{table}_other"),
                since=week,
                until=week + WEEK,
            )
        )


def drop_week(conn: Connection, week: datetime) -> None:
    for table in _TABLES:
        conn.execute(sql.SQL("DROP TABLE {}").format(_partition(table, week)))


def delete_strays(conn: Connection, before: datetime) -> None:
    """Old minutes outside any week's partition, and the runs and arms that have none left."""
    conn.execute("DELETE FROM epochs_other WHERE starts_at < %s", [before])
    conn.execute("DELETE FROM verdicts_other WHERE starts_at < %s", [before])
    conn.execute("DELETE FROM night_arms WHERE until < %s", [before])
    conn.execute(
        """
        DELETE FROM runs WHERE started_at + newest_minute * interval '1 minute' < %s
        AND NOT EXISTS (SELECT FROM arrivals a WHERE (a.bed_id, a.run) = (runs.bed_id, runs.run))
        """,
        [before],
    )


def _partition(table: str, week: datetime) -> sql.Identifier:
    return sql.Identifier(f"{table}_{week:%Y%m%d}")
