"""The record of when gateways could have been heard. Whatever it lacks was an outage."""

from datetime import datetime, timedelta

from bedside_services.rules.outages import SHORTEST_OUTAGE, Outages
from bedside_services.rules.watch import OFFLINE_AFTER
from bedside_services.store.postgres.database import Connection

_TO_NOTE = timedelta(minutes=1)  # after a jump of the clock, alerting may look before ingest writes
# Nobody waits for the row: one that is held by a replica that has vanished would stop them all.
_IF_FREE = "ctid IN (SELECT ctid FROM listening FOR UPDATE SKIP LOCKED)"


def note_listening(conn: Connection, since: datetime, until: datetime) -> bool:
    """Add to the record, and bridge a short break before. False if another is just writing."""
    return bool(
        conn.execute(
            f"""
            UPDATE listening
            SET missed_again_at = NULL, periods = coalesce(periods, '{{}}') + multirange(tstzrange(
                least(%(since)s, upper(periods * multirange(tstzrange(%(near)s, %(since)s)))),
                %(until)s, '[]'
            )) WHERE {_IF_FREE}
            """,
            {"near": since - SHORTEST_OUTAGE, "since": since, "until": until},
        ).rowcount
    )


def check_listening(conn: Connection, now: datetime) -> None:
    """Alerting's part of the record: since when it has missed ingest."""
    # A call that was taken proves as much, and release 0.1.0's ingest leaves no other proof.
    for (called_at,) in conn.execute(
        """
        SELECT called_at FROM listening, (SELECT max(last_seen_at) AS called_at FROM beds) AS calls
        WHERE NOT periods @> called_at
        """
    ).fetchall():
        note_listening(conn, called_at, called_at)
    conn.execute(
        f"""
        UPDATE listening SET missed_again_at = CASE
            WHEN NOT periods && tstzrange(%(near)s, %(now)s, '[]')
            THEN least(missed_again_at, %(now)s)
        END, missed_at = CASE
            WHEN NOT periods && tstzrange(%(near)s, %(now)s, '[]') THEN least(missed_at, %(now)s)
            WHEN NOT periods @> tstzrange(%(settled)s, %(near)s) THEN missed_at
        END WHERE {_IF_FREE}
        """,
        {"settled": now - OFFLINE_AFTER, "near": now - SHORTEST_OUTAGE, "now": now},
    )


def load_outages(conn: Connection, since: datetime, now: datetime) -> Outages:
    rows = conn.execute(
        """
        SELECT lower(outage), upper(outage), missed_at <= %(long)s AND missed_again_at <= %(lately)s
        FROM listening, unnest(multirange(tstzrange(%(since)s, %(now)s)) - periods) AS outage
        ORDER BY 1
        """,
        {
            "since": min(since, now),
            "now": now,
            "long": now - OFFLINE_AFTER,
            "lately": now - _TO_NOTE,
        },
    ).fetchall()
    periods = [(began, ended) for began, ended, _ in rows if ended - began > SHORTEST_OUTAGE]
    return Outages(periods, lasting=bool(periods and periods[-1][1] == now and rows[0][2]))
