"""From epochs and their verdicts to a night: the one place where that is done."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from bedside_models.night.minute import Minute, Timeline
from bedside_models.verdict import Pause, Verdict, join_pauses
from bedside_proto.epoch import EPOCH_S, State

MIN_PAUSE_S = 10  # the AASM's shortest apnea

_UNKNOWN = Minute()


class JudgedEpoch(NamedTuple):
    """What a night keeps of an epoch, with its verdict on apnea and its pieces of pauses."""

    start: datetime
    state: State
    heart_rate_bpm: float | None = None
    breathing_rate_bpm: float | None = None
    verdict: Verdict = Verdict()
    pauses: Sequence[Pause] = ()


def assemble(epochs: Sequence[JudgedEpoch]) -> Timeline:
    """Lay one or more epochs, of any runs and oldest first, on the first one's grid of minutes."""
    start = epochs[0].start
    minutes: dict[int, Minute] = {}
    pieces = []
    for epoch_start, state, heart_bpm, breathing_bpm, verdict, pauses in epochs:
        offset_s = (epoch_start - start).total_seconds()
        slot = round(offset_s / EPOCH_S)
        # One run's short last minute can share a slot with the next run's first.
        if minutes.get(slot, _UNKNOWN).probability is None:
            call = verdict.probability, verdict.positive
            minutes[slot] = Minute(state, *call, heart_bpm, breathing_bpm)
        pieces += [Pause(offset_s + piece.start_s, piece.length_s) for piece in pauses]
    grid = tuple(minutes.get(slot, _UNKNOWN) for slot in range(max(minutes) + 1))
    return Timeline(start, grid, whole_pauses(pieces))


def whole_pauses(pieces: Iterable[Pause]) -> tuple[Pause, ...]:
    return tuple(pause for pause in join_pauses(pieces) if pause.length_s >= MIN_PAUSE_S)
