"""What falls due with time alone: escalations, mornings, silent beds, and the gauges."""

import time
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_models.night.alert import AlertKind
from bedside_services.alerting import metrics
from bedside_services.alerting.escalation import escalate, raise_alert, tell_over
from bedside_services.alerting.evaluator import on_its_own, review
from bedside_services.rules.calendar import night_of
from bedside_services.rules.daytime import bed_offline, morning_alerts, next_daytime
from bedside_services.rules.settings import MIN_OFFLINE_MIN, TREND_NIGHTS
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts import rule_inputs
from bedside_services.store.alerts.outbox import backlogs
from bedside_services.store.alerts.records import update_alert
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.nights import summaries
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.postgres.database import Connection, Database

_BATCH = 20  # small, so that 10,000 mornings at once hold up no escalation
_ROLL_CALL_EVERY = timedelta(minutes=1)
_GAUGES_EVERY_S = 5


class Scheduler:
    def __init__(self, database: Database, clock: Clock, mqtt_prefix: str | None) -> None:
        self._database = database
        self._clock = clock
        self._mqtt_prefix = mqtt_prefix
        self._roll_called_at: datetime | None = None
        self._gauged_s = -float("inf")

    def step(self) -> bool:
        busy = False
        for job in (self._escalations, self._mornings, self._roll_call, self._gauges):
            with self._database.transaction() as conn:
                busy |= job(conn, self._clock())
        return busy

    def _escalations(self, conn: Connection, now: datetime) -> bool:
        alerts = rule_inputs.claim_escalations(conn, _BATCH, now)
        beds = find_beds(conn, {alert.bed_id for alert in alerts}) if alerts else {}
        for alert in alerts:
            escalate(conn, beds[alert.bed_id], alert, now)
        return bool(alerts)

    def _mornings(self, conn: Connection, now: datetime) -> bool:
        keys = summaries.claim_mornings(conn, _BATCH, now)
        beds = find_beds(conn, {key.bed_id for key in keys}) if keys else {}
        for key in keys:
            with on_its_own(conn, key):
                self._morning(conn, beds[key.bed_id], key, now)
        return bool(keys)

    def _morning(self, conn: Connection, bed: Bed, key: NightKey, now: datetime) -> None:
        summary, morning_at = review(conn, bed, key, now, self._mqtt_prefix)
        if morning_at > now:
            return
        summaries.make_final(conn, key)
        month = summaries.list_nights(
            conn, bed.id, first=key.night - timedelta(days=TREND_NIGHTS), last=key.night
        )
        last_sent = rule_inputs.last_raised(conn, bed.id)
        waking = rule_inputs.waking_alerts(conn, [key])[key]
        pauses = sum(alert.kind == AlertKind.BREATHING_PAUSE for alert in waking)
        for alert in morning_alerts(
            summary, month, last_sent, rules_of(bed), now, bed.zone, long_pauses=pauses
        ):
            raise_alert(conn, bed, key.night, alert, now, self._mqtt_prefix)

    def _roll_call(self, conn: Connection, now: datetime) -> bool:
        if self._roll_called_at and abs(now - self._roll_called_at) < _ROLL_CALL_EVERY:
            return False
        if not rule_inputs.take_turn(conn, "bedside roll call"):
            return False
        ended = rule_inputs.ended_silences(conn)
        beds = find_beds(conn, {alert.bed_id for alert in ended})
        for silence in ended:
            bed = beds[silence.bed_id]
            update_alert(conn, silence.id, replace(silence, over_at=bed.last_seen_at))
            tell_over(conn, silence, next_daytime(now, rules_of(bed).daytime, bed.zone))
        for bed in rule_inputs.silent_beds(conn, now - timedelta(minutes=MIN_OFFLINE_MIN)):
            if alert := bed_offline(bed.last_seen_at or now, rules_of(bed), now, bed.zone):
                raise_alert(conn, bed, night_of(now, bed.zone), alert, now, self._mqtt_prefix)
        self._roll_called_at = now
        return False

    def _gauges(self, conn: Connection, now: datetime) -> bool:
        if time.monotonic() - self._gauged_s >= _GAUGES_EVERY_S:
            self._gauged_s = time.monotonic()
            metrics.CHANGED.set(rule_inputs.count_changed(conn))
            for channel, backlog in backlogs(conn, now).items():
                metrics.OUTBOX.labels(channel).set(backlog.messages)
                metrics.OUTBOX_AGE.labels(channel).set(backlog.oldest_s)
        return False
