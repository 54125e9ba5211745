"""Moving a night's start off noon, so that no sleep is cut in two."""

from datetime import date, datetime, timedelta

from bedside_models.night.periods import LONGEST_BREAK_MIN, MARGIN_MIN, MOST_SHIFT, next_night_start
from bedside_services.rules.calendar import Calendar, noon_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.verdicts import CHANGED_NIGHTS
from bedside_services.store.nights.timelines import load_span
from bedside_services.store.postgres.database import Connection, notify

_DAY = timedelta(days=1)
_BREAK, _MARGIN = timedelta(minutes=LONGEST_BREAK_MIN), timedelta(minutes=MARGIN_MIN)


def due_start(conn: Connection, calendar: Calendar, bed_id: str, night: date) -> datetime:
    """When the night should start, by the minutes that are stored now."""
    noon = noon_of(night, calendar.zone)
    [(near_noon,)] = conn.execute(
        """
        SELECT min(starts_at) < %(noon)s AND max(starts_at) >= %(late)s FROM verdicts
        WHERE bed_id = %(bed)s AND starts_at >= %(since)s AND starts_at < %(until)s
          AND NOT shadow AND (sleep >= 0.5 OR (sleep IS NULL AND oxygen_model IS NOT NULL))
        """,
        {"bed": bed_id, "noon": noon, "late": noon - _MARGIN}
        | {"since": noon - _BREAK, "until": noon + _BREAK},
    ).fetchall()
    if near_noon is None:  # no sleep, as on most days; or its minutes were deleted for age
        return calendar.start(night)
    span = Span(bed_id, calendar.start(night - _DAY), noon + MOST_SHIFT)
    stored = near_noon and load_span(conn, span)
    return next_night_start(stored.timeline, noon) if stored else noon


def move_start(
    conn: Connection, calendar: Calendar, bed_id: str, night: date, to: datetime
) -> Span:
    """The minutes in between change nights, and their alerts follow. Returns their span."""
    was, earlier = calendar.start(night), night - _DAY
    span = Span(bed_id, min(was, to), max(was, to))
    loser, gainer = (night, earlier) if to > was else (earlier, night)
    values = span._asdict() | {"night": night, "to": to, "loser": loser, "gainer": gainer}
    conn.execute(
        """
        WITH may_shrink AS (  -- a final night's figures otherwise outlast the loss of its minutes
            UPDATE nights SET recorded_minutes = least(recorded_minutes, 1)
            WHERE (bed_id, night) = (%(bed_id)s, %(loser)s)
        ), changed AS (
            INSERT INTO changed_nights (bed_id, night)
            VALUES (%(bed_id)s, %(loser)s), (%(bed_id)s, %(gainer)s)
        )
        INSERT INTO night_starts VALUES (%(bed_id)s, %(night)s, %(to)s)
        ON CONFLICT (bed_id, night) DO UPDATE SET starts_at = excluded.starts_at
        """,
        values,
    )
    notify(conn, CHANGED_NIGHTS)
    return span
