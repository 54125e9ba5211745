"""What a rule raises."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

Facts = Mapping[str, str | float | None]


class AlertKind(StrEnum):
    SUSTAINED_APNEA = "sustained_apnea"
    BREATHING_PAUSE = "breathing_pause"
    MORNING_SUMMARY = "morning_summary"
    TREND = "trend"
    BED_OFFLINE = "bed_offline"
    POOR_SIGNAL = "poor_signal"
    NOT_WATCHED = "not_watched"  # though the gateway calls in
    MISSED_NIGHT = "missed_night"
    WRONG_CLOCK = "wrong_clock"

    @property
    def wakes(self) -> bool:
        """Whether it is sent at once and asks to be acknowledged. The others wait for the day."""
        return self in (AlertKind.SUSTAINED_APNEA, AlertKind.BREATHING_PAUSE)

    @property
    def urgent(self) -> bool:
        return self == AlertKind.BREATHING_PAUSE

    @property
    def is_fault(self) -> bool:
        """Whether it tells of a fault that goes on until someone mends it."""
        return self in (AlertKind.BED_OFFLINE, AlertKind.NOT_WATCHED)


@dataclass(frozen=True, kw_only=True)
class Alert:
    """One episode, or one daytime notice."""

    kind: AlertKind
    at: datetime  # when it was raised, on the recording's own time
    since: datetime  # when what it tells of began
    minute: int | None = None  # of `at` in the night's timeline; a daytime notice has none
    over_at: datetime | None = None  # None while it lasts
    prolonged: bool = False
    late: bool = False  # found in minutes that came late: on record, but never sent
    facts: Facts = field(default_factory=dict, hash=False)  # the figures that its message gives

    @property
    def eased_at(self) -> datetime | None:
        """When an episode was seen to calm down. Not one that lapsed in a gap, or grew worse."""
        unseen = self.kind.urgent or self.facts.get("lapsed") or self.facts.get("worsened")
        return None if unseen else self.over_at
