"""Whether a message is still true, which is asked before each attempt to send it."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from enum import Enum, auto

from bedside_models.night.alert import AlertKind
from bedside_models.night.grade import Severity
from bedside_services.rules.daytime import fault_kind, next_daytime
from bedside_services.rules.morning import is_worrying
from bedside_services.rules.settings import RuleSettings
from bedside_services.rules.watch import Cause, Watch, WatchState
from bedside_services.store.alerts.deliveries import Delivery, Purpose, deliveries_of
from bedside_services.store.alerts.records import StoredAlert, alerts_since
from bedside_services.store.alerts.rule_inputs import lapse_of, last_apnea
from bedside_services.store.beds.records import Bed
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.nights.summaries import list_nights
from bedside_services.store.postgres.database import Connection

NIGHT = timedelta(hours=12)  # so long, an urgent alert that nobody acknowledges stays open

_SENDING = timedelta(minutes=15)  # what a waking message is given on top of `late_after_min`
_SOON = timedelta(minutes=1)
_LONGEST_WAIT = timedelta(days=2)
_STRAY_CALLS = 2  # of apnea among the ten newest minutes


class Fate(Enum):
    SEND = auto()
    DROP = auto()
    TELL_BY_DAY = auto()  # and in the past tense


def fate_of(
    conn: Connection, bed: Bed, delivery: Delivery, alert: StoredAlert, watch: Watch, now: datetime
) -> Fate | datetime:
    """A time means that the message is not true now, and is to be looked at again then."""
    rules, others = rules_of(bed), alerts_since(conn, bed.id, min(alert.at, now - NIGHT))
    newer = [other for other in others if other.id > alert.id]
    if alert.kind.wakes and delivery.purpose.is_live:
        return _waking(conn, delivery, alert, newer, watch, rules, now)
    if delivery.purpose == Purpose.OVER and not _awaits_end(conn, delivery, alert):
        return Fate.DROP
    calm_is_true = not open_alerts(others, now)
    if delivery.purpose == Purpose.OVER and alert.kind.wakes:
        if any(other.kind == alert.kind for other in newer) or is_stale(conn, alert, rules, now):
            return Fate.DROP
        still_calm = not (watch.fault or watch.apnea or watch.apnea_minutes > _STRAY_CALLS)
        return Fate.SEND if calm_is_true and still_calm else now + _SOON
    daytime_at = next_daytime(now, rules.daytime, bed.zone)
    if delivery.contact is not None and daytime_at > now:
        return daytime_at
    if alert.kind.is_fault:
        away = watch.state == WatchState.AWAY and (watch.fault or not alert.over_at)
        if away or any(other.kind.is_fault for other in newer):
            return Fate.DROP
        if delivery.purpose == Purpose.OVER:
            true = calm_is_true and watch.fault is None
        else:
            true = alert.over_at is not None or fault_kind(watch) == alert.kind
    elif alert.kind == AlertKind.MORNING_SUMMARY:
        if any((other.kind, other.night) == (alert.kind, alert.night) for other in newer):
            return Fate.DROP
        stored = list_nights(conn, bed.id, first=alert.night, last=alert.night)
        severity = alert.facts.get("severity")
        calm = severity in (None, Severity.NORMAL) and not is_worrying(alert.facts)
        true = all(night.severity == severity for night in stored) and (calm_is_true or not calm)
    else:
        true = True
    if true:
        return Fate.SEND
    return now + _SOON if now - delivery.created_at < _LONGEST_WAIT else Fate.DROP


def open_alerts(alerts: Sequence[StoredAlert], now: datetime) -> list[StoredAlert]:
    """Episodes that go on, and the newest urgent alert unless a person has seen to it."""
    urgent = [alert for alert in alerts if alert.kind.urgent and now - alert.at < NIGHT][-1:]
    lasting = [a for a in alerts if a.kind == AlertKind.SUSTAINED_APNEA and not a.over_at]
    return lasting + [alert for alert in urgent if not alert.acknowledged_at]


def is_stale(conn: Connection, alert: StoredAlert, rules: RuleSettings, now: datetime) -> bool:
    """Whether what a waking alert tells of lies too far back to wake anyone for."""
    if not alert.kind.urgent and not alert.over_at:
        return lapse_of(conn, alert, now) is not None
    return bool(alert.facts.get("lapsed")) or _is_old(alert.over_at or alert.at, rules, now)


def _is_old(moment: datetime, rules: RuleSettings, now: datetime) -> bool:
    return now - moment > timedelta(minutes=rules.late_after_min) + _SENDING


def _waking(
    conn: Connection,
    delivery: Delivery,
    alert: StoredAlert,
    newer: Sequence[StoredAlert],
    watch: Watch,
    rules: RuleSettings,
    now: datetime,
) -> Fate | datetime:
    is_first = delivery.purpose == Purpose.ALERT
    if alert.facts.get("worsened") or (not is_first and any(o.kind == alert.kind for o in newer)):
        return Fate.DROP
    # While the sleeper can't be seen, the message says so, and is true however old its apnea.
    seen = not alert.kind.urgent and (alert.over_at or watch.sees_sleeper)
    if is_stale(conn, alert, rules, now) or (seen and _is_old(last_apnea(conn, alert), rules, now)):
        return Fate.TELL_BY_DAY if is_first and delivery.contact is not None else Fate.DROP
    if alert.kind.urgent or alert.over_at:
        return Fate.SEND
    if watch.fault == Cause.ALERTING_DOWN:  # the episode's end may be among the waiting verdicts
        return now + _SOON
    if delivery.purpose == Purpose.LOST:
        return Fate.DROP if watch.sees_sleeper and watch.scored_at else Fate.SEND
    is_empty = not (watch.occupied or watch.fault)
    return now + _SOON if is_empty and not is_first else Fate.SEND


def _awaits_end(conn: Connection, delivery: Delivery, alert: StoredAlert) -> bool:
    """Whether this receiver was told of the alert, and a notice did not tell of its end too."""
    return any(
        other.purpose.is_live
        and other.went_out
        and (other.contact_id, other.contact is None)
        == (delivery.contact_id, delivery.contact is None)
        and (alert.kind.wakes or other.attempts[-1].at <= (alert.over_at or other.created_at))
        for other in deliveries_of(conn, [alert.id])
    )
