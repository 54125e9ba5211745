"""Each bed's calendar: the nights whose start a sleep has moved from noon."""

from collections.abc import Iterable
from datetime import date, datetime

from bedside_services.rules.calendar import Calendar
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection


def find_calendars(conn: Connection, beds: Iterable[Bed], since: date) -> dict[str, Calendar]:
    """They hold for the nights and moments from that date on."""
    zones = {bed.id: bed.zone for bed in beds}
    moved: dict[str, dict[date, datetime]] = {bed_id: {} for bed_id in zones}
    for bed_id, night, starts_at in conn.execute(
        """
        SELECT bed_id, night, starts_at FROM night_starts
        WHERE bed_id = ANY(%b::text[]) AND night >= %s::date - 2
        """,
        [list(zones), since],
    ):
        moved[bed_id][night] = starts_at
    return {bed_id: Calendar(zone, moved[bed_id]) for bed_id, zone in zones.items()}


def find_calendar(conn: Connection, bed: Bed, since: date) -> Calendar:
    return find_calendars(conn, [bed], since)[bed.id]
