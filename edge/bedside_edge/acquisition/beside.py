"""An oximeter beside the heart's sensor. Either goes on being recorded while the other is away."""

import math
from collections import deque
from dataclasses import replace
from itertools import takewhile

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.listener import Listener
from bedside_edge.acquisition.live import Live
from bedside_edge.acquisition.live_oxygen import LiveOxygen
from bedside_edge.signal.oxygen.front_end import OxygenFrontEnd
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, State

_UNCLAIMED_S = 2 * EPOCH_S  # by then, a run of the heart that had begun would have given an epoch
_SHORTEST_RUN_S = 10  # of oxygen alone, between two runs of the heart
_CONTEXT_S = EPOCH_S  # more than the front end looks back or ahead


class OxygenBeside:
    """The heart's epochs get the oxygen of their minutes. Time between its runs is `alone`'s."""

    def __init__(self, heart: Live, alone: LiveOxygen, oximeter: Listener) -> None:
        self._heart, self._alone, self._oximeter = heart, alone, oximeter
        self._seconds: deque[tuple[int, float]] = deque()  # on the monotonic clock, and percent
        self._heard: Instant | None = None  # the oximeter's latest read
        self._waiting: deque[tuple[Epoch, float]] = deque()  # each with its start on that clock
        self._used_s = -math.inf  # the oxygen before this has its epoch, or is on its way there
        self._in_heart_run = self._in_own_run = False

    @property
    def problem(self) -> str | None:
        return self._heart.problem

    def push(self, values: FloatArray, now: Instant) -> list[Epoch]:
        return self._merge(self._heart.push(values, now), now)

    def flush(self) -> list[Epoch]:
        """End the heart's run."""
        return self._merge(self._heart.flush(), None)

    def finish(self) -> list[Epoch]:
        """Nothing more will come from either."""
        return self._merge(self._heart.flush(), None, final=True)

    def _merge(self, hearts: list[Epoch], now: Instant | None, final: bool = False) -> list[Epoch]:
        self._waiting += ((epoch, self._heart.start_s(epoch)) for epoch in hearts)
        for values, heard in self._oximeter.take():
            self._seconds += enumerate(values, int(heard.monotonic_s) - len(values))
            self._heard = heard
        epochs: list[Epoch] = []
        while self._waiting:
            epoch, start_s = self._waiting[0]
            if (spo2 := self._minute(start_s, final=final or self._oximeter.stuck)) is None:
                return epochs
            self._waiting.popleft()
            epochs += self._fill(start_s, end=True)
            spo2 = spo2[: math.ceil(round(epoch.duration_s, 3))]
            epochs.append(replace(epoch, spo2=spo2 if np.isfinite(spo2).any() else None))
            self._alone.cover(epoch)
            self._used_s, self._in_heart_run = start_s + epoch.duration_s, not epoch.last
        if final:
            epochs += self._fill(math.inf, end=True)
        elif (now := now or self._heard) and not self._in_heart_run:
            epochs += self._fill(now.monotonic_s - _UNCLAIMED_S, end=False)
        while self._seconds and self._seconds[0][0] < self._used_s - _CONTEXT_S:
            self._seconds.popleft()
        return epochs

    def _minute(self, start_s: float, *, final: bool) -> FloatArray | None:
        """None while the oximeter has not come far enough to tell its artefacts."""
        near = list(takewhile(lambda each: each[0] < start_s + EPOCH_S + _CONTEXT_S, self._seconds))
        seconds, spo2 = np.array(near).reshape(-1, 2).T
        front_end = OxygenFrontEnd()
        minutes = front_end.push(seconds - round(start_s), spo2)
        if not minutes and not final and len(near) == len(self._seconds):
            return None
        return next(iter(minutes + front_end.flush()), np.empty(0))

    def _fill(self, until_s: float, *, end: bool) -> list[Epoch]:
        """Hand on the seconds that no run of the heart has, up to then."""
        ended = takewhile(lambda each: each[0] + 1 <= until_s, self._seconds)
        free = [(second, percent) for second, percent in ended if second >= self._used_s]
        epochs: list[Epoch] = []
        if self._heard and free and (self._in_own_run or len(free) >= _SHORTEST_RUN_S):
            for second, percent in free:
                epochs += self._alone.push_second(second, percent, self._heard)
            self._used_s, self._in_own_run = free[-1][0] + 1, True
        if end:
            epochs += self._alone.flush()
            self._in_own_run = False
        if epochs:
            self._heart.cover(epochs[-1])
        # As in a file of both, the sensor and the state are the heart's.
        return [replace(each, sensor=self._heart.sensor, state=State.NO_SIGNAL) for each in epochs]
