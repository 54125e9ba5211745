"""Which night a moment belongs to.

A night bears the date on which it begins, which is at noon in the bed's time zone unless a sleep
is under way then.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from bedside_models.night.minute import Timeline
from bedside_models.night.periods import MOST_SHIFT, next_night_start

_NOON = time(12)
_DAY = timedelta(days=1)


def night_of(moment: datetime, zone: tzinfo) -> date:
    """By the clock alone."""
    local = moment.astimezone(zone)
    return local.date() - timedelta(days=local.time() < _NOON)


def noon_of(night: date, zone: tzinfo) -> datetime:
    """In UTC. Two noons are 23 or 25 hours apart where the clocks change."""
    return datetime.combine(night, _NOON, zone).astimezone(UTC)


@dataclass(frozen=True)
class Calendar:
    """One bed's nights."""

    zone: tzinfo
    moved_starts: Mapping[date, datetime] = field(default_factory=dict)

    def start(self, night: date) -> datetime:
        return self.moved_starts.get(night) or noon_of(night, self.zone)

    def bounds(self, night: date) -> tuple[datetime, datetime]:
        return self.start(night), self.start(night + _DAY)

    def night_of(self, moment: datetime) -> date:
        night = night_of(moment, self.zone)
        if not self.moved_starts:
            return night
        since, until = self.bounds(night)
        return night + _DAY * ((moment >= until) - (moment < since))


def split_nights(timeline: Timeline, zone: tzinfo) -> list[range]:
    """The minutes of each night of a recording, as a bed's calendar would part them."""
    nights, first = [], 0
    night = night_of(timeline.start, zone)
    while first < len(timeline.minutes):
        noon = noon_of(night := night + _DAY, zone)
        start = next_night_start(timeline.part(first, timeline.minute_at(noon + MOST_SHIFT)), noon)
        nights.append(range(first, first := min(timeline.minute_at(start), len(timeline.minutes))))
    return nights
