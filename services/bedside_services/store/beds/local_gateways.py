"""The sensor of each bed whose gateway runs beside the services."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from psycopg import sql
from psycopg.rows import class_row
from psycopg.types.json import Jsonb

from bedside_proto.epoch import State
from bedside_services.store.beds.changes import hold_off_scoring
from bedside_services.store.postgres.database import Connection

# What comes of a bed's minutes. Other tables follow these by their foreign keys.
_MEASURED = (
    *("arrivals", "epochs", "verdicts", "runs", "run_shifts"),
    *("changed_nights", "night_arms", "rollout_nights", "night_starts", "nights", "alerts"),
)


@dataclass(frozen=True)
class LocalGateway:
    bed_id: str
    settings: dict[str, Any]  # empty for a simulated mattress
    chosen_at: datetime

    @property
    def simulated(self) -> bool:
        return not self.settings


def list_local_gateways(conn: Connection) -> dict[str, LocalGateway]:
    cursor = conn.cursor(row_factory=class_row(LocalGateway))
    cursor.execute("SELECT bed_id, settings, chosen_at FROM local_gateways")
    return {gateway.bed_id: gateway for gateway in cursor}


def save_local_gateway(conn: Connection, gateway: LocalGateway) -> None:
    conn.execute(
        """
        INSERT INTO local_gateways VALUES (%s, %s, %s) ON CONFLICT (bed_id)
        DO UPDATE SET settings = excluded.settings, chosen_at = excluded.chosen_at
        """,
        [gateway.bed_id, Jsonb(gateway.settings), gateway.chosen_at],
    )


def start_afresh(conn: Connection, bed_id: str, *, simulated: bool) -> None:
    """Erase the bed's minutes, nights and alerts. What its household has entered stays."""
    hold_off_scoring(conn, bed_id)
    conn.execute("UPDATE beds SET simulated = %s WHERE id = %s", [simulated, bed_id])
    for table in _MEASURED:
        conn.execute(
            sql.SQL("DELETE FROM {} WHERE bed_id = %s").format(sql.Identifier(table)), [bed_id]
        )


def has_signal(conn: Connection, bed_id: str) -> bool:
    """Whether anyone was ever recorded in the bed."""
    found = conn.execute(
        """
        (SELECT FROM epochs WHERE bed_id = %(bed)s AND state <> %(empty)s LIMIT 1)
        UNION ALL SELECT FROM nights WHERE bed_id = %(bed)s AND signal_minutes > 0
        """,
        {"bed": bed_id, "empty": State.NO_SIGNAL.value},
    )
    return bool(found.rowcount)
