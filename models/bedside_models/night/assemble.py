"""From epochs and their verdicts to a night: the one place where that is done."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from bedside_models.night.minute import Minute, Timeline
from bedside_models.night.sleep import asleep_or_awake
from bedside_models.verdict import Pause, Verdict, join_pauses
from bedside_proto.epoch import EPOCH_S, State

MIN_PAUSE_S = 10  # the AASM's shortest apnea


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
    missing = JudgedEpoch(start, State.NO_SIGNAL)
    slots: dict[int, JudgedEpoch] = {}
    pieces = []
    for epoch in epochs:
        offset_s = (epoch.start - start).total_seconds()
        slot = round(offset_s / EPOCH_S)
        # One run's short last minute can share a slot with the next run's first.
        if slots.get(slot, missing).verdict.positive is None:
            slots[slot] = epoch
        pieces += [Pause(offset_s + piece.start_s, piece.length_s) for piece in epoch.pauses]
    grid = [slots.get(slot, missing) for slot in range(max(slots) + 1)]
    slept = asleep_or_awake([epoch.state for epoch in grid], [epoch.verdict for epoch in grid])
    minutes = tuple(
        Minute(state, v.probability, v.positive, heart_bpm, breathing_bpm, asleep, v.rhythm)
        for (_, state, heart_bpm, breathing_bpm, v, _), asleep in zip(grid, slept, strict=True)
    )
    return Timeline(start, minutes, whole_pauses(pieces))


def whole_pauses(pieces: Iterable[Pause]) -> tuple[Pause, ...]:
    return tuple(pause for pause in join_pauses(pieces) if pause.length_s >= MIN_PAUSE_S)
