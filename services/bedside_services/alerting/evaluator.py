"""Running the night's rules as verdicts come in.

Every bed changes every minute, and few changes matter. So the rules first see only the newest
verdicts, and a whole night is loaded when those would cause a message. Other nights' figures are
brought up to date in turn, at a bounded rate.
"""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from typing import NamedTuple

import psycopg

from bedside_models.night.minute import Timeline
from bedside_models.night.summary import NightSummary, summarize
from bedside_services.alerting.episodes import reconcile
from bedside_services.alerting.validity import NIGHT
from bedside_services.rules.calendar import Calendar
from bedside_services.rules.daytime import morning_of
from bedside_services.rules.evaluate import fewest_calls, may_change, reach
from bedside_services.rules.watch import BEHIND_AFTER
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts.records import (
    StoredAlert,
    set_night,
)
from bedside_services.store.alerts.rule_inputs import (
    recent_verdicts,
    waking_alerts,
)
from bedside_services.store.beds.calendars import find_calendar, find_calendars
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.nights import summaries
from bedside_services.store.nights.coverage import note_outage
from bedside_services.store.nights.starts import due_start, move_start
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.nights.timelines import load_span
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.rollouts.arms import follow_start

_BATCH = 200
_REFRESHES_PER_S = 10  # under a fifth of a core; 10,000 beds take turns in 17 minutes
_CUT_WITHIN = timedelta(minutes=10)

_log = logging.getLogger(__name__)


class Evaluator:
    def __init__(
        self,
        database: Database,
        clock: Clock,
        mqtt_prefix: str | None,
        *,
        refreshes_per_s: float = _REFRESHES_PER_S,
    ) -> None:
        self._database = database
        self._clock = clock
        self._mqtt_prefix = mqtt_prefix
        self._refreshes_per_s = self._allowance = refreshes_per_s
        self._topped_up_s = time.monotonic()

    def step(self) -> bool:
        """Changes leave the queue in the transaction that writes their alerts."""
        with self._database.transaction() as conn:
            changed = summaries.claim_changed(conn, _BATCH, self._clock())
            now = self._clock()
            self._review_all(conn, self._eventful(conn, changed, now), now)
        with self._database.transaction() as conn:
            stale = summaries.claim_stale(conn, self._allowed())
            self._allowance -= len(stale)
            self._review_all(conn, stale, self._clock())
        return bool(changed)

    def _allowed(self) -> int:
        now_s = time.monotonic()
        gained = (now_s - self._topped_up_s) * self._refreshes_per_s
        self._allowance = min(self._allowance + gained, self._refreshes_per_s)
        self._topped_up_s = now_s
        return int(self._allowance)

    def _eventful(
        self, conn: Connection, changed: Mapping[NightKey, datetime], now: datetime
    ) -> list[NightKey]:
        overdue = [key for key, since in changed.items() if now - since >= BEHIND_AFTER]
        if overdue:
            note_outage(conn, min(changed.values()), now)
        if not (keys := [key for key in changed if key not in overdue]):
            return overdue
        beds = find_beds(conn, {key.bed_id for key in keys})
        rules = {bed.id: rules_of(bed) for bed in beds.values()}
        calendars = find_calendars(conn, beds.values(), min(key.night for key in keys))
        nights = {key: Span(key.bed_id, *calendars[key.bed_id].bounds(key.night)) for key in keys}
        sent = {key: _sent(known) for key, known in waking_alerts(conn, nights).items()}
        spans = {}
        for key in keys:
            own = rules[key.bed_id]
            # It may reach back into the night before: the sleep that goes on here may be its.
            spans[key] = nights[key]._replace(since=now - reach(own)), fewest_calls(own, sent[key])
        return overdue + [
            key
            for key, recent in recent_verdicts(conn, spans).items()
            if may_change(recent, rules[key.bed_id], sent[key], now)
        ]

    def _review_all(self, conn: Connection, keys: list[NightKey], now: datetime) -> None:
        beds = find_beds(conn, {key.bed_id for key in keys}) if keys else {}
        for key in keys:
            with on_its_own(conn, key):
                review(conn, beds[key.bed_id], key, now, self._mqtt_prefix)


@contextmanager
def on_its_own(conn: Connection, key: NightKey) -> Iterator[None]:
    """A night that can't be read holds up no other. Its next change brings it back."""
    try:
        with conn.transaction():
            yield
    except psycopg.OperationalError:
        raise
    except Exception:
        _log.exception("a night could not be reviewed", extra={"bed": key.bed_id})
        summaries.mark_current(conn, key)


class Review(NamedTuple):
    summary: NightSummary
    morning_at: datetime
    calendar: Calendar
    timeline: Timeline | None


def review(
    conn: Connection, bed: Bed, key: NightKey, now: datetime, mqtt_prefix: str | None
) -> Review:
    """Bring a locked night's alerts and figures up to date."""
    rules, calendar = rules_of(bed), _settled_calendar(conn, bed, key.night, now)
    span = Span(bed.id, *calendar.bounds(key.night))
    stored = load_span(conn, span)
    summary = (
        summarize(key.night, stored.timeline, stored.spec)
        if stored
        else NightSummary(night=key.night)
    )
    if summaries.save_night(conn, bed.id, summary) and stored:
        known = _known_alerts(conn, key, span, stored.timeline)
        reconcile(conn, bed, key.night, stored.timeline, known, now, mqtt_prefix)
    morning_at = morning_of(
        summary, summaries.mark_current(conn, key), now, rules.daytime, calendar
    )
    summaries.set_morning(conn, key, morning_at)
    return Review(summary, morning_at, calendar, stored.timeline if stored else None)


def _settled_calendar(conn: Connection, bed: Bed, night: date, now: datetime) -> Calendar:
    """Move the night's two ends clear of any sleep, taking its arms along."""
    calendar = find_calendar(conn, bed, night)
    for each in (night, night + timedelta(days=1)):
        if (start := due_start(conn, calendar, bed.id, each)) != calendar.start(each):
            follow_start(conn, each, start, move_start(conn, calendar, bed.id, each, start), now)
            calendar = find_calendar(conn, bed, night)
    return calendar


def _known_alerts(
    conn: Connection, key: NightKey, span: Span, timeline: Timeline
) -> list[StoredAlert]:
    """The night's own, and that of an episode which its start cuts in two."""
    is_cut = timeline.start - span.since < _CUT_WITHIN
    known = []
    for alert in waking_alerts(conn, {key: span._replace(since=span.since - NIGHT * is_cut)})[key]:
        if alert.at >= span.since and alert.night != key.night:
            set_night(conn, alert.id, key.night)
        if alert.at >= span.since or (
            not alert.late and (alert.over_at or span.until) > span.since
        ):
            known.append(alert)
    return known


def _sent(alerts: Sequence[StoredAlert]) -> list[StoredAlert]:
    return [alert for alert in alerts if not alert.late]
