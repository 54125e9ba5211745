"""Raising and ending the daytime's notices: of faults, wrong clocks and mornings."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_models.night.alert import Alert, AlertKind
from bedside_services.alerting.escalation import raise_alert, tell_over
from bedside_services.alerting.review import Review, review
from bedside_services.rules.calendar import night_of
from bedside_services.rules.coverage import Gap, unwatched
from bedside_services.rules.daytime import fault_kind, fault_notice, next_daytime, sleeping_hours
from bedside_services.rules.morning import Morning, morning_alerts
from bedside_services.rules.pause import long_pauses
from bedside_services.rules.settings import REMINDER_DAYS, TREND_NIGHTS
from bedside_services.rules.watch import Cause, Watch, is_worn
from bedside_services.store.alerts import records, rule_inputs
from bedside_services.store.alerts.deliveries import Purpose, deliveries_of
from bedside_services.store.alerts.records import StoredAlert
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.listening import load_outages
from bedside_services.store.minutes.watch import load_watches
from bedside_services.store.nights import coverage, summaries
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.postgres.database import Connection

_DAY = timedelta(days=1)


def check_beds(conn: Connection, beds: Sequence[Bed], now: datetime, prefix: str | None) -> None:
    """Of those in their daytime, tell each new fault, and see that last night is looked at."""
    by_day = [bed for bed in beds if next_daytime(now, rules_of(bed).daytime, bed.zone) == now]
    watches = load_watches(conn, by_day, now)
    told = rule_inputs.beds_with_faults(conn, list(watches))
    for bed in by_day:
        if bed.id in watches.keys() - told and (
            notice := fault_notice(watches[bed.id], rules_of(bed), now, bed.zone)
        ):
            raise_alert(conn, bed, night_of(now, bed.zone), notice, now, prefix)
    yesterdays = [NightKey(bed.id, now.astimezone(bed.zone).date() - _DAY) for bed in by_day]
    summaries.expect_nights(conn, yesterdays, now)


def check_fault(
    conn: Connection, bed: Bed, notice: StoredAlert, watch: Watch, now: datetime
) -> None:
    """End a notice whose fault has gone, or has given way to another."""
    if watch.fault == Cause.NOT_LISTENING and notice.kind == AlertKind.BED_OFFLINE:
        return  # nobody can tell whether the gateway is back
    if fault_kind(watch) != notice.kind:
        records.update_alert(conn, notice.id, replace(notice, over_at=now))
        tell_over(conn, notice, next_daytime(now, rules_of(bed).daytime, bed.zone))
    elif notice.escalate_at is None:
        records.set_escalation(conn, notice.id, notice.at + _DAY)


def tell_wrong_clocks(conn: Connection, now: datetime, prefix: str | None) -> None:
    lags_s = rule_inputs.untold_clocks(conn, now - REMINDER_DAYS * _DAY)
    for bed in find_beds(conn, lags_s).values() if lags_s else ():
        if rules_of(bed).not_watched.enabled:
            facts = {"lag_s": lags_s[bed.id]}
            notice = Alert(kind=AlertKind.WRONG_CLOCK, at=now, since=now, facts=facts)
            raise_alert(conn, bed, night_of(now, bed.zone), notice, now, prefix)


def close_night(
    conn: Connection, bed: Bed, key: NightKey, now: datetime, prefix: str | None
) -> None:
    """If its morning has come, make a night final and send its notices."""
    found, rules = review(conn, bed, key, now, prefix), rules_of(bed)
    if found.morning_at > now:
        return
    summaries.make_final(conn, key)
    on_record = records.list_alerts(conn, bed.id, night=key.night)[::-1]
    waking = [alert for alert in on_record if alert.kind.wakes]
    heard = {
        delivery.alert_id
        for delivery in deliveries_of(conn, [alert.id for alert in waking])
        if delivery.reached and delivery.purpose != Purpose.MISSED
    }
    in_use, gap = _coverage(conn, bed, found, now)
    morning = Morning(
        found.summary,
        nights=summaries.list_nights(
            conn, bed.id, first=key.night - TREND_NIGHTS * _DAY, last=key.night
        ),
        last_sent=rule_inputs.last_raised(conn, bed.id),
        told=on_record,
        notices=records.alerts_since(conn, bed.id, now - REMINDER_DAYS * _DAY),
        pauses=long_pauses(found.timeline, rules.breathing_pause) if found.timeline else (),
        episodes=sum(alert.kind == AlertKind.SUSTAINED_APNEA for alert in waking),
        unheard=[a for a in waking if a.id not in heard and not a.acknowledged_at],
        gap=gap,
        expected=in_use and not bed.is_away(key.night),
    )
    for alert in morning_alerts(morning, rules, now, bed.zone):
        raise_alert(conn, bed, key.night, alert, now, prefix)


def _coverage(conn: Connection, bed: Bed, found: Review, now: datetime) -> tuple[bool, Gap | None]:
    """Whether the bed had been set up by that night, and what of it was not watched."""
    night, rules = found.summary.night, rules_of(bed)
    since, until = sleeping_hours(night, rules.daytime, found.calendar)
    first_at, sensor = coverage.first_use(conn, bed.id, until) or (until, None)
    span = Span(bed.id, *found.calendar.bounds(night))
    return bool(sensor and bed.last_seen_at), unwatched(
        coverage.read_receipts(conn, span),
        (max(since, first_at), until),
        coverage.read_outages(conn, span),
        unheard=load_outages(conn, span.since, now),
        worn=is_worn(sensor),
        late_after=timedelta(minutes=rules.late_after_min),
        now=now,
    )
