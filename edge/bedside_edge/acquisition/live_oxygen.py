"""Live oxygen with no heart beside it: a run lasts while the oximeter has readings."""

import math
from datetime import datetime

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.live import Live
from bedside_edge.acquisition.run import Streaming
from bedside_edge.oxygen import OxygenPipeline
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Epoch

STALL_S = 30.0  # a shorter lapse, as when the hand moves, is only a gap
_CLOCK_NOISE_S = 0.001  # the two clocks are not read at quite the same moment
_NO_READINGS = "The oximeter gives no readings. Put it on a warm finger, and check its battery."


class LiveOxygen(Live):
    """Takes a value a second, of which the last ended within the second before the read."""

    _read_s: float | None = None  # when the latest reading was taken, or else the first read
    _from_s = 0.0  # earlier seconds would overlap the run before

    def push(self, values: FloatArray, now: Instant) -> list[Epoch]:
        if self._read_s is None:
            self._read_s = now.monotonic_s
        epochs = []
        for second, percent in enumerate(values, int(now.monotonic_s) - len(values)):
            epochs += self.push_second(second, percent, now)
        return epochs + (self.flush() if now.monotonic_s - self._read_s > STALL_S else [])

    def push_second(self, second: int, percent: float, now: Instant) -> list[Epoch]:
        """Take the second that began then, on the monotonic clock."""
        epochs = []
        if (run := self._run) and run.count:
            stalled = second - (self._read_s or second) > STALL_S
            if stalled or self._has_drifted(run, second - run.duration_s, now):
                epochs = self._end_run()
        if np.isfinite(percent):
            self._read_s, self.problem = second, None
            if self._run is None:
                self._from_s = second + math.ceil(
                    self._date_run(second, 1.0, now)[1] - _CLOCK_NOISE_S
                )
        if self._run is not None and second >= self._from_s:
            epochs += self._run.push(np.array([percent]))
        return epochs

    def flush(self) -> list[Epoch]:
        if self._run is None:  # stopping a sensor that works is no fault
            self.problem = _NO_READINGS
        return self._end_run()

    def _pipeline(self, name: str, start: datetime, rate_hz: float | None) -> Streaming:
        return _EachSecond(OxygenPipeline(run=name, start=start))


class _EachSecond:
    """An `OxygenPipeline` that times its readings by their count."""

    def __init__(self, pipeline: OxygenPipeline) -> None:
        self._pipeline, self._count = pipeline, 0

    def push(self, values: FloatArray) -> list[Epoch]:
        self._count += len(values)
        return self._pipeline.push(np.arange(self._count - len(values), self._count), values)

    def flush(self) -> list[Epoch]:
        return self._pipeline.flush()
