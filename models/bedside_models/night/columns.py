"""A night's minutes as arrays. A fleet grades each night many times, and makes no `Minute`."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from bedside_models.night.minute import Minute, OxygenMinute
from bedside_models.verdict import UNREADABLE, Rhythm
from bedside_proto.arrays import BoolArray
from bedside_proto.epoch import State

Rows = NDArray[np.void]

# A number that is not known is NaN. These are the codes of what is no number.
UNKNOWN, NO, YES = range(3)
_FLAGS, _STATES, _RHYTHMS = (None, False, True), tuple(State), (None, *Rhythm)
FLAG_CODES, STATE_CODES, RHYTHM_CODES = (
    {value: code for code, value in enumerate(values)} for values in (_FLAGS, _STATES, _RHYTHMS)
)
IS_UNREADABLE = np.array([rhythm in UNREADABLE for rhythm in _RHYTHMS])  # by a rhythm's code

_FIELDS = {"state": "u1", "probability": "f8", "apnea": "u1", "heart_rate_bpm": "f8"}
_FIELDS |= {"breathing_rate_bpm": "f8", "asleep": "u1", "rhythm": "u1"}
_FIELDS |= {"spo2_mean": "f8", "spo2_lowest": "f8", "heart_unread": "?"}
MINUTE = np.dtype(list(_FIELDS.items()), align=True)


class MinuteColumns(Sequence[Minute]):
    """`rows` have `Minute`'s fields. It equals a tuple of the same minutes."""

    def __init__(self, rows: Rows, *, oxygen: bool) -> None:
        self.rows, self._oxygen = rows, oxygen

    @cached_property
    def counts(self) -> BoolArray:
        """As `Minute.counts`."""
        return np.asarray((self.rows["apnea"] != UNKNOWN) & (self.rows["asleep"] != NO))

    @cached_property
    def scored(self) -> BoolArray:
        return np.asarray(~np.isnan(self.rows["probability"]))

    @property
    def apnea(self) -> BoolArray:
        """The minutes of apnea that count."""
        return np.asarray(self.counts & (self.rows["apnea"] == YES))

    def in_state(self, state: State) -> BoolArray:
        return np.asarray(self.rows["state"] == STATE_CODES[state])

    @overload
    def __getitem__(self, place: int) -> Minute: ...
    @overload
    def __getitem__(self, place: slice) -> "MinuteColumns": ...
    def __getitem__(self, place: int | slice) -> "Minute | MinuteColumns":
        if isinstance(place, slice):
            return MinuteColumns(self.rows[place], oxygen=self._oxygen)
        return self._minute(*self.rows[place].item())

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Minute]:
        return iter(self._minutes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | MinuteColumns) and self._minutes == tuple(other)

    def __hash__(self) -> int:
        return hash(self._minutes)

    def __repr__(self) -> str:
        return repr(self._minutes)

    @cached_property
    def _minutes(self) -> tuple[Minute, ...]:
        return tuple(self._minute(*row) for row in self.rows.tolist())

    def _minute(self, *row: Any) -> Minute:
        values: list[Any] = [
            None if value != value else value for value in row
        ]  # NaN is not itself
        state, probability, apnea, heart, breathing, asleep, rhythm, *oxygen = values
        known = _STATES[state], probability, _FLAGS[apnea], heart, breathing, _FLAGS[asleep]
        if self._oxygen:
            return OxygenMinute(*known, _RHYTHMS[rhythm], *oxygen)
        return Minute(*known, _RHYTHMS[rhythm])


def columns_of(minutes: Sequence[Minute]) -> MinuteColumns:
    if isinstance(minutes, MinuteColumns):
        return minutes
    rows = [
        (
            *(STATE_CODES[m.state], m.probability, FLAG_CODES[m.apnea], m.heart_rate_bpm),
            *(m.breathing_rate_bpm, FLAG_CODES[m.asleep], RHYTHM_CODES[m.rhythm]),
            *(m.spo2_mean, m.spo2_lowest, m.heart_unread),
        )
        for m in minutes
    ]
    oxygen = any(isinstance(minute, OxygenMinute) for minute in minutes)
    return MinuteColumns(np.array(rows, MINUTE), oxygen=oxygen)
