"""Messages in the outbox, and what became of each attempt to send them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from uuid import UUID

from psycopg.rows import dict_row

from bedside_models.night.alert import AlertKind
from bedside_services.store.beds.addresses import Address, Channel, Route, route_from, route_json
from bedside_services.store.beds.contacts import Contact, get_contact
from bedside_services.store.postgres.database import Connection, notify

DELIVERIES = "deliveries"  # the channel that wakes the senders


class Purpose(StrEnum):
    ALERT = "alert"
    CALL = "call"  # the alert again, by phone, as nobody acknowledged it
    REMINDER = "reminder"  # the alert or notice again, in a later round
    LOST = "lost"  # the signal has gone in an episode that nobody acknowledged
    MISSED = "missed"  # a waking alert that could not be sent in time, told by day
    OVER = "over"
    TRIAL = "trial"

    @property
    def is_live(self) -> bool:
        """Whether it tells of its alert as of now, and so wakes if the alert does."""
        return self not in (Purpose.MISSED, Purpose.OVER, Purpose.TRIAL)


class DeliveryState(StrEnum):
    PENDING = "pending"
    SENDING = "sending"
    ACCEPTED = "accepted"  # the provider has it, and has not said that it arrived
    DELIVERED = "delivered"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Outcome(StrEnum):
    SENDING = "sending"
    ACCEPTED = "accepted"
    DELIVERED = "delivered"
    FAILED = "failed"  # worth another try
    REFUSED = "refused"  # not worth another
    UNKNOWN = "unknown"  # the answer was lost, so it may have gone out
    UNCONFIRMED = "unconfirmed"  # the provider has had it for too long without word of its arrival


@dataclass(frozen=True)
class Attempt:
    id: int
    address: Address
    at: datetime
    outcome: Outcome
    detail: str
    provider_id: str | None

    @property
    def rang(self) -> bool:
        """A call whose answer was lost may have been placed."""
        placed = self.provider_id or self.outcome in (Outcome.SENDING, Outcome.UNKNOWN)
        return self.address.channel == Channel.VOICE and bool(placed)


@dataclass(frozen=True, kw_only=True)
class Delivery:
    id: int
    key: UUID
    bed_id: str
    alert_id: int | None
    contact_id: int | None  # None once the contact is removed
    contact: str | None  # None for the bed's own MQTT topic
    level: int
    purpose: Purpose
    route: Route
    address: Address  # the step of the route that is current
    state: DeliveryState
    created_at: datetime
    due_at: datetime | None
    attempts: tuple[Attempt, ...]

    @property
    def went_out(self) -> bool:
        """Whether it has arrived, or may have."""
        return self.state in (DeliveryState.ACCEPTED, DeliveryState.DELIVERED)

    @property
    def reached(self) -> bool:
        """Whether it has come to a contact. An SMS counts without a receipt, as many get none."""
        by_sms = self.state == DeliveryState.ACCEPTED and self.address.channel == Channel.SMS
        return self.contact is not None and (self.state == DeliveryState.DELIVERED or by_sms)


def queue(
    conn: Connection,
    bed_id: str,
    contact: Contact | None,
    route: Route,
    purpose: Purpose,
    due_at: datetime,
    *,
    alert_id: int | None = None,
    kind: AlertKind | None = None,
) -> int:
    priority = kind.wakes + kind.urgent if kind and purpose.is_live else 0
    [(delivery_id,)] = conn.execute(
        """
        INSERT INTO deliveries (bed_id, alert_id, contact_id, contact, level, purpose, priority,
                                route, channel, address, created_at, due_at)
        VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s)
        RETURNING id
        """,
        [
            *(bed_id, alert_id),
            *((contact.id, contact.name, contact.level) if contact else (None, None, 0)),
            *(purpose.value, priority, route_json(route), route[0].channel.value, route[0].target),
            *(due_at, due_at),
        ],
    ).fetchall()
    notify(conn, DELIVERIES)
    return int(delivery_id)


def queue_trial(conn: Connection, bed_id: str, name: str, now: datetime) -> list[int]:
    """One trial on each of a contact's addresses, tried once. `find_deliveries` has the outcome."""
    contact = get_contact(conn, bed_id, name)
    return [queue(conn, bed_id, contact, (to,), Purpose.TRIAL, now) for to in contact.route]


def find_deliveries(conn: Connection, ids: Sequence[int]) -> list[Delivery]:
    return _read(conn, "id", ids)


def deliveries_of(conn: Connection, alert_ids: Sequence[int]) -> list[Delivery]:
    """All messages about these alerts, oldest first."""
    return _read(conn, "alert_id", alert_ids)


def _read(conn: Connection, column: str, values: Sequence[int]) -> list[Delivery]:
    rows = (
        conn.cursor(row_factory=dict_row)
        .execute(
            f"""
            SELECT id, key, bed_id, alert_id, contact_id, contact, level, purpose, route, channel,
                   address, state, created_at, due_at
            FROM deliveries WHERE {column} = ANY(%s::bigint[]) ORDER BY id
            """,
            [list(values)],
        )
        .fetchall()
    )
    attempts = defaultdict(list)
    for delivery_id, id_, channel, target, at, outcome, detail, provider_id in conn.execute(
        """
        SELECT delivery_id, id, channel, address, at, outcome, detail, provider_id
        FROM attempts WHERE delivery_id = ANY(%s::bigint[]) ORDER BY id
        """,
        [[row["id"] for row in rows]],
    ):
        address = Address(Channel(channel), target)
        attempts[delivery_id].append(
            Attempt(id_, address, at, Outcome(outcome), detail, provider_id)
        )
    for row in rows:
        route = route_from(row["route"])
        current = Address(Channel(row.pop("channel")), row["address"], trusted=False)
        row.update(
            purpose=Purpose(row["purpose"]),
            route=route,
            address=next((step for step in route if step == current), current),
            state=DeliveryState(row["state"]),
            attempts=tuple(attempts[row["id"]]),
        )
    return [Delivery(**row) for row in rows]
