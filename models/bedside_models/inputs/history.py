"""A bed's epochs in order of time, so that a window is filled from whichever runs cover it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from math import inf

import numpy as np

from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, State

_SLACK_S = 0.01  # of a time that has been through the wire
_MOST_OVERLAP_S = 5  # a gateway's runs part by less; with more, two recorded the same time
_LONGEST_BRIDGE_S = 8  # short beside the cycle of apnea, which is 25 s or more
_SHORTEST_INTERVAL_S = 0.3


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
        own_ends_s = {start_s // EPOCH_S: start_s + own.duration_s for start_s, own in kept}
        free_s = -inf  # from when no other run's epoch has been taken
        for other in (other for other in near if other.run != epoch.run):
            start_s = (other.start - epoch.start).total_seconds()
            end_s, slot = start_s + other.duration_s, start_s // EPOCH_S
            early_s = max(free_s, own_ends_s.get(slot, -inf)) - start_s
            late_s = end_s - EPOCH_S * (slot + 1) if slot + 1 in own_ends_s else 0
            if max(early_s, late_s) <= _MOST_OVERLAP_S:
                kept.append((start_s, other))
                free_s = end_s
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
        found: list[FloatArray] = []
        last = epoch
        for start_s, other in self.around(epoch, before_min, after_min):
            if other.state == State.OK and len(other.beats_s):
                own_s = other.beats_s + (start_s + EPOCH_S * before_min)
                found += [_bridge(found[-1], own_s)] if found and other.run != last.run else []
                found.append(own_s)
                last = other
        beats_s = np.concatenate([np.empty(0), *found])
        beats_s.sort(kind="stable")
        return beats_s[slice(*beats_s.searchsorted((0, EPOCH_S * (before_min + 1 + after_min))))]

    def spo2(self, epoch: Epoch, before_min: int, after_min: int) -> FloatArray:
        """The window's oxygen, a value a second."""
        around = self.around(epoch, before_min, after_min)
        pieces = ((start_s + EPOCH_S * before_min, other.spo2) for start_s, other in around)
        return laid_out(pieces, before_min + 1 + after_min)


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
