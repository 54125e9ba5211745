"""A model's word on each minute, wherever the model runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby
from math import isfinite
from typing import NamedTuple, Protocol

import numpy as np

from bedside_models.inputs import INPUTS, has_context, input_rows
from bedside_models.inputs.history import History
from bedside_models.inputs.rhythm import shows_enough
from bedside_models.inputs.tachogram import long_row
from bedside_models.spec import ModelSpec, Task
from bedside_proto.arrays import Float32Array
from bedside_proto.epoch import Epoch, State

Predict = Callable[[Float32Array], Float32Array]

_BATCH_MINUTES = 64  # bounds memory, and keeps a call well under gRPC's 4 MB
_PASS_MINUTES = 240  # of one pass, whose memory grows with it
_TOUCHING_S = 0.05  # frame edges are rounded to a millisecond on the wire


class Predictor(Protocol):
    """A `Bundle` in this process, or a model that a server runs."""

    spec: ModelSpec

    def predict(self, rows: Float32Array) -> Float32Array: ...


class Rhythm(StrEnum):
    REGULAR = "regular"
    IRREGULAR = "irregular"  # fibrillation, flutter with changing conduction, many early beats
    FIXED = "fixed"  # a pace that nothing moves: a pacemaker's, or flutter's


UNREADABLE = (Rhythm.IRREGULAR, Rhythm.FIXED)  # in these, the heart can't show apnea or sleep


@dataclass(frozen=True)
class Pause:
    """A pause in breathing."""

    start_s: float
    length_s: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s


class ByOxygen(NamedTuple):
    """The model of oxygen that gave a verdict, and what the model of beats had said."""

    model: str
    version: str
    beats_probability: float | None = None
    beats_positive: bool | None = None


class Verdict(NamedTuple):
    """A minute that can't be scored has no probability, and is neither positive nor negative."""

    probability: float | None = None
    positive: bool | None = None
    pauses: tuple[Pause, ...] = ()  # from the minute's start; of the pause task only
    sleep: float | None = None  # how likely the minute was slept, by its own window alone
    rhythm: Rhythm | None = None
    by_oxygen: ByOxygen | None = None

    def without_oxygen(self) -> "Verdict":
        """As it would be with no oximeter."""
        if (by := self.by_oxygen) is None:
            return self
        return self._replace(
            probability=by.beats_probability, positive=by.beats_positive, by_oxygen=None
        )


def judge(
    spec: ModelSpec, predict: Predict, minutes: Sequence[tuple[History, Epoch]]
) -> list[Verdict]:
    """A verdict for each minute, given as its bed's history and its epoch."""
    verdicts: list[Verdict] = []
    for first in range(0, len(minutes), _BATCH_MINUTES):
        batch = minutes[first : first + _BATCH_MINUTES]
        inputs = [input_rows(spec, *minute) for minute in batch]
        scorable = [rows for rows in inputs if rows is not None]
        probabilities = predict(np.concatenate(scorable)) if scorable else np.empty(0, np.float32)
        for (_, epoch), rows in zip(batch, inputs, strict=True):
            if rows is None:
                verdicts.append(Verdict())
            else:
                own, probabilities = probabilities[: len(rows)], probabilities[len(rows) :]
                verdicts.append(_verdict(spec, epoch, own))
    return verdicts


def judge_all(spec: ModelSpec, predict: Predict, epochs: Sequence[Epoch]) -> list[Verdict]:
    """A verdict for each of one bed's epochs, which come oldest first. It equals `judge`'s."""
    history = History(epochs)
    if not INPUTS[spec.input.kind].one_pass:
        return judge(spec, predict, [(history, epoch) for epoch in epochs])
    verdicts = []
    for _, group in groupby(epochs, lambda epoch: (epoch.run, epoch.index // _PASS_MINUTES)):
        first, *_ = part = list(group)
        row = long_row(spec, history, first, part[-1].index + 1 - first.index)
        probabilities = predict(row)
        for epoch in part:
            place = epoch.index - first.index
            scorable = (
                epoch.state == State.OK
                and shows_enough(row[0], spec.context_before_min + place)
                and has_context(spec, history, epoch)
            )
            own = probabilities[place : place + 1]
            verdicts.append(_verdict(spec, epoch, own) if scorable else Verdict())
    return verdicts


def join_pauses(pauses: Iterable[Pause]) -> tuple[Pause, ...]:
    """Merge the pieces that touch or overlap."""
    joined: list[Pause] = []
    for pause in sorted(pauses, key=lambda pause: pause.start_s):
        if joined and pause.start_s <= joined[-1].end_s + _TOUCHING_S:
            start_s = joined[-1].start_s
            joined[-1] = Pause(start_s, max(joined[-1].end_s, pause.end_s) - start_s)
        else:
            joined.append(pause)
    return tuple(joined)


def _verdict(spec: ModelSpec, epoch: Epoch, probabilities: Float32Array) -> Verdict:
    if len(probabilities) == 1 and spec.task != Task.PAUSE:  # as nearly always, and much quicker
        only = probabilities.item()
        return Verdict(only, only >= spec.threshold) if isfinite(only) else Verdict()
    if not np.isfinite(probabilities).all():
        return Verdict()
    if spec.task == Task.PAUSE and epoch.breaths is not None:
        still = probabilities >= spec.threshold
        starts_s, lengths_s = epoch.breaths.starts_s[still], epoch.breaths.lengths_s[still]
        pauses = join_pauses(map(Pause, starts_s.tolist(), lengths_s.tolist()))
        return Verdict(float(probabilities.max()), bool(still.any()), pauses)
    probability = float(probabilities.mean())
    return Verdict(probability, probability >= spec.threshold)
