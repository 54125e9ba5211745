"""Who is told of an alert, and who is next when nobody answers."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from bedside_models.night.alert import Alert, AlertKind
from bedside_services.alerting import metrics
from bedside_services.alerting.channels.home_assistant import alert_topic
from bedside_services.alerting.validity import NIGHT, is_stale
from bedside_services.rules.morning import is_worrying
from bedside_services.rules.settings import REMINDER_DAYS, BreathingPause, SustainedApnea
from bedside_services.rules.watch import Watch, WatchState
from bedside_services.store.alerts import records
from bedside_services.store.alerts.deliveries import (
    Delivery,
    DeliveryState,
    Purpose,
    deliveries_of,
    queue,
)
from bedside_services.store.alerts.records import StoredAlert, set_escalation
from bedside_services.store.beds.addresses import Address, Channel, Route
from bedside_services.store.beds.contacts import Contact, list_contacts
from bedside_services.store.beds.records import Bed
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.postgres.database import Connection

# When everyone has been tried: the rest before another round, and the most of those in a night.
_ROUNDS = {
    AlertKind.SUSTAINED_APNEA: (timedelta(minutes=60), 4),
    AlertKind.BREATHING_PAUSE: (timedelta(minutes=5), 2),
}
_LOOK_AGAIN = timedelta(minutes=1)
_DAY = timedelta(days=1)


def raise_alert(
    conn: Connection, bed: Bed, night: date, alert: Alert, now: datetime, mqtt_prefix: str | None
) -> StoredAlert | None:
    """Record an alert and, unless it is late, queue it for the first contacts."""
    stored = records.add_alert(conn, bed.id, night, alert)
    if stored is None:
        return None
    metrics.ALERTS.labels(alert.kind, str(alert.late).lower()).inc()
    if alert.late:
        return stored
    tell_next(conn, stored, now)
    if mqtt_prefix:
        topic = Address(Channel.MQTT, alert_topic(mqtt_prefix, bed.id))
        _queue(conn, stored, None, (topic,), Purpose.ALERT, now)
    rule = rules_of(bed).breathing_pause
    if alert.kind.urgent and rule.escalate:
        set_escalation(conn, stored.id, now + timedelta(minutes=rule.escalate_every_min))
    return stored


def tell_next(conn: Connection, alert: StoredAlert, now: datetime) -> bool:
    """Queue the alert for the next level of contacts. False if there is none."""
    waiting = [
        (contact, route)
        for contact in list_contacts(conn, alert.bed_id)
        if contact.level > alert.level and (route := _route(contact, alert))
    ]
    if not waiting:
        if alert.kind.wakes:
            metrics.UNHEARD.inc()
        return False
    level, purpose = waiting[0][0].level, Purpose.REMINDER if alert.repeats else Purpose.ALERT
    for contact, route in waiting:
        if contact.level == level:
            _queue(conn, alert, contact, route, purpose, now)
    records.set_level(conn, alert.id, level)
    return True


def tell_over(conn: Connection, alert: StoredAlert, due_at: datetime) -> None:
    """Tell those who were told, first by the way that reached them, and never by a call."""
    contacts = {contact.id: contact for contact in list_contacts(conn, alert.bed_id)}
    told = {
        delivery.contact_id: delivery
        for delivery in deliveries_of(conn, [alert.id])
        if delivery.purpose in (Purpose.ALERT, Purpose.REMINDER)
        and delivery.state not in (DeliveryState.FAILED, DeliveryState.CANCELLED)
        and (delivery.contact is None or delivery.contact_id in contacts)
    }
    for contact_id, delivery in told.items():
        contact = contacts.get(contact_id or 0)
        addresses = sorted(
            contact.route if contact else delivery.route, key=delivery.address.__ne__
        )
        if route := _silent(addresses):
            _queue(conn, alert, contact, route, Purpose.OVER, due_at)


def tell_lost(conn: Connection, bed: Bed, alert: StoredAlert, watch: Watch, now: datetime) -> None:
    """The signal has gone in an unanswered episode. A fault escalates; an empty bed does not."""
    records.set_lost(conn, alert.id, now)
    for contact in list_contacts(conn, bed.id):
        if contact.level <= alert.level:
            _queue(conn, alert, contact, _quietest(contact), Purpose.LOST, now)
    if watch.fault and alert.escalate_at is None:
        every = timedelta(minutes=rules_of(bed).sustained_apnea.escalate_every_min)
        set_escalation(conn, alert.id, now + every)


def tell_by_day(conn: Connection, alert: StoredAlert, delivery: Delivery, now: datetime) -> None:
    for contact in list_contacts(conn, alert.bed_id):
        if contact.id == delivery.contact_id:
            _queue(conn, alert, contact, _quietest(contact), Purpose.MISSED, now)


def escalate(conn: Connection, bed: Bed, alert: StoredAlert, watch: Watch, now: datetime) -> None:
    """One step: call those who were told last, or else tell the next, or else begin again."""
    if alert.kind.wakes:
        set_escalation(conn, alert.id, _step(conn, bed, alert, watch, now))
        return
    if not alert.over_at and watch.state != WatchState.AWAY:
        began_at = alert.repeated_at or alert.at
        reached = any(delivery.reached for delivery in _this_round(conn, alert))
        if not reached or now - began_at >= REMINDER_DAYS * _DAY:
            tell_next(conn, records.begin_round(conn, alert, now), now)
    set_escalation(conn, alert.id, None if alert.over_at else now + _DAY)


def is_settled(alert: StoredAlert) -> bool:
    """Whether nobody more need be woken. An urgent alert is settled only by a person."""
    return bool(alert.acknowledged_at or (alert.over_at and not alert.kind.urgent))


def _step(
    conn: Connection, bed: Bed, alert: StoredAlert, watch: Watch, now: datetime
) -> datetime | None:
    """Returns when the next is due."""
    rules = rules_of(bed)
    rule: BreathingPause | SustainedApnea = (
        rules.breathing_pause if alert.kind.urgent else rules.sustained_apnea
    )
    recent = records.alerts_since(conn, bed.id, min(alert.at, now - NIGHT))
    alike = [other for other in recent if other.kind == alert.kind]
    replaced = any(other.id > alert.id for other in alike)
    if not rule.escalate or replaced or is_settled(alert) or is_stale(conn, alert, rules, now):
        return None
    goes_on = watch.occupied and watch.apnea_minutes
    if not (alert.kind.urgent or watch.fault or goes_on):
        return now + _LOOK_AGAIN
    if not (_call(conn, alert, now) or tell_next(conn, alert, now)):
        rest, most = _ROUNDS[alert.kind]
        told_at = max((d.created_at for d in deliveries_of(conn, [alert.id])), default=alert.at)
        if sum(other.repeats for other in alike) >= most:
            return None
        if now < told_at + rest:
            return told_at + rest
        if not tell_next(conn, records.begin_round(conn, alert, now), now):
            return None
    metrics.ESCALATIONS.inc()
    return now + timedelta(minutes=rule.escalate_every_min)


def _call(conn: Connection, alert: StoredAlert, now: datetime) -> bool:
    called = {
        delivery.contact_id
        for delivery in _this_round(conn, alert)
        if delivery.address.channel == Channel.VOICE
    }
    placed = False
    for contact in list_contacts(conn, alert.bed_id):
        numbers = tuple(address for address in contact.route if address.channel == Channel.VOICE)
        if contact.level <= alert.level and contact.id not in called and numbers:
            _queue(conn, alert, contact, numbers, Purpose.CALL, now)
            placed = True
    return placed


def _this_round(conn: Connection, alert: StoredAlert) -> list[Delivery]:
    since = alert.repeated_at
    return [d for d in deliveries_of(conn, [alert.id]) if not since or d.created_at >= since]


def _route(contact: Contact, alert: Alert) -> Route:
    """A notice rings only someone who has no other address, and a plain summary nobody."""
    if alert.kind.wakes:
        return contact.route
    plain = not (is_worrying(alert.facts) or {"corrects", "gap_minutes"} & alert.facts.keys())
    routine = alert.kind == AlertKind.MORNING_SUMMARY and plain
    return _silent(contact.route) if routine else _quietest(contact)


def _quietest(contact: Contact) -> Route:
    """It rings only someone who has no other address."""
    return _silent(contact.route) or contact.route


def _silent(route: Sequence[Address]) -> Route:
    return tuple(address for address in route if address.channel != Channel.VOICE)


def _queue(
    conn: Connection,
    alert: StoredAlert,
    contact: Contact | None,
    route: Route,
    purpose: Purpose,
    due_at: datetime,
) -> None:
    queue(conn, alert.bed_id, contact, route, purpose, due_at, alert_id=alert.id, kind=alert.kind)
