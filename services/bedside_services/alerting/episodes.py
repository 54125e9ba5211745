"""The course of a waking alert: raised, prolonged, grown worse, lost from sight, and over."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.minute import Timeline
from bedside_models.spec import Task
from bedside_services.alerting.escalation import raise_alert, tell_lost, tell_over
from bedside_services.rules.evaluate import watch as run_rules
from bedside_services.rules.settings import RuleSettings
from bedside_services.rules.watch import RECENT, Cause, Watch
from bedside_services.store.alerts.records import (
    StoredAlert,
    delete_alert,
    set_escalation,
    update_alert,
)
from bedside_services.store.alerts.rule_inputs import experimental_tasks, lapse_of
from bedside_services.store.beds.records import Bed
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.postgres.database import Connection

_TASKS = {AlertKind.SUSTAINED_APNEA: Task.APNEA, AlertKind.BREATHING_PAUSE: Task.PAUSE}
_LOST_AFTER = timedelta(minutes=10)  # longer than most trips to the bathroom
_OUTGROWN = 3  # times the rule's length: such a pause is not the one that was acknowledged


def reconcile(
    conn: Connection,
    bed: Bed,
    night: date,
    timeline: Timeline,
    stored: Sequence[StoredAlert],
    now: datetime,
    mqtt_prefix: str | None,
) -> None:
    """Sent alerts only ever gain an end. Late ones follow the verdicts, so they may go again."""
    rules, sent = rules_of(bed), [alert for alert in stored if not alert.late]
    known = {(alert.kind, alert.at, alert.late): alert for alert in stored}
    found = run_rules(timeline, rules, sent=sent, now=now)
    found += [new for alert in found if (new := _outgrown(alert, known, rules, now))]
    wanted = {(alert.kind, alert.at, alert.late): alert for alert in found}
    for identity in known.keys() - wanted.keys():
        delete_alert(conn, known[identity].id)
    untrusted = set()
    if wanted.keys() - known.keys():
        untrusted = experimental_tasks(
            conn, bed.id, timeline.start, timeline.time_of(len(timeline.minutes))
        )
    episodes = sum(alert.kind == AlertKind.SUSTAINED_APNEA and not alert.late for alert in found)
    for identity, alert in wanted.items():
        before = known.get(identity)
        if before is None and _TASKS[alert.kind] not in untrusted:
            fresh = replace(alert, over_at=None, prolonged=False)
            before = raise_alert(conn, bed, night, fresh, now, mqtt_prefix)
        if before is not None:
            _follow(conn, before, alert, rules, episodes, now)


def check_episode(
    conn: Connection, bed: Bed, alert: StoredAlert, watch: Watch, now: datetime
) -> None:
    """What follows for an open episode when no verdicts come."""
    if watch.fault == Cause.ALERTING_DOWN:  # they have come, and the rules will get to them
        return
    if lapsed_at := lapse_of(conn, alert, now):
        facts = {**alert.facts, "lapsed": True}
        update_alert(conn, alert.id, replace(alert, over_at=lapsed_at, facts=facts))
        return
    due_at = now - rules_of(bed).extra_delay
    unseen_for = due_at - watch.scored_at if watch.scored_at else RECENT
    lost = unseen_for >= (RECENT if watch.sees_sleeper else _LOST_AFTER)
    told_lately = now - alert.at < _LOST_AFTER
    if lost and not (alert.acknowledged_at or alert.lost_at or told_lately):
        tell_lost(conn, bed, alert, watch, now)


def _outgrown(
    alert: Alert,
    known: dict[tuple[AlertKind, datetime, bool], StoredAlert],
    rules: RuleSettings,
    now: datetime,
) -> Alert | None:
    before = known.get((alert.kind, alert.at, alert.late))
    if not (alert.kind.urgent and before and before.acknowledged_at and before.over_at):
        return None
    at = alert.since + timedelta(seconds=_OUTGROWN * rules.breathing_pause.length_s)
    on_time = now - at <= timedelta(minutes=rules.late_after_min)
    return (
        replace(alert, at=at) if on_time and before.over_at < at <= (alert.over_at or at) else None
    )


def _follow(
    conn: Connection,
    before: StoredAlert,
    alert: Alert,
    rules: RuleSettings,
    episodes: int,
    now: datetime,
) -> None:
    if (alert.over_at, alert.prolonged) == (before.over_at, before.prolonged):
        return
    if alert.eased_at and episodes >= rules.sustained_apnea.nightly_cap:
        alert = replace(alert, facts={**alert.facts, "capped": True})
    update_alert(conn, before.id, alert)
    if alert.late or alert.kind != AlertKind.SUSTAINED_APNEA or before.over_at:
        return
    if alert.over_at is None:
        prolonged_at = alert.at + timedelta(minutes=rules.sustained_apnea.prolonged_min)
        set_escalation(conn, before.id, max(now, prolonged_at))
    elif alert.eased_at and now - alert.eased_at <= timedelta(minutes=rules.late_after_min):
        tell_over(conn, before, now)
