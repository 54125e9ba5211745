"""Bringing nights' figures and alerts up to date, many in the same few statements."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import NamedTuple

import psycopg

from bedside_models.night.minute import Timeline
from bedside_models.night.summary import NightSummary, summarize
from bedside_services.alerting.episodes import reconcile
from bedside_services.alerting.validity import NIGHT
from bedside_services.rules.calendar import Calendar
from bedside_services.rules.daytime import morning_of
from bedside_services.store.alerts.records import StoredAlert, set_night
from bedside_services.store.alerts.rule_inputs import waking_alerts
from bedside_services.store.beds.calendars import find_calendars
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.nights import summaries
from bedside_services.store.nights.packed import drop_packs, load_running
from bedside_services.store.nights.starts import due_starts, move_start
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.nights.timelines import StoredNight, load_span
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts.arms import follow_start

_TOGETHER = 100  # PostgreSQL ends a transaction that computes for long between two statements
_DAY = timedelta(days=1)
_CUT_WITHIN = timedelta(minutes=10)

_log = logging.getLogger(__name__)


class Review(NamedTuple):
    summary: NightSummary
    morning_at: datetime
    calendar: Calendar
    timeline: Timeline | None


def review(
    conn: Connection, bed: Bed, key: NightKey, now: datetime, mqtt_prefix: str | None
) -> Review:
    """Bring a locked night's alerts and figures up to date, from every one of its stored rows."""
    reviewer = _Reviewer(conn, {bed.id: bed}, [key], now, mqtt_prefix)
    reviewer.settle_starts([key])
    drop_packs(conn, [key])
    return reviewer.conclude({key: load_span(conn, reviewer.span(key))}, [key])[key]


def review_running(
    conn: Connection,
    keys: Sequence[NightKey],
    now: datetime,
    mqtt_prefix: str | None,
    *,
    rules: bool,
) -> None:
    """The same for many. Without `rules`, most get only their figures.

    The rules still see a night whose older minutes have changed, and any other three times an hour.
    """
    for first in range(0, len(keys), _TOGETHER):
        _review_together(conn, keys[first : first + _TOGETHER], now, mqtt_prefix, rules)


def _review_together(
    conn: Connection, keys: Sequence[NightKey], now: datetime, mqtt_prefix: str | None, rules: bool
) -> None:
    with on_its_own(conn, *keys) as outcome:
        beds = find_beds(conn, {key.bed_id for key in keys})
        reviewer = _Reviewer(conn, beds, keys, now, mqtt_prefix)
        loaded = load_running(conn, {key: reviewer.span(key) for key in keys})
        ruled = [key for key in keys if rules or loaded[key].changed]
        if moved := reviewer.settle_starts(ruled):
            loaded |= load_running(conn, {k: reviewer.span(k) for k in keys if k.bed_id in moved})
        reviewer.conclude({key: own.night for key, own in loaded.items()}, ruled)
    for key in outcome:
        _review_together(conn, [key], now, mqtt_prefix, rules)


@contextmanager
def on_its_own(conn: Connection, *keys: NightKey) -> Iterator[list[NightKey]]:
    """A night that can't be read holds up no other. Its next change brings it back.

    If several fail together, the list that was yielded gains them, to be tried one by one.
    """
    failed: list[NightKey] = []
    try:
        with conn.transaction():
            yield failed
    except psycopg.OperationalError:
        raise
    except Exception:
        if len(keys) > 1:
            failed += keys
        else:
            _log.exception("a night could not be reviewed", extra={"bed": keys[0].bed_id})
            summaries.mark_current(conn, keys[0])


class _Reviewer:
    def __init__(
        self,
        conn: Connection,
        beds: Mapping[str, Bed],
        keys: Sequence[NightKey],
        now: datetime,
        mqtt_prefix: str | None,
    ) -> None:
        self._conn, self._beds, self._now, self._mqtt_prefix = conn, beds, now, mqtt_prefix
        self._oldest = min(key.night for key in keys)
        self._calendars = find_calendars(conn, beds.values(), self._oldest)

    def span(self, key: NightKey) -> Span:
        return Span(key.bed_id, *self._calendars[key.bed_id].bounds(key.night))

    def settle_starts(self, keys: Sequence[NightKey]) -> set[str]:
        """Move the nights' two ends clear of any sleep, with their arms. Returns whose moved."""
        conn, moved = self._conn, set()
        ends = sorted({*keys, *(NightKey(key.bed_id, key.night + _DAY) for key in keys)})
        while ends and (due := due_starts(conn, self._calendars, ends)):
            for bed_id in {key.bed_id for key in due}:
                # A bed's later starts depend on this one, so they are asked for again.
                night = (key := min(key for key in due if key.bed_id == bed_id)).night
                span = move_start(conn, self._calendars[bed_id], bed_id, night, due[key])
                follow_start(conn, night, due[key], span, self._now)
                self._calendars |= find_calendars(conn, [self._beds[bed_id]], self._oldest)
                moved.add(bed_id)
            ends = [k for k in ends if any(d.bed_id == k.bed_id and d < k for d in due)]
        return moved

    def conclude(
        self, nights: Mapping[NightKey, StoredNight | None], ruled: Collection[NightKey]
    ) -> dict[NightKey, Review]:
        conn, now = self._conn, self._now
        figures = {
            key: summarize(key.night, own.timeline, own.spec)
            if own
            else NightSummary(night=key.night)
            for key, own in nights.items()
        }
        saved = summaries.save_nights(conn, [(key.bed_id, figures[key]) for key in nights])
        self._run_rules({k: own.timeline for k in ruled if k in saved and (own := nights[k])})
        reviews, mornings = {}, {}
        for key, night in nights.items():
            calendar, daytime = (
                self._calendars[key.bed_id],
                rules_of(self._beds[key.bed_id]).daytime,
            )
            growth = saved[key].growth if key in saved else summaries.mark_current(conn, key)
            morning_at = morning_of(figures[key], growth, now, daytime, calendar)
            if key not in saved or morning_at != saved[key].morning_at:
                mornings[key] = morning_at
            reviews[key] = Review(
                figures[key], morning_at, calendar, night.timeline if night else None
            )
        if mornings:
            summaries.set_mornings(conn, mornings)
        if final := [key for key in nights if key not in saved or saved[key].final]:
            drop_packs(conn, final)
        return reviews

    def _run_rules(self, timelines: Mapping[NightKey, Timeline]) -> None:
        """On each night's own alerts, and that of an episode which its start cuts in two."""
        # Two nights of one bed can share that episode, so each must see what the other did to it.
        waiting = sorted(timelines)
        while waiting:
            turn = {key.bed_id: key for key in reversed(waiting)}.values()
            spans = {key: self.span(key) for key in turn}
            reaches = {
                key: span._replace(since=span.since - NIGHT)
                if timelines[key].start - span.since < _CUT_WITHIN
                else span
                for key, span in spans.items()
            }
            for key, alerts in waking_alerts(self._conn, reaches).items():
                known, bed = self._known(key, spans[key], alerts), self._beds[key.bed_id]
                reconcile(
                    self._conn, bed, key.night, timelines[key], known, self._now, self._mqtt_prefix
                )
            waiting = [key for key in waiting if key not in spans]

    def _known(self, key: NightKey, span: Span, alerts: Sequence[StoredAlert]) -> list[StoredAlert]:
        known = []
        for alert in alerts:
            if alert.at >= span.since and alert.night != key.night:
                set_night(self._conn, alert.id, key.night)
            if alert.at >= span.since or (
                not alert.late and (alert.over_at or span.until) > span.since
            ):
                known.append(alert)
        return known
