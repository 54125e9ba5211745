"""What is known of gateways' wrong clocks, and taking back the minutes that they misdated."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from psycopg.rows import class_row

from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.changes import hold_off_scoring
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection


@dataclass(frozen=True)
class GatewayClock:
    lag_s: float  # from a minute's end to its receipt
    first_at: datetime  # of the calls that have had this lag
    last_at: datetime
    calls: int
    shift_s: int | None  # what is added to its dates, once the lag is known to be its clock's


def find_clock(conn: Connection, bed_id: str) -> GatewayClock | None:
    query = "SELECT lag_s, first_at, last_at, calls, shift_s FROM gateway_clocks WHERE bed_id = %s"
    return conn.cursor(row_factory=class_row(GatewayClock)).execute(query, [bed_id]).fetchone()


def save_clock(conn: Connection, bed_id: str, clock: GatewayClock | None) -> None:
    conn.execute("DELETE FROM gateway_clocks WHERE bed_id = %s", [bed_id])
    if clock:
        values = [bed_id, *vars(clock).values()]
        conn.execute("INSERT INTO gateway_clocks VALUES (%s, %s, %s, %s, %s, %s)", values)


def find_shifts(conn: Connection, bed_id: str, runs: Collection[str]) -> dict[str, int]:
    query = "SELECT run, shift_s FROM run_shifts WHERE bed_id = %s AND run = ANY(%s)"
    return dict(conn.execute(query, [bed_id, list(runs)]).fetchall())


def save_shift(conn: Connection, bed_id: str, run: str, shift_s: int) -> None:
    conn.execute(
        """
        INSERT INTO run_shifts VALUES (%s, %s, %s)
        ON CONFLICT (bed_id, run) DO UPDATE SET shift_s = excluded.shift_s
        """,
        [bed_id, run, shift_s],
    )


def runs_ending(conn: Connection, bed_id: str, since: datetime, until: datetime) -> list[str]:
    rows = conn.execute(
        """
        SELECT run FROM runs
        WHERE bed_id = %s AND started_at + newest_minute * interval '1 minute' BETWEEN %s AND %s
        """,
        [bed_id, since, until],
    )
    return [run for (run,) in rows]


def take_back(
    conn: Connection, bed: Bed, run: str, received_since: datetime, shift: timedelta
) -> list[bytes]:
    """Remove a run's newest epochs with all that came of them, and return their messages.

    An alert that was sent of them moves by `shift`, so that it is not sent again.
    """
    hold_off_scoring(conn, bed.id, wait_s=0.3)  # other beds' uploads may share the transaction
    taken = conn.execute(
        """
        DELETE FROM epochs WHERE bed_id = %s AND run = %s AND received_at >= %s
        RETURNING starts_at, minute, message
        """,
        [bed.id, run, received_since],
    ).fetchall()
    if not taken:
        return []
    starts = [start for start, _, _ in taken]
    calendar = find_calendar(conn, bed, min(starts).date())
    conn.execute(
        """
        WITH scored AS (
            DELETE FROM verdicts
            WHERE (bed_id, run) = (%(bed)s, %(run)s) AND starts_at = ANY(%(starts)s)
        ), queued AS (
            DELETE FROM arrivals
            WHERE (bed_id, run) = (%(bed)s, %(run)s) AND minute = ANY(%(minutes)s)
        ), emptied AS (
            DELETE FROM runs WHERE (bed_id, run) = (%(bed)s, %(run)s)
              AND NOT EXISTS (SELECT FROM epochs WHERE (bed_id, run) = (%(bed)s, %(run)s))
        ), unsent AS (
            DELETE FROM alerts
            WHERE bed_id = %(bed)s AND late AND at BETWEEN %(since)s AND %(until)s
        ), sent AS (
            UPDATE alerts
            SET at = at + %(shift)s, since = since + %(shift)s, over_at = over_at + %(shift)s
            WHERE bed_id = %(bed)s AND wants_ack AND at BETWEEN %(since)s AND %(until)s
              AND at > %(received)s
        )
        INSERT INTO changed_nights (bed_id, night) SELECT %(bed)s, unnest(%(nights)s::date[])
        """,
        {
            "bed": bed.id,
            "run": run,
            "starts": starts,
            "minutes": [minute for _, minute, _ in taken],
            "since": min(starts),
            "until": max(starts) + timedelta(minutes=1),
            "received": received_since,
            "shift": shift,
            "nights": list({calendar.night_of(start) for start in starts}),
        },
    )
    return [bytes(message) for _, _, message in taken]
