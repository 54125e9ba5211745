"""What falls due with time alone: escalations, faults and mornings."""

from datetime import datetime, timedelta

from bedside_services.alerting import notices
from bedside_services.alerting.episodes import check_episode
from bedside_services.alerting.escalation import escalate
from bedside_services.alerting.review import on_its_own
from bedside_services.rules.watch import Watch
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts import rule_inputs
from bedside_services.store.alerts.records import StoredAlert
from bedside_services.store.beds.changes import keep_beds, list_beds
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.minutes.listening import check_listening
from bedside_services.store.minutes.watch import load_watches
from bedside_services.store.nights import summaries
from bedside_services.store.postgres.database import Connection, Database

_BATCH = 20  # small, so that 10,000 mornings at once hold up no escalation
_PAGE = 200
_LASTING_EVERY = timedelta(minutes=1)
_BEDS_EVERY = timedelta(minutes=5)
_NOTICES = "bedside notices"


class Scheduler:
    def __init__(self, database: Database, clock: Clock, mqtt_prefix: str | None) -> None:
        self._database = database
        self._clock = clock
        self._mqtt_prefix = mqtt_prefix
        self._lasting_at: datetime | None = None
        self._beds_at: datetime | None = None
        self._after_alert, self._after_bed = 0, ""  # how far those two have got

    def step(self) -> bool:
        busy = False
        for job in (self._lasting, self._escalations, self._beds, self._mornings):
            with self._database.transaction() as conn:
                busy |= job(conn, self._clock())
        return busy

    def _lasting(self, conn: Connection, now: datetime) -> bool:
        if not _is_due(self._lasting_at, _LASTING_EVERY, now):
            return False
        rule_inputs.take_turn(conn, _NOTICES)
        if not self._after_alert:
            check_listening(conn, now)
        alerts = rule_inputs.claim_lasting(conn, self._after_alert, _PAGE)
        for bed, alert, watch in _with_states(conn, alerts, now):
            check = check_episode if alert.kind.wakes else notices.check_fault
            check(conn, bed, alert, watch, now)
        if len(alerts) == _PAGE:
            self._after_alert = alerts[-1].id
            return True
        notices.tell_wrong_clocks(conn, now, self._mqtt_prefix)
        self._lasting_at, self._after_alert = now, 0
        return False

    def _escalations(self, conn: Connection, now: datetime) -> bool:
        alerts = rule_inputs.claim_escalations(conn, _BATCH, now)
        for bed, alert, watch in _with_states(conn, alerts, now):
            escalate(conn, bed, alert, watch, now)
        return bool(alerts)

    def _beds(self, conn: Connection, now: datetime) -> bool:
        if not _is_due(self._beds_at, _BEDS_EVERY, now):
            return False
        rule_inputs.take_turn(conn, _NOTICES)
        beds = list_beds(conn, after=self._after_bed, limit=_PAGE)
        kept = keep_beds(conn, [bed.id for bed in beds])
        notices.check_beds(conn, [bed for bed in beds if bed.id in kept], now, self._mqtt_prefix)
        if len(beds) == _PAGE:
            self._after_bed = beds[-1].id
            return True
        self._beds_at, self._after_bed = now, ""
        return False

    def _mornings(self, conn: Connection, now: datetime) -> bool:
        keys = summaries.claim_mornings(conn, _BATCH, now)
        beds = find_beds(conn, {key.bed_id for key in keys}) if keys else {}
        for key in keys:
            with on_its_own(conn, key):
                notices.close_night(conn, beds[key.bed_id], key, now, self._mqtt_prefix)
        return bool(keys)


def _is_due(last_at: datetime | None, every: timedelta, now: datetime) -> bool:
    return last_at is None or abs(now - last_at) >= every


def _with_states(
    conn: Connection, alerts: list[StoredAlert], now: datetime
) -> list[tuple[Bed, StoredAlert, Watch]]:
    beds = find_beds(conn, {alert.bed_id for alert in alerts}) if alerts else {}
    watches = load_watches(conn, beds.values(), now)
    return [(beds[alert.bed_id], alert, watches[alert.bed_id]) for alert in alerts]
