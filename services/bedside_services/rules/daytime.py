"""When notices are due, and the notice of a fault that goes on."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.summary import NightSummary
from bedside_services.rules.calendar import Calendar
from bedside_services.rules.outages import Period
from bedside_services.rules.settings import Daytime, RuleSettings
from bedside_services.rules.watch import Cause, Watch, WatchState

_DAY = timedelta(days=1)
# A night that has gained no minute for so long is over: its sleeper is up and its backlog is in.
_SETTLED = timedelta(minutes=20)
_AWAKE = timedelta(minutes=60)  # the same for one that goes on, but has gained no sleep
_LAST_WAIT = timedelta(hours=1)  # before its end, so that a missed night is told by noon
_SHORTEST_HOURS = timedelta(hours=4)
_FAULT_KINDS: dict[Cause | None, AlertKind] = {
    Cause.TOKEN_REFUSED: AlertKind.BED_OFFLINE,
    Cause.OFFLINE: AlertKind.BED_OFFLINE,
    Cause.NOT_LISTENING: AlertKind.NOT_WATCHED,
    Cause.SENSOR_SILENT: AlertKind.NOT_WATCHED,
    Cause.NOT_SCORED: AlertKind.NOT_WATCHED,
}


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
        earliest.append(calendar.bounds(summary.night)[1] - _LAST_WAIT)
    return next_daytime(max(earliest), daytime, zone)


def sleeping_hours(night: date, daytime: Daytime, calendar: Calendar) -> Period:
    """The part of a night that is not daytime, or all of it if that leaves too little."""
    since, until = calendar.bounds(night)
    rises = datetime.combine(night + _DAY, daytime.start, calendar.zone)
    retires = datetime.combine(rises.date(), daytime.end, calendar.zone)
    retires -= _DAY * (retires > rises)
    hours = max(since, retires.astimezone(UTC)), min(until, rises.astimezone(UTC))
    return hours if hours[1] - hours[0] >= _SHORTEST_HOURS else (since, until)


def fault_kind(watch: Watch) -> AlertKind | None:
    """The notice that tells of this state, if one does. The morning tells of a poor signal."""
    return _FAULT_KINDS.get(watch.fault)


def fault_notice(watch: Watch, settings: RuleSettings, now: datetime, zone: tzinfo) -> Alert | None:
    kind, since = fault_kind(watch), watch.since or now
    rule = settings.bed_offline if kind == AlertKind.BED_OFFLINE else settings.not_watched
    lasting = now - since - watch.excused >= timedelta(minutes=settings.bed_offline.after_min)
    wanted = rule.enabled and watch.state != WatchState.AWAY
    if kind and lasting and wanted and next_daytime(now, settings.daytime, zone) == now:
        return Alert(kind=kind, at=now, since=since, facts={"cause": watch.fault})
    return None
