"""Moving a night's start off noon, so that no sleep is cut in two."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta

from bedside_models.night.periods import LONGEST_BREAK_MIN, MARGIN_MIN, MOST_SHIFT, next_night_start
from bedside_services.rules.calendar import Calendar, noon_of
from bedside_services.store.minutes.epochs import EACH_SPAN, IN_SPAN, Span, span_columns
from bedside_services.store.minutes.verdicts import CHANGED_NIGHTS
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.nights.timelines import load_span
from bedside_services.store.postgres.database import Connection, notify

_DAY = timedelta(days=1)
_BREAK, _MARGIN = timedelta(minutes=LONGEST_BREAK_MIN), timedelta(minutes=MARGIN_MIN)


def due_starts(
    conn: Connection, calendars: Mapping[str, Calendar], keys: Sequence[NightKey]
) -> dict[NightKey, datetime]:
    """When those nights should start by the minutes now stored, where that is a change."""
    noons = [noon_of(key.night, calendars[key.bed_id].zone) for key in keys]
    spans = [
        Span(k.bed_id, noon - _BREAK, noon + _BREAK) for k, noon in zip(keys, noons, strict=True)
    ]
    # With no sleep near noon, as on most days or once its minutes are deleted for age, none is.
    slept = conn.execute(
        f"""
        SELECT place, first, last FROM {EACH_SPAN}, LATERAL (
            SELECT min(starts_at) AS first, max(starts_at) AS last, count(*) FROM verdicts
            WHERE {IN_SPAN} AND NOT shadow
              AND (sleep >= 0.5 OR (sleep IS NULL AND oxygen_model IS NOT NULL))
        ) AS found WHERE count > 0
        """,
        span_columns(spans),
    ).fetchall()
    due = {}
    for place, first, last in slept:
        key, noon = keys[place - 1], noons[place - 1]
        calendar = calendars[key.bed_id]
        span = Span(key.bed_id, calendar.start(key.night - _DAY), noon + MOST_SHIFT)
        stored = first < noon and last >= noon - _MARGIN and load_span(conn, span)
        start = next_night_start(stored.timeline, noon) if stored else noon
        if start != calendar.start(key.night):
            due[key] = start
    return due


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
