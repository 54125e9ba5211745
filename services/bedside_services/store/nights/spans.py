"""A span of a bed's nights, recorded or uploaded, in the form that the doctor's report reads."""

from datetime import date, timedelta

from bedside_models.night.result import Night
from bedside_services.report.span.doctor import DoctorReport, Treatment, worst_first
from bedside_services.report.span.rows import NightRow, one_a_night, stored_row
from bedside_services.store.beds.records import Bed
from bedside_services.store.nights.reports import whole_report
from bedside_services.store.nights.summaries import list_nights
from bedside_services.store.nights.uploads import list_uploads, load_upload
from bedside_services.store.postgres.database import Connection


def bed_nights(conn: Connection, bed: Bed) -> list[NightRow]:
    """Oldest first. An empty bed is no night, and nor is an evening that has only just begun."""
    stored = [night for night in list_nights(conn, bed.id) if night.signal_minutes]
    if stored and not stored[-1].final and stored[-1].ahi is None:
        stored.pop()
    rows = [stored_row(night, simulated=bed.simulated) for night in stored]
    rows += [upload.row for upload in reversed(list_uploads(conn, bed)) if upload.row.night]
    return sorted(rows, key=lambda row: row.night or date.min)


def load_doctor_report(
    conn: Connection, bed: Bed, rows: list[NightRow], first: date, last: date
) -> DoctorReport:
    """`rows` are the bed's nights from `first` to `last`."""
    nights = one_a_night(rows)
    return DoctorReport(
        name=bed.name,
        first=first,
        last=last,
        nights=nights,
        worst=_worst_kept(conn, bed, worst_first(nights)),
        treatment=find_treatment(conn, bed),
        left_out=len(rows) - len(nights),
    )


def find_treatment(conn: Connection, bed: Bed) -> Treatment | None:
    found = conn.execute("SELECT began_on, what FROM treatments WHERE bed_id = %s", [bed.id])
    return next((Treatment(*row) for row in found), None)


def save_treatment(conn: Connection, bed: Bed, treatment: Treatment | None) -> None:
    conn.execute("DELETE FROM treatments WHERE bed_id = %s", [bed.id])
    if treatment:
        conn.execute(
            "INSERT INTO treatments (bed_id, began_on, what) VALUES (%s, %s, %s)",
            [bed.id, treatment.began_on, treatment.what],
        )


def _worst_kept(
    conn: Connection, bed: Bed, ranked: list[tuple[date, NightRow]]
) -> tuple[NightRow, Night] | None:
    [(oldest,)] = conn.execute(
        "SELECT min(starts_at) FROM epochs WHERE bed_id = %s", [bed.id]
    ).fetchall()
    kept_from = oldest.date() - timedelta(days=2) if oldest else date.max
    for day, row in ranked:
        night = None
        if row.name:
            numbers = (upload.id for upload in list_uploads(conn, bed) if upload.row == row)
            night = load_upload(conn, bed, next(numbers, 0))
        elif day >= kept_from:
            summary = next(iter(list_nights(conn, bed.id, first=day, last=day)), None)
            night = whole_report(conn, bed, day, summary)
        if night:
            return row, night
    return None
