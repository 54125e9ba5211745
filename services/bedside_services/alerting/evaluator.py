"""Running the night's rules as verdicts come in.

Every bed changes every minute, and few changes matter. So the rules first see only the newest
verdicts, and a whole night is loaded when those would cause a message. Other nights' figures are
brought up to date in turn, at a bounded rate.
"""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta

import psycopg

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.minute import Timeline
from bedside_models.night.summary import NightSummary, summarize
from bedside_models.spec import Task
from bedside_services.alerting.escalation import raise_alert, tell_over
from bedside_services.rules.calendar import Calendar
from bedside_services.rules.daytime import morning_of
from bedside_services.rules.evaluate import fewest_calls, may_change, reach, watch
from bedside_services.rules.settings import RuleSettings
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts.records import (
    StoredAlert,
    delete_alert,
    set_escalation,
    update_alert,
)
from bedside_services.store.alerts.rule_inputs import (
    experimental_tasks,
    recent_verdicts,
    waking_alerts,
)
from bedside_services.store.beds.calendars import find_calendar, find_calendars
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.nights import summaries
from bedside_services.store.nights.starts import due_start, move_start
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.nights.timelines import load_span
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.rollouts.arms import follow_start

_BATCH = 200
_REFRESHES_PER_S = 10  # under a fifth of a core; 10,000 beds take turns in 17 minutes
_TASKS = {AlertKind.SUSTAINED_APNEA: Task.APNEA, AlertKind.BREATHING_PAUSE: Task.PAUSE}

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

    def _eventful(self, conn: Connection, keys: list[NightKey], now: datetime) -> list[NightKey]:
        if not keys:
            return []
        beds = find_beds(conn, {key.bed_id for key in keys})
        rules = {bed.id: rules_of(bed) for bed in beds.values()}
        calendars = find_calendars(conn, beds.values(), min(key.night for key in keys))
        known, spans = waking_alerts(conn, keys), {}
        for key in keys:
            own = rules[key.bed_id]
            # It may reach back into the night before: the sleep that goes on here may be its.
            span = Span(key.bed_id, now - reach(own), calendars[key.bed_id].bounds(key.night)[1])
            spans[key] = span, fewest_calls(own, _sent(known[key]))
        return [
            key
            for key, recent in recent_verdicts(conn, spans).items()
            if may_change(recent, rules[key.bed_id], _sent(known[key]), now)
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


def review(
    conn: Connection, bed: Bed, key: NightKey, now: datetime, mqtt_prefix: str | None
) -> tuple[NightSummary, datetime]:
    """Bring a locked night's alerts and figures up to date. Returns those, and its morning."""
    rules, calendar = rules_of(bed), _settled_calendar(conn, bed, key.night, now)
    summary = NightSummary(night=key.night)
    if stored := load_span(conn, Span(bed.id, *calendar.bounds(key.night))):
        summary = summarize(key.night, stored.timeline, stored.spec)
        if summaries.save_night(conn, bed.id, summary):
            _reconcile(conn, bed, key, stored.timeline, rules, now, mqtt_prefix)
    morning_at = morning_of(
        summary, summaries.mark_current(conn, key), now, rules.daytime, calendar
    )
    summaries.set_morning(conn, key, morning_at)
    return summary, morning_at


def _settled_calendar(conn: Connection, bed: Bed, night: date, now: datetime) -> Calendar:
    """Move the night's two ends clear of any sleep, taking alerts and arms along."""
    calendar = find_calendar(conn, bed, night)
    for each in (night, night + timedelta(days=1)):
        if (start := due_start(conn, calendar, bed.id, each)) != calendar.start(each):
            follow_start(conn, each, start, move_start(conn, calendar, bed.id, each, start), now)
            calendar = find_calendar(conn, bed, night)
    return calendar


def _reconcile(
    conn: Connection,
    bed: Bed,
    key: NightKey,
    timeline: Timeline,
    rules: RuleSettings,
    now: datetime,
    mqtt_prefix: str | None,
) -> None:
    """Sent alerts only ever gain an end. Late ones follow the verdicts, so they may go again."""
    known = {(alert.kind, alert.at, alert.late): alert for alert in waking_alerts(conn, [key])[key]}
    wanted = {
        (alert.kind, alert.at, alert.late): alert
        for alert in watch(timeline, rules, sent=_sent(list(known.values())), now=now)
    }
    for identity in known.keys() - wanted.keys():
        delete_alert(conn, known[identity].id)
    untrusted = set()
    if wanted.keys() - known.keys():
        untrusted = experimental_tasks(
            conn, bed.id, timeline.start, timeline.time_of(len(timeline.minutes))
        )
    for identity, alert in wanted.items():
        before = known.get(identity)
        if before is None and _TASKS[alert.kind] not in untrusted:
            fresh = replace(alert, over_at=None, prolonged=False)
            before = raise_alert(conn, bed, key.night, fresh, now, mqtt_prefix)
        if before is not None:
            _follow(conn, before, alert, rules, now)


def _follow(
    conn: Connection, before: StoredAlert, alert: Alert, rules: RuleSettings, now: datetime
) -> None:
    if (alert.over_at, alert.prolonged) == (before.over_at, before.prolonged):
        return
    update_alert(conn, before.id, alert)
    if alert.late or alert.kind != AlertKind.SUSTAINED_APNEA or before.over_at:
        return
    if alert.over_at is None:
        prolonged_at = alert.at + timedelta(minutes=rules.sustained_apnea.prolonged_min)
        set_escalation(conn, before.id, max(now, prolonged_at))
    elif alert.eased_at and now - alert.eased_at <= timedelta(minutes=rules.late_after_min):
        tell_over(conn, before, now)


def _sent(alerts: Sequence[StoredAlert]) -> list[StoredAlert]:
    return [alert for alert in alerts if not alert.late]
