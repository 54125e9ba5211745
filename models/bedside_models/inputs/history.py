"""A bed's epochs in order of time, so that a window is filled from whichever runs cover it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container, Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache, cached_property
from math import inf
from typing import NamedTuple, Self

import numpy as np

from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, EpochColumns, State
from bedside_proto.spo2 import unpack_spo2

_SLACK_S = 0.01  # of a time that has been through the wire
_MOST_OVERLAP_S = 5  # a gateway's runs part by less; with more, two recorded the same time
_LONGEST_BRIDGE_S = 8  # short beside the cycle of apnea, which is 25 s or more
_SHORTEST_INTERVAL_S = 0.3
_NO_COLUMNS = EpochColumns.of([])


class Window(NamedTuple):
    """A minute, and how many epochs lie around it. They are only ever added, so that names them."""

    run: str
    minute: int
    epochs: int


class History:
    """It works on columns, so that of stored epochs only the few that are asked for are read."""

    def __init__(self, epochs: Iterable[Epoch]) -> None:
        ordered = sorted(epochs, key=lambda epoch: (epoch.start, epoch.run))
        self.starts: Sequence[datetime] = [epoch.start for epoch in ordered]
        self.columns = EpochColumns.of(ordered) if ordered else _NO_COLUMNS
        self._read: Callable[[int], Epoch] = ordered.__getitem__
        self._epochs: dict[int, Epoch] = {}
        self.answers: dict[Window, float] = {}  # of the sleep model, which judges minutes ahead
        self.last_rows: dict[object, Float32Array] = {}  # for models that read the same input

    @classmethod
    def of_columns(
        cls, starts: Sequence[datetime], columns: EpochColumns, read: Callable[[int], Epoch]
    ) -> Self:
        """They come oldest first, and `read` gives the whole epoch at a place."""
        history = cls(())
        history.starts, history.columns, history._read = starts, columns, read
        return history

    @cached_property
    def epochs(self) -> list[Epoch]:
        return [self._epoch(place) for place in range(len(self.starts))]

    def of_run(self, run: str, indexes: Container[int]) -> list[Epoch]:
        runs, places = self.columns.runs, enumerate(self.columns.indexes)
        return [self._epoch(p) for p, index in places if index in indexes and runs[p] == run]

    def window(self, epoch: Epoch, ahead_min: int, before_min: int, after_min: int) -> Window:
        """That of the minute which follows this one by so many, in the same run."""
        near = self._near(epoch.start, before_min - ahead_min, after_min + ahead_min)
        return Window(epoch.run, epoch.index + ahead_min, len(near))

    def around(self, epoch: Epoch, before_min: int, after_min: int) -> list[tuple[float, Epoch]]:
        """The epochs in that minute's window, each with its start in seconds from the minute's.

        Where two runs cover the same time, the minute's own comes first.
        """
        return [(at_s, self._epoch(p)) for at_s, p in self._around(epoch, before_min, after_min)]

    def nearest(self, epoch: Epoch, ahead_min: int) -> Epoch | None:
        """The epoch that starts so many minutes after this one, give or take half a minute."""
        for start_s, place in self._around(epoch, max(0, -ahead_min), max(0, ahead_min)):
            if abs(start_s - EPOCH_S * ahead_min) <= EPOCH_S / 2:
                return self._epoch(place)
        return None

    def is_mostly_good(self, epoch: Epoch, reach_min: int) -> bool:
        """Whether the window holds more good signal than one side can, as at a night's ends."""
        if not reach_min:
            return True
        states, durations_s, ok = self.columns.states, self.columns.durations_s, State.OK
        near = self._around(epoch, reach_min, reach_min)
        return sum([durations_s[p] for _, p in near if states[p] == ok]) > EPOCH_S * reach_min

    def beats_s(self, epoch: Epoch, before_min: int, after_min: int) -> FloatArray:
        """The beats of the window's good minutes, in seconds from the window's start."""
        runs, _, states, _, all_s, edges, _ = self.columns
        # Each stretch is of one run, and its epochs' beats lie next to each other.
        stretches: list[tuple[int, list[float], list[int]]] = []
        last, ok = -2, State.OK
        for start_s, place in self._around(epoch, before_min, after_min):
            if states[place] == ok and (count := edges[place + 1] - edges[place]):
                if place != last + 1 or runs[place] != runs[last]:
                    stretches.append((place, [], []))
                    _, starts_s, counts = stretches[-1]
                starts_s.append(start_s + EPOCH_S * before_min)
                counts.append(count)
                last = place
        found: list[FloatArray] = []
        run, last_count = None, 0
        for first, starts_s, counts in stretches:
            shifts_s = np.array(starts_s).repeat(counts)
            own_s = all_s[edges[first] : edges[first] + len(shifts_s)] + shifts_s
            if found and runs[first] != run:
                found.append(_bridge(found[-1][-last_count:], own_s[: counts[0]]))
            found.append(own_s)
            run, last_count = runs[first], counts[-1]
        if len(found) == 1:
            [beats_s] = found
        else:
            beats_s = np.sort(np.concatenate([np.empty(0), *found]), kind="stable")
        first, stop = beats_s.searchsorted((0, EPOCH_S * (before_min + 1 + after_min)))
        return beats_s[first:stop]

    def spo2(self, epoch: Epoch, before_min: int, after_min: int) -> FloatArray:
        """The window's oxygen, a value a second."""
        pieces = (
            (start_s + EPOCH_S * before_min, unpack_spo2(own) if isinstance(own, bytes) else own)
            for start_s, place in self._around(epoch, before_min, after_min)
            for own in [self.columns.spo2[place]]
        )
        return laid_out(pieces, before_min + 1 + after_min)

    def _epoch(self, place: int) -> Epoch:
        if place not in self._epochs:
            self._epochs[place] = self._read(place)
        return self._epochs[place]

    def _near(self, start: datetime, before_min: int, after_min: int) -> range:
        back, on = _reach(before_min), _reach(after_min)
        return range(bisect_right(self.starts, start - back), bisect_left(self.starts, start + on))

    def _around(self, epoch: Epoch, before_min: int, after_min: int) -> list[tuple[float, int]]:
        """As `around`, with each epoch's place."""
        starts, (runs, indexes, _, durations_s, *_) = self.starts, self.columns
        near = self._near(epoch.start, before_min, after_min)
        run, index, step_s = epoch.run, epoch.index, float(EPOCH_S)
        kept = [(step_s * (indexes[p] - index), p) for p in near if runs[p] == run]
        if len(kept) == len(near):
            return kept
        own_ends_s = {start_s // EPOCH_S: start_s + durations_s[p] for start_s, p in kept}
        free_s = -inf  # from when no other run's epoch has been taken
        for other in (place for place in near if runs[place] != run):
            start_s = (starts[other] - epoch.start).total_seconds()
            end_s, slot = start_s + durations_s[other], start_s // EPOCH_S
            early_s = max(free_s, own_ends_s.get(slot, -inf)) - start_s
            late_s = end_s - EPOCH_S * (slot + 1) if slot + 1 in own_ends_s else 0
            if max(early_s, late_s) <= _MOST_OVERLAP_S:
                kept.append((start_s, other))
                free_s = end_s
        return sorted(kept, key=lambda pair: pair[0])


@cache
def _reach(minutes: int) -> timedelta:
    return timedelta(seconds=EPOCH_S * (minutes + 1) - _SLACK_S)


def laid_out(pieces: Iterable[tuple[float, FloatArray | None]], minutes: int) -> FloatArray:
    """One series of a value a second, from pieces with their starts. NaN where none reaches."""
    series = np.full(EPOCH_S * (minutes + 2), np.nan)  # with a minute to spare at each end
    for start_s, values in pieces:
        if values is not None and 0 <= (first := EPOCH_S + round(start_s)) <= len(series) - EPOCH_S:
            place = series[first : first + len(values)]
            np.copyto(place, values, where=np.isnan(place))
    return series[EPOCH_S:-EPOCH_S]


def _bridge(before_s: FloatArray, after_s: FloatArray) -> FloatArray:
    """Beats for the few seconds lost between two runs, easing from one's pace to the other's.

    A model doubts the minutes around a gap, so a break every few minutes would lower the AHI.
    """
    gap_s = after_s[0] - before_s[-1]
    paces_s = np.concatenate([np.diff(before_s[-2:]), np.diff(after_s[:2])])
    if gap_s > _LONGEST_BRIDGE_S or len(paces_s) < 2 or paces_s.min() < _SHORTEST_INTERVAL_S:
        return np.empty(0)
    count = max(1, round(gap_s / paces_s.mean()))
    steps_s = np.linspace(paces_s[0], paces_s[1], count + 2)[1:-1].cumsum()
    return np.asarray(before_s[-1] + gap_s * steps_s[:-1] / steps_s[-1])
