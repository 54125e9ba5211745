"""A bed's live state in a few words."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from bedside_proto.epoch import State
from bedside_services.report import words
from bedside_services.report.causes import CAUSES
from bedside_services.rules.watch import Cause, Watch, WatchState
from bedside_services.store.beds.records import Bed


@dataclass(frozen=True)
class Status:
    icon: str
    label: str
    detail: str


_UNSCORED = {
    State.NO_SIGNAL: Status("empty", "No signal", "The bed is empty or the sensor is off"),
    State.MOVEMENT: Status("unclear", "Moving", "Nothing is measured meanwhile"),
    State.NOISY: Status("unclear", "Noisy signal", "Nothing is measured meanwhile"),
}
_FAULT_ICONS = {
    Cause.SENSOR_SILENT: "empty",
    Cause.POOR_SIGNAL: "unclear",
    Cause.UNREADABLE_RHYTHM: "unclear",
}


def status_of(bed: Bed, watch: Watch, now: datetime) -> Status:
    if watch.state == WatchState.AWAY and bed.away_until:
        return Status("empty", "Away", f"Watched again from {words.day(bed.away_until)}")
    if watch.fault == Cause.OFFLINE and watch.since:
        return Status("offline", "Offline", f"Last heard {ago(now - watch.since)}")
    if watch.fault:
        cause = CAUSES[watch.fault]
        detail = cause.what[0].upper() + cause.what[1:]
        return Status(_FAULT_ICONS.get(watch.fault, "offline"), cause.label, detail)
    if watch.newest is None:
        return Status("empty", "Not worn", "The gateway is on, and waits for its sensor")
    by_oxygen = watch.occupied and watch.newest.state == State.NO_SIGNAL
    if watch.newest.state in _UNSCORED and not by_oxygen:
        return _UNSCORED[watch.newest.state]
    if watch.apnea:
        return Status("apnea", "Signs of apnea", "In the latest scored minute")
    detail = "Not scored yet" if watch.apnea is None else "No apnea in the latest scored minute"
    return Status("pulse", "In bed", detail)


def ago(elapsed: timedelta) -> str:
    minutes = int(elapsed / timedelta(minutes=1))
    if minutes < 1:
        return "just now"
    if elapsed.days >= 2:
        return f"{elapsed.days} days ago"
    return f"{words.duration(minutes if minutes < 60 else minutes // 60 * 60)} ago"
