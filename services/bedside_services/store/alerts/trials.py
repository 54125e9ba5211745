"""What became of the trials that a bed's contacts were last sent."""

from bedside_services.store.alerts.deliveries import Delivery, find_deliveries
from bedside_services.store.beds.addresses import Address
from bedside_services.store.postgres.database import Connection


def latest_trials(conn: Connection, bed_id: str) -> dict[tuple[int | None, Address], Delivery]:
    """By the contact's number and the address."""
    rows = conn.execute(
        """
        SELECT max(id) FROM deliveries
        WHERE bed_id = %s AND purpose = 'trial' AND contact_id IS NOT NULL
        GROUP BY contact_id, channel, address
        """,
        [bed_id],
    )
    trials = find_deliveries(conn, [number for (number,) in rows])
    return {(trial.contact_id, trial.address): trial for trial in trials}
