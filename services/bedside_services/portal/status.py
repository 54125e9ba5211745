"""A bed's live state in a few words."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from bedside_proto.epoch import State
from bedside_services.report import words
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.live import Live
from bedside_services.store.users.fleet import OFFLINE_AFTER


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


def status_of(bed: Bed, live: Live | None, now: datetime) -> Status:
    if bed.last_seen_at is None:
        return Status("offline", "Not connected", "Its gateway has never called")
    if now - bed.last_seen_at > OFFLINE_AFTER:
        return Status("offline", "Offline", f"Last heard {ago(now - bed.last_seen_at)}")
    if live is None:
        return Status("empty", "Not recording", "The gateway is on, but the sensor is silent")
    if live.state in _UNSCORED:
        return _UNSCORED[live.state]
    if live.unreadable:
        return Status(
            "unclear", "Heartbeat can't be read", "It is too uneven, or too even, to score"
        )
    if live.apnea:
        return Status("apnea", "Signs of apnea", "In the latest scored minute")
    detail = "Not scored yet" if live.apnea is None else "No apnea in the latest scored minute"
    return Status("pulse", "In bed", detail)


def ago(elapsed: timedelta) -> str:
    minutes = int(elapsed / timedelta(minutes=1))
    if minutes < 1:
        return "just now"
    if elapsed.days >= 2:
        return f"{elapsed.days} days ago"
    return f"{words.duration(minutes if minutes < 60 else minutes // 60 * 60)} ago"
