"""From epochs and their verdicts to a night: the one place where that is done."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from bedside_models.inputs.history import laid_out
from bedside_models.night.minute import Minute, OxygenMinute, Timeline
from bedside_models.night.oxygen import by_minute
from bedside_models.night.sleep import asleep_or_awake
from bedside_models.verdict import UNREADABLE, Pause, Verdict, join_pauses
from bedside_proto.arrays import FloatArray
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
    spo2: FloatArray | None = None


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
        for (_, state, heart_bpm, breathing_bpm, v, _, _), asleep in zip(grid, slept, strict=True)
    )
    read = [((e.start - start).total_seconds(), e.spo2) for e in epochs if e.spo2 is not None]
    if not read:
        return Timeline(start, minutes, whole_pauses(pieces))
    spo2 = laid_out(read, len(grid))
    minutes = tuple(map(_with_oxygen, minutes, grid, by_minute(spo2)))
    return Timeline(start, minutes, whole_pauses(pieces), spo2)


def _with_oxygen(
    minute: Minute, epoch: JudgedEpoch, oxygen: tuple[float | None, float | None]
) -> OxygenMinute:
    fields: dict[str, Any] = vars(minute) | {"spo2_mean": oxygen[0], "spo2_lowest": oxygen[1]}
    if epoch.verdict.by_oxygen and minute.state == State.NO_SIGNAL:
        fields["state"] = State.OK  # the bed is still watched
    if epoch.verdict.by_oxygen and minute.rhythm in UNREADABLE:
        fields |= {"rhythm": None, "heart_unread": True}
    return OxygenMinute(**fields)


def whole_pauses(pieces: Iterable[Pause]) -> tuple[Pause, ...]:
    return tuple(pause for pause in join_pauses(pieces) if pause.length_s >= MIN_PAUSE_S)
