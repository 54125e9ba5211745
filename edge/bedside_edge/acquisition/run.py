"""One unbroken acquisition."""

import logging
from datetime import datetime, timedelta

import numpy as np

from bedside_edge.pipeline import Pipeline, PipelineOptions
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Epoch, Sensor, State

_PUSH_EVERY_S = 2.0  # a push has a fixed cost, and an epoch can afford to be this late

log = logging.getLogger(__name__)


class Run:
    """A pipeline that is fed in batches and knows how far in time it has come."""

    def __init__(
        self, name: str, start: datetime, sensor: Sensor, rate_hz: float, options: PipelineOptions
    ) -> None:
        self._pipeline = Pipeline(sensor, rate_hz, run=name, start=start, options=options)
        self._start = start
        self._waiting: list[FloatArray] = []
        self._pushed = 0
        self.rate_hz = rate_hz
        self.count = 0
        self.state: State | None = None  # of the latest epoch
        log.info("A run began.", extra={"run": name, "start": start, "rate_hz": round(rate_hz, 4)})

    @property
    def duration_s(self) -> float:
        return self.count / self.rate_hz

    @property
    def end(self) -> datetime:
        return self._start + timedelta(seconds=self.duration_s)

    def push(self, samples: FloatArray) -> list[Epoch]:
        self._waiting.append(samples)
        self.count += len(samples)
        return self._push() if self.count - self._pushed >= _PUSH_EVERY_S * self.rate_hz else []

    def flush(self) -> list[Epoch]:
        return self._push() + self._pipeline.flush() if self.count else []

    def _push(self) -> list[Epoch]:
        if self.count == self._pushed:
            return []
        epochs = self._pipeline.push(np.concatenate(self._waiting))
        self._waiting, self._pushed = [], self.count
        if epochs:
            self.state = epochs[-1].state
        return epochs
