"""Every row that is held on a bed. The catalogue names the tables, so a new one is never missed."""

from collections.abc import Iterator
from typing import Any

from psycopg import sql

from bedside_services.store.postgres.database import Connection

_ROWS_AT_ONCE = 200
_IN_ORDER = {"epochs": "starts_at", "verdicts": "starts_at"}


def bed_rows(conn: Connection, bed_id: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row with its table's name, as of one moment. Call it first in its transaction."""
    conn.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
    for table, condition in _conditions(conn).items():
        order = sql.Identifier(_IN_ORDER.get(table, "ctid"))
        # Tokens and links are kept as hashes, which are of no use to the bed's owner.
        select = sql.SQL(
            "SELECT to_jsonb(t) - 'sha256' - 'token_sha256' FROM {} t WHERE {} ORDER BY {}"
        )
        with conn.cursor("bed_rows") as cursor:
            cursor.itersize = _ROWS_AT_ONCE
            cursor.execute(select.format(sql.Identifier(table), condition, order), {"bed": bed_id})
            for (row,) in cursor:
                yield table, row


def _conditions(conn: Connection) -> dict[str, sql.Composable]:
    """For the tables with a bed_id, and for those that refer to a row of one of them."""
    conditions: dict[str, sql.Composable] = {"beds": sql.SQL("id = %(bed)s")}
    for (table,) in conn.execute(
        """
        SELECT relname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
        WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'beds'::regclass)
          AND relkind IN ('r', 'p') AND NOT relispartition AND attname = 'bed_id'
        ORDER BY relname
        """
    ):
        conditions[table] = sql.SQL("bed_id = %(bed)s")
    for table, column, parent, key in conn.execute(
        """
        SELECT c.relname, own.attname, parent.relname, theirs.attname FROM pg_constraint k
        JOIN pg_class c ON c.oid = conrelid AND NOT c.relispartition
        JOIN pg_class parent ON parent.oid = confrelid AND pg_table_is_visible(parent.oid)
        JOIN pg_attribute own ON (own.attrelid, own.attnum) = (conrelid, conkey[1])
        JOIN pg_attribute theirs ON (theirs.attrelid, theirs.attnum) = (confrelid, confkey[1])
        WHERE contype = 'f' AND cardinality(conkey) = 1
        ORDER BY k.oid  -- parents are older
        """
    ):
        if parent in conditions and table not in conditions:
            conditions[table] = sql.SQL("{} IN (SELECT {} FROM {} WHERE {})").format(
                *map(sql.Identifier, (column, key, parent)), conditions[parent]
            )
    return conditions
