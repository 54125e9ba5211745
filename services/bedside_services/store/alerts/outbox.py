"""The senders' side of the outbox: claiming messages, and recording each attempt.

A lease tells whether a sender still lives, which is a matter of real time. So leases alone are on
the database's clock, and not on the one that services are handed.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from bedside_services.store.alerts.deliveries import (
    DELIVERIES,
    Delivery,
    DeliveryState,
    Outcome,
    find_deliveries,
)
from bedside_services.store.alerts.records import StoredAlert, find_alert
from bedside_services.store.beds.addresses import Address, Channel
from bedside_services.store.postgres.database import Connection, notify


@dataclass(frozen=True)
class Backlog:
    messages: int
    oldest_s: float


def claim_due(
    conn: Connection, channel: Channel, busy: Collection[str], now: datetime
) -> Delivery | None:
    """Lock the most pressing message on a channel, to any address but the busy ones.

    "It is over" waits behind the alert that it ends.
    """
    row = conn.execute(
        """
        SELECT id FROM deliveries d
        WHERE channel = %s AND due_at <= %s AND address <> ALL(%s::text[])
          AND (purpose <> 'over' OR NOT EXISTS (
              SELECT FROM deliveries first
              WHERE first.alert_id = d.alert_id AND first.contact IS NOT DISTINCT FROM d.contact
                AND first.purpose = 'alert' AND first.state IN ('pending', 'sending')
          ))
        ORDER BY priority DESC, due_at LIMIT 1
        FOR NO KEY UPDATE SKIP LOCKED
        """,
        [channel.value, now, list(busy)],
    ).fetchone()
    return find_deliveries(conn, row)[0] if row else None


def due_channels(conn: Connection, now: datetime) -> list[Channel]:
    rows = conn.execute(
        """
        SELECT name FROM unnest(%s::text[]) AS name
        WHERE EXISTS (SELECT FROM deliveries WHERE channel = name AND due_at <= %s)
        """,
        [[channel.value for channel in Channel], now],
    )
    return [Channel(name) for (name,) in rows]


def move(
    conn: Connection,
    delivery: Delivery,
    state: DeliveryState,
    due_at: datetime | None = None,
    address: Address | None = None,
) -> None:
    to = address or delivery.address
    conn.execute(
        "UPDATE deliveries SET state = %s, due_at = %s, channel = %s, address = %s WHERE id = %s",
        [state.value, due_at, to.channel.value, to.target, delivery.id],
    )
    notify(conn, DELIVERIES)


def postpone(conn: Connection, delivery: Delivery, until: datetime) -> None:
    conn.execute("UPDATE deliveries SET due_at = %s WHERE id = %s", [until, delivery.id])


def rings_since(conn: Connection, delivery: Delivery, since: datetime) -> list[int]:
    """The alert of each call to the delivery's contact that was placed, or may have been."""
    rows = conn.execute(
        "SELECT id FROM deliveries WHERE contact_id = %s AND created_at > %s - interval '1 day'",
        [delivery.contact_id, since],
    )
    return [
        other.alert_id
        for other in find_deliveries(conn, [id_ for (id_,) in rows])
        for attempt in other.attempts
        if other.alert_id and attempt.rang and attempt.at > since
    ]


def begin_attempt(conn: Connection, delivery: Delivery, lease_s: float, now: datetime) -> int:
    move(conn, delivery, DeliveryState.SENDING)
    [(attempt_id,)] = conn.execute(
        """
        INSERT INTO attempts (delivery_id, channel, address, at, leased_until)
        VALUES (%s, %s, %s, %s, clock_timestamp() + make_interval(secs => %s))
        RETURNING id
        """,
        [delivery.id, delivery.address.channel.value, delivery.address.target, now, lease_s],
    ).fetchall()
    return int(attempt_id)


def renew_leases(conn: Connection, attempt_ids: Collection[int], lease_s: float) -> None:
    conn.execute(
        """
        UPDATE attempts SET leased_until = clock_timestamp() + make_interval(secs => %s)
        WHERE id = ANY(%s::bigint[]) AND leased_until IS NOT NULL
        """,
        [lease_s, list(attempt_ids)],
    )


def abandoned_attempts(conn: Connection) -> list[int]:
    rows = conn.execute("SELECT id FROM attempts WHERE leased_until < now()")
    return [attempt_id for (attempt_id,) in rows]


def lock_attempt(conn: Connection, attempt_id: int) -> tuple[Delivery, StoredAlert | None] | None:
    """Lock and read an attempt's alert and delivery. None if they have been erased."""
    row = conn.execute(
        """
        SELECT delivery_id, alert_id FROM attempts
        JOIN deliveries ON deliveries.id = delivery_id JOIN beds ON beds.id = bed_id
        WHERE attempts.id = %s FOR KEY SHARE OF beds
        """,
        [attempt_id],
    ).fetchone()
    if row is None:
        return None
    delivery_id, alert_id = row
    alert = find_alert(conn, alert_id, lock=True) if alert_id else None
    conn.execute("SELECT FROM deliveries WHERE id = %s FOR NO KEY UPDATE", [delivery_id])
    return next(((delivery, alert) for delivery in find_deliveries(conn, [delivery_id])), None)


def end_attempt(
    conn: Connection, attempt_id: int, outcome: Outcome, detail: str, provider_id: str | None
) -> None:
    conn.execute(
        """
        UPDATE attempts SET outcome = %s, detail = %s, provider_id = coalesce(%s, provider_id),
                            leased_until = NULL
        WHERE id = %s
        """,
        [outcome.value, detail, provider_id, attempt_id],
    )


def backlogs(conn: Connection, now: datetime) -> dict[Channel, Backlog]:
    """The messages that should be out by now, and are not. One that waits for the day is none."""
    rows = conn.execute(
        """
        SELECT channel, count(*), min(coalesce(tried_at, due_at))
        FROM deliveries d, LATERAL (
            SELECT min(at) AS tried_at FROM attempts WHERE delivery_id = d.id
        ) AS first
        WHERE due_at IS NOT NULL AND state = 'pending' AND coalesce(tried_at, due_at) <= %s
        GROUP BY channel
        """,
        [now],
    )
    found = {name: Backlog(count, (now - oldest).total_seconds()) for name, count, oldest in rows}
    return {channel: found.get(channel, Backlog(0, 0)) for channel in Channel}
