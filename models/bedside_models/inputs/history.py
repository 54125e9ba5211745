"""A bed's epochs in order of time, so that a window is filled from whichever runs cover it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

import numpy as np

from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, State

_SLACK_S = 0.01  # of a time that has been through the wire
_MOST_OVERLAP_S = 5  # a gateway's runs part by less; with more, two recorded the same time


class History:
    def __init__(self, epochs: Iterable[Epoch]) -> None:
        self.epochs = sorted(epochs, key=lambda epoch: (epoch.start, epoch.run))
        self._starts_s = [epoch.start.timestamp() for epoch in self.epochs]

    def around(self, epoch: Epoch, before_min: int, after_min: int) -> list[tuple[float, Epoch]]:
        """The epochs in that minute's window, each with its start in seconds from the minute's.

        Where two runs cover the same time, the minute's own comes first.
        """
        at_s = epoch.start.timestamp()
        first = bisect_right(self._starts_s, at_s - EPOCH_S * (before_min + 1) + _SLACK_S)
        stop = bisect_left(self._starts_s, at_s + EPOCH_S * (after_min + 1) - _SLACK_S)
        near = self.epochs[first:stop]
        kept = [(EPOCH_S * float(e.index - epoch.index), e) for e in near if e.run == epoch.run]
        if len(kept) == len(near):
            return kept
        for other in near:
            start_s = (other.start - epoch.start).total_seconds()
            if other.run != epoch.run and all(
                min(start_s + other.duration_s, s + e.duration_s) - max(start_s, s)
                <= _MOST_OVERLAP_S
                for s, e in kept
            ):
                kept.append((start_s, other))
        return sorted(kept, key=lambda pair: pair[0])

    def nearest(self, epoch: Epoch, ahead_min: int) -> Epoch | None:
        """The epoch that starts so many minutes after this one, give or take half a minute."""
        for start_s, other in self.around(epoch, max(0, -ahead_min), max(0, ahead_min)):
            if abs(start_s - EPOCH_S * ahead_min) <= EPOCH_S / 2:
                return other
        return None

    def is_mostly_good(self, epoch: Epoch, reach_min: int) -> bool:
        """Whether the window holds more good signal than one side can, as at a night's ends."""
        near = self.around(epoch, reach_min, reach_min)
        good_s = sum(other.duration_s for _, other in near if other.state == State.OK)
        return not reach_min or good_s > EPOCH_S * reach_min

    def beats_s(self, epoch: Epoch, before_min: int, after_min: int) -> FloatArray:
        """The beats of the window's good minutes, in seconds from the window's start."""
        found = [
            other.beats_s + (start_s + EPOCH_S * before_min)
            for start_s, other in self.around(epoch, before_min, after_min)
            if other.state == State.OK
        ]
        beats_s = np.concatenate([np.empty(0), *found])
        beats_s.sort(kind="stable")
        return beats_s[slice(*beats_s.searchsorted((0, EPOCH_S * (before_min + 1 + after_min))))]
