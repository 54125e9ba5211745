"""From epochs and their verdicts to a night: the one place where that is done."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from bedside_models.inputs.history import laid_out
from bedside_models.night.columns import (
    FLAG_CODES,
    IS_UNREADABLE,
    MINUTE,
    RHYTHM_CODES,
    STATE_CODES,
    UNKNOWN,
    MinuteColumns,
    Rows,
)
from bedside_models.night.minute import Timeline
from bedside_models.night.oxygen import by_minute
from bedside_models.night.sleep import asleep_or_awake
from bedside_models.verdict import Pause, Verdict, join_pauses
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, State

MIN_PAUSE_S = 10  # the AASM's shortest apnea

_MICROSECOND = timedelta(microseconds=1)


class JudgedEpoch(NamedTuple):
    """What a night keeps of an epoch, with its verdict on apnea and its pieces of pauses."""

    start: datetime
    state: State
    heart_rate_bpm: float | None = None
    breathing_rate_bpm: float | None = None
    verdict: Verdict = Verdict()
    pauses: Sequence[Pause] = ()
    spo2: FloatArray | None = None


_MISSING = JudgedEpoch(datetime.min.replace(tzinfo=UTC), State.NO_SIGNAL)

# A `JudgedEpoch` as a row. Its start counts from its table's origin.
_FIELDS = {"start_us": "<i8", "state": "u1", "heart_rate_bpm": "<f8", "breathing_rate_bpm": "<f8"}
_FIELDS |= {"probability": "<f8", "apnea": "u1", "sleep": "<f8", "rhythm": "u1", "by_oxygen": "?"}
EPOCH = np.dtype(list(_FIELDS.items()))


class EpochTable(NamedTuple):
    """Judged epochs of any runs, oldest first. Pauses and readings name their row's start."""

    origin: datetime
    rows: Rows
    pauses: list[tuple[int, Pause]]
    spo2: list[tuple[int, FloatArray]]

    def followed_by(self, later: "EpochTable") -> "EpochTable":
        """Both have the same origin."""
        rows = np.frombuffer(self.rows.tobytes() + later.rows.tobytes(), EPOCH)  # twice as quick
        return EpochTable(self.origin, rows, self.pauses + later.pauses, self.spo2 + later.spo2)


def tabulate(epochs: Sequence[JudgedEpoch], origin: datetime) -> EpochTable:
    rows = [_row((epoch.start - origin) // _MICROSECOND, epoch) for epoch in epochs]
    started = [(row[0], epoch) for row, epoch in zip(rows, epochs, strict=True)]
    return EpochTable(
        origin,
        np.array(rows, EPOCH),
        [(start_us, pause) for start_us, epoch in started for pause in epoch.pauses],
        [(start_us, epoch.spo2) for start_us, epoch in started if epoch.spo2 is not None],
    )


def assemble(epochs: Sequence[JudgedEpoch]) -> Timeline:
    """Lay one or more epochs, of any runs and oldest first, on the first one's grid of minutes."""
    return assemble_table(tabulate(epochs, epochs[0].start))


def assemble_table(table: EpochTable) -> Timeline:
    first_us = int(table.rows["start_us"][0])
    start, grid = table.origin + first_us * _MICROSECOND, _on_grid(table.rows)
    minutes = np.zeros(len(grid), MINUTE)
    for name in ("state", "probability", "apnea", "heart_rate_bpm", "breathing_rate_bpm", "rhythm"):
        minutes[name] = grid[name]
    minutes["asleep"] = asleep_or_awake(grid["state"], grid["sleep"], grid["rhythm"])
    pauses = whole_pauses(
        Pause((start_us - first_us) / 1e6 + piece.start_s, piece.length_s)
        for start_us, piece in table.pauses
    )
    if not table.spo2:
        minutes["spo2_mean"] = minutes["spo2_lowest"] = np.nan
        return Timeline(start, MinuteColumns(minutes, oxygen=False), pauses)
    spo2 = laid_out((((at_us - first_us) / 1e6, own) for at_us, own in table.spo2), len(grid))
    minutes["spo2_mean"], minutes["spo2_lowest"] = by_minute(spo2)
    still_watched = grid["by_oxygen"] & (grid["state"] == STATE_CODES[State.NO_SIGNAL])
    minutes["state"][still_watched] = STATE_CODES[State.OK]
    minutes["heart_unread"] = grid["by_oxygen"] & IS_UNREADABLE[grid["rhythm"]]
    minutes["rhythm"][minutes["heart_unread"]] = RHYTHM_CODES[None]
    return Timeline(start, MinuteColumns(minutes, oxygen=True), pauses, spo2)


def _row(start_us: int, epoch: JudgedEpoch) -> tuple[Any, ...]:
    _, state, heart_bpm, breathing_bpm, (probability, apnea, _, sleep, rhythm, by), _, _ = epoch
    return (
        *(start_us, STATE_CODES[state], heart_bpm, breathing_bpm, probability, FLAG_CODES[apnea]),
        *(sleep, RHYTHM_CODES[rhythm], by is not None),
    )


def _on_grid(rows: Rows) -> Rows:
    """A row for each minute from the first to the last."""
    slots = np.rint((rows["start_us"] - rows["start_us"][0]) / 1e6 / EPOCH_S).astype(np.int64)
    if (slots[1:] - slots[:-1] == 1).all():
        return rows
    grid = np.array([_row(0, _MISSING)], EPOCH).repeat(slots.max() + 1)
    # One run's short last minute can share a slot with the next run's first. The first that was
    # scored keeps it, or else the last.
    for places in (np.arange(len(rows))[::-1], np.flatnonzero(rows["apnea"] != UNKNOWN)):
        taken, firsts = np.unique(slots[places], return_index=True)
        grid[taken] = rows[places[firsts]]
    return grid


def whole_pauses(pieces: Iterable[Pause]) -> tuple[Pause, ...]:
    return tuple(pause for pause in join_pauses(pieces) if pause.length_s >= MIN_PAUSE_S)
