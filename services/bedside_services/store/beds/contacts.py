"""The people and systems that are told of a bed's alerts."""

from collections.abc import Sequence
from dataclasses import dataclass

from bedside_proto.errors import InputError
from bedside_services.store.beds.addresses import (
    Address,
    Channel,
    Route,
    parse_address,
    route_from,
    route_json,
)
from bedside_services.store.beds.records import find_bed
from bedside_services.store.postgres.database import Connection

_MAX_NAME = 200
_MAX_LEVEL = 100
_MAX_ADDRESSES = 10


@dataclass(frozen=True)
class Contact:
    id: int
    bed_id: str
    name: str
    level: int  # the lowest is told first; those on one level are told together
    route: Route


def add_contact(
    conn: Connection, bed_id: str, name: str, route: Sequence[Address], *, level: int | None = None
) -> Contact:
    """Without a level, the contact comes after all that the bed has."""
    name, checked = _checked(name, route, level)
    if find_bed(conn, bed_id) is None:
        raise InputError(f"There is no bed {bed_id!r}. Add it first.")
    added = conn.execute(
        """
        INSERT INTO contacts (bed_id, name, level, route)
        SELECT %(bed)s, %(name)s, coalesce(%(level)s, max(level) + 1, 1), %(route)s
        FROM contacts WHERE bed_id = %(bed)s
        ON CONFLICT DO NOTHING
        RETURNING id, level
        """,
        {"bed": bed_id, "name": name, "level": level, "route": route_json(checked)},
    ).fetchone()
    if added is None:
        raise InputError(f"Bed {bed_id!r} already has a contact {name!r}. Choose another name.")
    return Contact(added[0], bed_id, name, added[1], checked)


def edit_contact(
    conn: Connection,
    contact: Contact,
    *,
    name: str | None = None,
    route: Sequence[Address] | None = None,
    level: int | None = None,
) -> Contact:
    """What is not given stays. Messages that still wait go to the new addresses."""
    name, checked = _checked(
        contact.name if name is None else name, contact.route if route is None else route, level
    )
    if any(c.name == name and c.id != contact.id for c in list_contacts(conn, contact.bed_id)):
        raise InputError(f"Bed {contact.bed_id!r} already has a contact {name!r}.")
    edited = Contact(contact.id, contact.bed_id, name, level or contact.level, checked)
    conn.execute(
        "UPDATE contacts SET name = %s, level = %s, route = %s WHERE id = %s",
        [name, edited.level, route_json(checked), contact.id],
    )
    if checked != contact.route:
        _reroute(conn, edited)
    return edited


def list_contacts(conn: Connection, bed_id: str) -> list[Contact]:
    """In the order of escalation."""
    rows = conn.execute(
        "SELECT id, name, level, route FROM contacts WHERE bed_id = %s ORDER BY level, id", [bed_id]
    )
    return [
        Contact(id_, bed_id, name, level, route_from(route)) for id_, name, level, route in rows
    ]


def get_contact(conn: Connection, bed_id: str, name: str) -> Contact:
    if find_bed(conn, bed_id) is None:
        raise InputError(f"There is no bed {bed_id!r}.")
    contacts = {contact.name: contact for contact in list_contacts(conn, bed_id)}
    if name not in contacts:
        known = ", ".join(map(repr, contacts)) or "none"
        raise InputError(f"Bed {bed_id!r} has no contact {name!r}. It has {known}.")
    return contacts[name]


def remove_contact(conn: Connection, bed_id: str, name: str) -> None:
    """Nothing more goes to the contact, and its links stop working. Its past attempts stay."""
    contact = get_contact(conn, bed_id, name)
    conn.execute(
        """
        WITH links AS (
            DELETE FROM ack_links USING deliveries
            WHERE delivery_id = deliveries.id AND contact_id = %(id)s
        )
        UPDATE deliveries SET state = 'cancelled', due_at = NULL
        WHERE contact_id = %(id)s AND state = 'pending'
        """,
        {"id": contact.id},
    )
    conn.execute("DELETE FROM contacts WHERE id = %s", [contact.id])


def _checked(name: str, route: Sequence[Address], level: int | None) -> tuple[str, Route]:
    name = name.strip()
    if not name or len(name) > _MAX_NAME or "\0" in name:
        raise InputError(f"A contact's name is 1-{_MAX_NAME} characters of text.")
    checked = tuple(
        dict.fromkeys(parse_address(a.channel, a.target, trusted=a.trusted) for a in route)
    )
    if not 1 <= len(checked) <= _MAX_ADDRESSES:
        raise InputError(f"A contact needs 1-{_MAX_ADDRESSES} addresses, not {len(checked)}.")
    if level is not None and not 1 <= level <= _MAX_LEVEL:
        raise InputError(f"A contact's level is 1-{_MAX_LEVEL}, not {level}.")
    return name, checked


def _reroute(conn: Connection, contact: Contact) -> None:
    """A message that would not have rung still does not, and a call stays a call."""
    for delivery_id, purpose, stored, state in conn.execute(
        """
        SELECT id, purpose, route, state FROM deliveries
        WHERE contact_id = %s AND state IN ('pending', 'sending', 'accepted') AND purpose <> 'trial'
        FOR NO KEY UPDATE
        """,
        [contact.id],
    ).fetchall():
        rang = any(address.channel == Channel.VOICE for address in route_from(stored))
        route = tuple(
            address
            for address in contact.route
            if (rang if address.channel == Channel.VOICE else purpose != "call")
        )
        values = {"id": delivery_id, "route": route_json(route)}
        change = ""
        if state == "pending" and route:
            change = ", channel = %(channel)s, address = %(target)s"
            values |= {"channel": route[0].channel.value, "target": route[0].target}
        elif state == "pending":
            change = ", state = 'cancelled', due_at = NULL"
        conn.execute(f"UPDATE deliveries SET route = %(route)s{change} WHERE id = %(id)s", values)
