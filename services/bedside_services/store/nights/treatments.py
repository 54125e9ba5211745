"""The date on which a sleeper's treatment began."""

from bedside_services.report.span.doctor import Treatment
from bedside_services.store.postgres.database import Connection


def find_treatment(conn: Connection, bed_id: str) -> Treatment | None:
    found = conn.execute("SELECT began_on, what FROM treatments WHERE bed_id = %s", [bed_id])
    return next((Treatment(*row) for row in found), None)


def save_treatment(conn: Connection, bed_id: str, treatment: Treatment | None) -> None:
    conn.execute("DELETE FROM treatments WHERE bed_id = %s", [bed_id])
    if treatment:
        conn.execute(
            "INSERT INTO treatments (bed_id, began_on, what) VALUES (%s, %s, %s)",
            [bed_id, treatment.began_on, treatment.what],
        )
