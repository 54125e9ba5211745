"""Runs: unbroken stretches of samples or of beats, which follow one another."""

import logging
from abc import ABC, abstractmethod
from datetime import datetime, timedelta
from functools import partial
from typing import Protocol

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.source import Source
from bedside_edge.features.hrv import BeatHistory
from bedside_edge.pipeline import BeatsPipeline, Pipeline, PipelineOptions
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Epoch, State

_PUSH_EVERY_S = 2.0  # a push has a fixed cost, and an epoch can afford to be this late

log = logging.getLogger(__name__)


class Streaming(Protocol):
    def push(self, values: FloatArray, /) -> list[Epoch]: ...

    def flush(self) -> list[Epoch]: ...


class Run:
    """A pipeline that is fed in batches and knows how far in time it has come.

    With a rate it takes samples. Without one it takes intervals, the first from a beat at `start`.
    """

    def __init__(self, pipeline: Streaming, start: datetime, rate_hz: float | None) -> None:
        self._pipeline, self._start, self._rate_hz = pipeline, start, rate_hz
        self._waiting: list[FloatArray] = []
        self._pushed_s = self.duration_s = 0.0
        self.count = 0
        self.state: State | None = None  # of the latest epoch

    @property
    def end(self) -> datetime:
        return self._start + timedelta(seconds=self.duration_s)

    def push(self, values: FloatArray) -> list[Epoch]:
        self.count += len(values)
        if self._rate_hz is not None:
            self.duration_s = self.count / self._rate_hz
        elif len(values):
            values = np.cumsum([self.duration_s, *values])
            self.duration_s = float(values[-1])
        self._waiting.append(values)
        return self._push() if self.duration_s - self._pushed_s >= _PUSH_EVERY_S else []

    def flush(self) -> list[Epoch]:
        return self._push() + self._pipeline.flush() if self.count else []

    def _push(self) -> list[Epoch]:
        epochs = self._pipeline.push(np.concatenate([[], *self._waiting]))
        self._waiting, self._pushed_s = [], self.duration_s
        if epochs:
            self.state = epochs[-1].state
        return epochs


class Acquisition(ABC):
    """Cuts a source's reads into runs. `problem` says why they give no epochs, if they don't."""

    def __init__(self, source: Source, options: PipelineOptions) -> None:
        self._source, self._options = source, options
        self.sensor = source.sensor
        self._history = BeatHistory()
        self._run: Run | None = None
        self.problem: str | None = None

    @abstractmethod
    def push(self, values: FloatArray, now: Instant) -> list[Epoch]:
        """Take what one read gave. Call it for an empty read too, so that a stall is noticed."""

    @abstractmethod
    def flush(self) -> list[Epoch]:
        """End the run. Further reads begin another."""

    def _pipeline(self, name: str, start: datetime, rate_hz: float | None) -> Streaming:
        kind = BeatsPipeline if rate_hz is None else partial(Pipeline, self._source.sensor, rate_hz)
        return kind(run=name, start=start, options=self._options, history=self._history)

    def _open_run(self, name: str, start: datetime, rate_hz: float | None) -> Run:
        rounded_hz = rate_hz and round(rate_hz, 4)
        log.info("A run began.", extra={"run": name, "start": start, "rate_hz": rounded_hz})
        self._run = Run(self._pipeline(name, start, rate_hz), start, rate_hz)
        return self._run
