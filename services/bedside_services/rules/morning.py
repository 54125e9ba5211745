"""The notices of a night that is over: its summary, or why there is none, and the trend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo

from bedside_models.night.alert import Alert, AlertKind, Facts
from bedside_models.night.grade import Severity
from bedside_models.night.oxygen import dipped_often, stayed_low
from bedside_models.night.summary import NightSummary
from bedside_services.rules.calendar import noon_of
from bedside_services.rules.coverage import Gap
from bedside_services.rules.settings import REMINDER_DAYS, TREND_NIGHTS, RuleSettings

_DAY = timedelta(days=1)
_BAD = (Severity.MODERATE, Severity.SEVERE)
_MIN_POOR_MINUTES = 60  # fewer may be someone making the bed
# A night with no grade is no calm one with so much apnea: the share is a moderate night's.
_MIN_APNEA_MINUTES, _MIN_APNEA_SHARE = 20, 0.17
_SAME_GAP = timedelta(minutes=15)
_OF_A_NIGHT = (AlertKind.MORNING_SUMMARY, AlertKind.POOR_SIGNAL, AlertKind.MISSED_NIGHT)
_WORRIES = ("long_pauses", "unheard", "apnea_minutes", "below_90_min", "odi4")
_FIGURES = ("severity", "ahi", "ahi_low", "ahi_high", "scored_minutes", "sleep_minutes")


@dataclass(frozen=True)
class Morning:
    summary: NightSummary
    nights: Sequence[NightSummary] = ()  # it, and those before it
    last_sent: Mapping[AlertKind, datetime] = field(default_factory=dict)
    told: Sequence[Alert] = ()  # what is on record of this night, oldest first
    notices: Sequence[Alert] = ()  # the bed's recent ones, of any night
    pauses: Sequence[Alert] = ()  # every long one; the grade ignores them
    episodes: int = 0  # of sustained apnea
    unheard: Sequence[Alert] = ()  # its waking alerts that reached nobody at the time
    gap: Gap | None = None
    expected: bool = True  # the bed was in use, and not marked as away


def morning_alerts(
    morning: Morning, settings: RuleSettings, now: datetime, zone: tzinfo
) -> list[Alert]:
    """What is still to be told. A night that has changed since its morning has another."""
    summary, start = morning.summary, noon_of(morning.summary.night, zone)
    if summary.experimental:
        return []
    told = {notice.kind: notice for notice in morning.told if notice.kind in _OF_A_NIGHT}
    old = now >= datetime.combine(summary.night + 2 * _DAY, settings.daytime.start, zone)

    def may_repeat(kind: AlertKind, days: int) -> bool:
        # By dates, as one morning's notice may go out a little earlier than another's.
        last = morning.last_sent.get(kind)
        return not last or (now.astimezone(zone).date() - last.astimezone(zone).date()).days >= days

    due: dict[AlertKind, Facts | None] = {}
    if settings.morning_summary.enabled or morning.unheard:
        last = told.get(AlertKind.MORNING_SUMMARY)
        due[AlertKind.MORNING_SUMMARY] = _summary(morning, settings, last, now, old=old)
    if not old and not told:
        rule = settings.poor_signal
        poor = summary.poor_minutes >= max(_MIN_POOR_MINUTES, rule.share * summary.signal_minutes)
        if poor and rule.enabled and may_repeat(AlertKind.POOR_SIGNAL, rule.repeat_days):
            due[AlertKind.POOR_SIGNAL] = _signal(summary.poor_minutes, summary)
        if morning.expected and not any(due.values()):
            due |= _missed(morning, settings, now, zone)
    alerts = [Alert(kind=kind, at=now, since=start, facts=f) for kind, f in due.items() if f]
    if not old and may_repeat(AlertKind.TREND, settings.trend.repeat_days):
        alerts += _trend(morning, settings, now, zone)
    return alerts


def is_worrying(facts: Facts) -> bool:
    """Whether a summary holds more than a calm grade, or the lack of one, lets on."""
    return any(name in facts for name in _WORRIES)


def _summary(
    morning: Morning, settings: RuleSettings, last: Alert | None, now: datetime, *, old: bool
) -> Facts | None:
    summary = morning.summary
    least = max(_MIN_APNEA_MINUTES, _MIN_APNEA_SHARE * summary.scored_minutes)
    hidden = summary.ahi is None and (morning.episodes or summary.apnea_minutes >= least)
    low = stayed_low(summary.below_90_min or 0, summary.signal_minutes)
    dips = dipped_often(summary.odi4 or 0, summary.signal_minutes) and summary.severity not in _BAD
    seldom = {
        "below_90_min": summary.below_90_min if low else 0,
        "odi4": summary.odi4 if dips else 0,
        "long_pauses": len(morning.pauses),
        "longest_pause_s": max(
            (float(p.facts["length_s"] or 0) for p in morning.pauses), default=0
        ),
        "unreadable_minutes": summary.unreadable_minutes,
        "apnea_minutes": summary.apnea_minutes if hidden else 0,
        "unheard": len(morning.unheard),
        "unheard_since": " ".join(alert.since.isoformat() for alert in morning.unheard),
        "alerts_off": not settings.sustained_apnea.enabled,
        "corrects": last is not None,
        "old": old,
    }
    facts: Facts = {
        **{name: getattr(summary, name) for name in _FIGURES},
        **{name: value for name, value in seldom.items() if value},
        **_gap(morning.gap),
    }
    if last:
        grown = any(
            float(facts.get(name) or 0) > float(last.facts.get(name) or 0)
            for name in ("long_pauses", "unheard")
        )
        worse = grown or is_worrying(facts) > is_worrying(last.facts)
        return facts if worse or facts["severity"] != last.facts["severity"] else None
    if old:  # of a backlog's many nights, only a bad one is told, and only one a day
        just_told = any("old" in n.facts and now - n.at < _DAY for n in morning.notices)
        bad = summary.severity in _BAD or is_worrying(facts)
        recent = (now.date() - summary.night).days <= TREND_NIGHTS
        return facts if bad and recent and not just_told else None
    return facts if summary.scored_minutes or summary.unreadable_minutes or morning.pauses else None


def _missed(
    morning: Morning, settings: RuleSettings, now: datetime, zone: tzinfo
) -> dict[AlertKind, Facts | None]:
    """For a night of which nothing else is told."""
    summary, gap = morning.summary, morning.gap
    end = gap.until if gap else noon_of(summary.night + _DAY, zone) - _DAY / 3
    if any(
        notice.kind.is_fault and notice.since < end <= (notice.over_at or now) + _SAME_GAP
        for notice in morning.notices
    ):
        return {}
    if gap:
        kind, facts, enabled = AlertKind.MISSED_NIGHT, _gap(gap), settings.not_watched.enabled
        idle, used = not summary.recorded_minutes, [night.night for night in morning.nights]
    elif summary.scored_minutes or summary.unreadable_minutes:
        return {}
    else:
        idle = summary.signal_minutes < _MIN_POOR_MINUTES
        kind, facts = AlertKind.POOR_SIGNAL, _signal(0 if idle else summary.signal_minutes, summary)
        enabled = settings.poor_signal.enabled
        used = [night.night for night in morning.nights if night.scored_minutes]
    # That a bed is not in use is told once, and not on each morning of a holiday.
    told = idle and any(
        notice.kind == kind
        and not notice.facts.get("poor_minutes")
        and now - notice.at < REMINDER_DAYS * _DAY
        and all(noon_of(night, zone) <= notice.since for night in used)
        for notice in morning.notices
    )
    return {kind: facts} if enabled and not told else {}


def _trend(morning: Morning, settings: RuleSettings, now: datetime, zone: tzinfo) -> list[Alert]:
    graded = [
        night
        for night in morning.nights
        if 0 <= (morning.summary.night - night.night).days < TREND_NIGHTS
        and night.severity
        and not night.experimental
    ]
    bad = sum(night.severity in _BAD for night in graded)
    if not settings.trend.enabled or bad < settings.trend.nights:
        return []
    since = noon_of(min(night.night for night in graded), zone)
    facts = {"bad_nights": bad, "graded_nights": len(graded)}
    return [Alert(kind=AlertKind.TREND, at=now, since=since, facts=facts)]


def _signal(poor_minutes: int, summary: NightSummary) -> Facts:
    return {"poor_minutes": poor_minutes, "signal_minutes": summary.signal_minutes}


def _gap(gap: Gap | None) -> Facts:
    if gap is None:
        return {}
    times = {"gap_since": gap.since.isoformat(), "gap_until": gap.until.isoformat()}
    return {"cause": gap.cause, "gap_minutes": gap.minutes, **times}
