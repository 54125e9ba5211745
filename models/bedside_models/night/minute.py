"""A night minute by minute."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bedside_models.verdict import Pause, Rhythm
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, State


@dataclass(frozen=True)
class Minute:
    """What is known about one minute; None where it is unknown."""

    state: State = State.NO_SIGNAL
    probability: float | None = None
    apnea: bool | None = None
    heart_rate_bpm: float | None = None
    breathing_rate_bpm: float | None = None
    asleep: bool | None = None
    rhythm: Rhythm | None = None

    # Fields of `OxygenMinute` alone, so that a night with no oximeter prints and compares as ever.
    @property
    def spo2_mean(self) -> float | None:
        return None

    @property
    def spo2_lowest(self) -> float | None:
        return None

    @property
    def heart_unread(self) -> bool:
        return False

    @property
    def counts(self) -> bool:
        """Whether it bears on a grade or an alert: it was scored, and not seen to be awake."""
        return self.apnea is not None and self.asleep is not False

    @property
    def presumed_asleep(self) -> bool:
        """Seen to be asleep, or scored from oxygen with no beats to say otherwise."""
        return bool(self.asleep) or (self.counts and self.spo2_mean is not None)


@dataclass(frozen=True)
class OxygenMinute(Minute):
    """A minute of a night that has oxygen."""

    spo2_mean: float | None = None
    spo2_lowest: float | None = None
    heart_unread: bool = False  # its rhythm can't be read, so oxygen alone scored it


@dataclass(frozen=True)
class Timeline:
    """`minutes[i]` covers [60 i, 60 i + 60) s from `start`. Pauses count from `start` too."""

    start: datetime
    minutes: Sequence[Minute]
    pauses: tuple[Pause, ...] = ()
    spo2: FloatArray | None = field(default=None, compare=False)  # a value a second, or NaN

    def time_of(self, minute: int) -> datetime:
        return self.start + timedelta(seconds=EPOCH_S * minute)

    def minute_at(self, moment: datetime) -> int:
        """The first minute that starts then or later."""
        return max(0, -((self.start - moment) // timedelta(seconds=EPOCH_S)))

    def part(self, first: int, end: int) -> "Timeline":
        """The minutes from `first` up to `end`, with the pauses that begin in them."""
        pauses = tuple(
            Pause(pause.start_s - EPOCH_S * first, pause.length_s)
            for pause in self.pauses
            if first <= max(0.0, pause.start_s) / EPOCH_S < end
        )
        spo2 = None if self.spo2 is None else self.spo2[EPOCH_S * first : EPOCH_S * end]
        return Timeline(self.time_of(first), self.minutes[first:end], pauses, spo2)
