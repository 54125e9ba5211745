"""A night minute by minute, from its epochs and their verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from bedside_models.verdict import Pause, Verdict, join_pauses
from bedside_proto.epoch import EPOCH_S, State

MIN_PAUSE_S = 10  # the AASM's shortest apnea


@dataclass(frozen=True)
class Minute:
    """What is known about one minute; None where it is unknown."""

    state: State = State.NO_SIGNAL
    probability: float | None = None
    apnea: bool | None = None
    heart_rate_bpm: float | None = None
    breathing_rate_bpm: float | None = None


@dataclass(frozen=True)
class Timeline:
    """`minutes[i]` covers [60 i, 60 i + 60) s from `start`. Pauses count from `start` too."""

    start: datetime
    minutes: tuple[Minute, ...]
    pauses: tuple[Pause, ...] = ()

    def time_of(self, minute: int) -> datetime:
        return self.start + timedelta(seconds=EPOCH_S * minute)


def night_pauses(verdicts: Sequence[tuple[float, Verdict]]) -> tuple[Pause, ...]:
    """Whole pauses, from each minute's offset in seconds and its verdict in the pause task."""
    pieces = (
        Pause(offset_s + piece.start_s, piece.length_s)
        for offset_s, verdict in verdicts
        for piece in verdict.pauses
    )
    return tuple(pause for pause in join_pauses(pieces) if pause.length_s >= MIN_PAUSE_S)
