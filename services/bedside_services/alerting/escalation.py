"""Who is told of an alert, and who is next when nobody answers."""

from datetime import date, datetime, timedelta

from bedside_models.night.alert import Alert
from bedside_services.alerting import metrics
from bedside_services.alerting.home_assistant import alert_topic
from bedside_services.rules.settings import BreathingPause, SustainedApnea
from bedside_services.store.alerts.deliveries import DeliveryState, Purpose, deliveries_of, queue
from bedside_services.store.alerts.records import StoredAlert, add_alert, set_escalation, set_level
from bedside_services.store.beds.addresses import Address, Channel, Route
from bedside_services.store.beds.contacts import Contact, list_contacts
from bedside_services.store.beds.records import Bed
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.postgres.database import Connection

_TOO_LATE_TO_CALL = timedelta(hours=2)  # alerting was down, and a call now would only frighten


def raise_alert(
    conn: Connection, bed: Bed, night: date, alert: Alert, now: datetime, mqtt_prefix: str | None
) -> StoredAlert | None:
    """Record an alert and, unless it is late, queue it for the first contacts."""
    stored = add_alert(conn, bed.id, night, alert)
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
        if contact.level > alert.level
        and (route := contact.route if alert.kind.wakes else _silent(contact.route))
    ]
    if not waiting:
        if alert.kind.wakes:
            metrics.UNHEARD.inc()
        return False
    level = waiting[0][0].level
    for contact, route in waiting:
        if contact.level == level:
            _queue(conn, alert, contact, route, Purpose.ALERT, now)
    set_level(conn, alert.id, level)
    return True


def tell_over(conn: Connection, alert: StoredAlert, due_at: datetime) -> None:
    """Tell those who were told, first by the way that reached them, and never by a call."""
    contacts = {contact.id: contact for contact in list_contacts(conn, alert.bed_id)}
    for told in deliveries_of(conn, [alert.id]):
        contact = contacts.get(told.contact_id or 0)
        removed = told.contact is not None and contact is None
        missed = told.state in (DeliveryState.FAILED, DeliveryState.CANCELLED)
        route = _silent(tuple(dict.fromkeys((told.address, *told.route))))
        if told.purpose == Purpose.ALERT and route and not removed and not missed:
            _queue(conn, alert, contact, route, Purpose.OVER, due_at)


def escalate(conn: Connection, bed: Bed, alert: StoredAlert, now: datetime) -> None:
    """One step: call those who were told last or, if that is done, tell the next."""
    rules = rules_of(bed)
    rule: BreathingPause | SustainedApnea = (
        rules.breathing_pause if alert.kind.urgent else rules.sustained_apnea
    )
    in_time = now - (alert.escalate_at or now) < _TOO_LATE_TO_CALL
    wanted = rule.escalate and in_time and not is_settled(alert)
    if wanted and (_call(conn, alert, now) or tell_next(conn, alert, now)):
        metrics.ESCALATIONS.inc()
        set_escalation(conn, alert.id, now + timedelta(minutes=rule.escalate_every_min))
    else:
        set_escalation(conn, alert.id, None)


def is_settled(alert: StoredAlert) -> bool:
    """Whether nobody more need be woken. An urgent alert is settled only by a person."""
    return bool(alert.acknowledged_at or (alert.over_at and not alert.kind.urgent))


def _call(conn: Connection, alert: StoredAlert, now: datetime) -> bool:
    called = {
        delivery.contact_id
        for delivery in deliveries_of(conn, [alert.id])
        if delivery.address.channel == Channel.VOICE
    }
    placed = False
    for contact in list_contacts(conn, alert.bed_id):
        numbers = tuple(address for address in contact.route if address.channel == Channel.VOICE)
        if contact.level <= alert.level and contact.id not in called and numbers:
            _queue(conn, alert, contact, numbers, Purpose.CALL, now)
            placed = True
    return placed


def _silent(route: Route) -> Route:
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
