"""The notices that wait for the daytime: the summary, the trend, a silent bed and a poor signal."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

from bedside_models.night.alert import Alert, AlertKind, Facts
from bedside_models.night.grade import Severity
from bedside_models.night.summary import NightSummary
from bedside_services.rules.calendar import Calendar, noon_of
from bedside_services.rules.settings import TREND_NIGHTS, Daytime, RuleSettings

_DAY = timedelta(days=1)
# A night that has gained no minute for so long is over: its sleeper is up and its backlog is in.
_SETTLED = timedelta(minutes=20)
_AWAKE = timedelta(minutes=60)  # the same for one that goes on, but has gained no sleep
_MIN_POOR_MINUTES = 60  # fewer may be someone making the bed
_MIN_BLANK_MINUTES = 16 * 60  # counted back from noon, so many take in all the usual sleeping hours


class Growth(NamedTuple):
    """When a night last gained scored minutes, and minutes of sleep."""

    scored_at: datetime | None = None
    slept_at: datetime | None = None


def next_daytime(moment: datetime, daytime: Daytime, zone: tzinfo) -> datetime:
    """`moment` itself if it lies in the daytime, or else the start of the next."""
    local = moment.astimezone(zone)
    started, ended = local.time() >= daytime.start, local.time() >= daytime.end
    if (started and not ended) if daytime.start < daytime.end else (started or not ended):
        return moment
    day = local.date() + _DAY if started else local.date()
    return max(moment, datetime.combine(day, daytime.start, zone).astimezone(UTC))


def morning_of(
    summary: NightSummary, growth: Growth, now: datetime, daytime: Daytime, calendar: Calendar
) -> datetime:
    """When to sum a night up; `now` if it is time."""
    zone = calendar.zone
    earliest = [now, datetime.combine(summary.night + _DAY, daytime.start, zone).astimezone(UTC)]
    if growth.scored_at:
        earliest.append(min(growth.scored_at + _SETTLED, (growth.slept_at or now) + _AWAKE))
    if summary.ahi is None:  # a late sleeper or a late upload may still bring a grade
        earliest.append(calendar.bounds(summary.night)[1])
    return next_daytime(max(earliest), daytime, zone)


def morning_alerts(
    summary: NightSummary,
    nights: Sequence[NightSummary],
    last_sent: Mapping[AlertKind, datetime],
    settings: RuleSettings,
    now: datetime,
    zone: tzinfo,
    *,
    long_pauses: int = 0,
) -> list[Alert]:
    """The notices of a night that is over. `nights` holds it and those before it.

    `long_pauses` counts its pause alerts: the grade ignores them, and late ones were never sent.
    """
    start = noon_of(summary.night, zone)
    next_morning = datetime.combine(summary.night + 2 * _DAY, settings.daytime.start, zone)
    if summary.experimental or now >= next_morning:  # from then on, it is not "last night"
        return []

    def may_repeat(kind: AlertKind, days: int) -> bool:
        # By dates, as one morning's notice may go out a little earlier than another's.
        last = last_sent.get(kind)
        return not last or (now.astimezone(zone).date() - last.astimezone(zone).date()).days >= days

    alerts = []
    if settings.morning_summary.enabled and (
        summary.scored_minutes or summary.unreadable_minutes or long_pauses
    ):
        facts: Facts = {
            name: getattr(summary, name)
            for name in (
                "severity",
                "ahi",
                "ahi_low",
                "ahi_high",
                "scored_minutes",
                "sleep_minutes",
            )
        }
        seldom = {"long_pauses": long_pauses, "unreadable_minutes": summary.unreadable_minutes}
        facts = {**facts, **{name: count for name, count in seldom.items() if count}}
        alerts.append(Alert(kind=AlertKind.MORNING_SUMMARY, at=now, since=start, facts=facts))

    trend = settings.trend
    graded = [
        night
        for night in nights
        if 0 <= (summary.night - night.night).days < TREND_NIGHTS
        and night.severity
        and not night.experimental
    ]
    bad = [night for night in graded if night.severity in (Severity.MODERATE, Severity.SEVERE)]
    if (
        trend.enabled
        and len(bad) >= trend.nights
        and may_repeat(AlertKind.TREND, trend.repeat_days)
    ):
        since = noon_of(min(night.night for night in graded), zone)
        facts = {"bad_nights": len(bad), "graded_nights": len(graded)}
        alerts.append(Alert(kind=AlertKind.TREND, at=now, since=since, facts=facts))

    signal = settings.poor_signal
    poor = summary.poor_minutes >= max(_MIN_POOR_MINUTES, signal.share * summary.signal_minutes)
    blank = not summary.scored_minutes and (
        summary.recorded_minutes >= _MIN_BLANK_MINUTES
        and summary.signal_minutes < _MIN_POOR_MINUTES
    )
    if signal.enabled and (poor or blank) and may_repeat(AlertKind.POOR_SIGNAL, signal.repeat_days):
        facts = {
            "poor_minutes": summary.poor_minutes if poor else 0,
            "signal_minutes": summary.signal_minutes,
        }
        alerts.append(Alert(kind=AlertKind.POOR_SIGNAL, at=now, since=start, facts=facts))
    return alerts


def bed_offline(
    last_seen_at: datetime, settings: RuleSettings, now: datetime, zone: tzinfo
) -> Alert | None:
    rule = settings.bed_offline
    silent = now - last_seen_at >= timedelta(minutes=rule.after_min)
    if rule.enabled and silent and next_daytime(now, settings.daytime, zone) == now:
        return Alert(kind=AlertKind.BED_OFFLINE, at=now, since=last_seen_at)
    return None
