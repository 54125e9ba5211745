"""A pulse oximeter's readings in the epochs of a run: beside samples or beats, or alone."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from bedside_edge.recording import Spo2
from bedside_edge.signal.oxygen.front_end import OxygenFrontEnd
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, Sensor, State

_LEAST_READ_SHARE = 0.5  # of a minute, for an oximeter alone to call it good
_OFFLINE_CHUNK = 1 << 20


class OxygenPipeline:
    """Streams one run's SpO2 into its epochs. How either is chunked or interleaved changes nothing.

    With another `sensor`, hand `push_epochs` all that its pipeline gives. An epoch waits for both
    streams to pass its minute, so while the oximeter is away keep pushing NaN, and while a strap
    is away call `BeatsPipeline.skip_to`. The run lasts as long as the longer of the two.
    """

    def __init__(self, sensor: Sensor = Sensor.SPO2, *, run: str, start: datetime) -> None:
        self._sensor, self._run, self._start = sensor, run, start
        self._front_end = OxygenFrontEnd()
        self._minutes: deque[FloatArray] = deque()
        self._epochs: deque[Epoch] = deque()
        self._index = 0
        self._alone = sensor == Sensor.SPO2

    def push(self, times_s: ArrayLike, spo2: ArrayLike) -> list[Epoch]:
        """Take readings in percent, and their rising times in seconds from the run's start."""
        self._minutes += self._front_end.push(np.asarray(times_s, float), np.asarray(spo2, float))
        return self._ready()

    def push_epochs(self, epochs: Iterable[Epoch]) -> list[Epoch]:
        self._epochs += epochs
        return self._ready()

    def flush(self) -> list[Epoch]:
        """End the run, after the other sensor's last epoch has been pushed."""
        self._minutes += self._front_end.flush()
        count = max(len(self._minutes), len(self._epochs))
        return [self._next(last=left == 1) for left in range(count, 0, -1)]

    def _ready(self) -> list[Epoch]:
        epochs = []
        while self._minutes and (self._epochs or self._alone):
            epochs.append(self._next(last=False))  # oxygen has already gone beyond it
        return epochs

    def _next(self, *, last: bool) -> Epoch:
        spo2 = self._minutes.popleft() if self._minutes else np.empty(0)
        epoch = self._epochs.popleft() if self._epochs else self._without_beats(spo2)
        self._alone |= epoch.last
        self._index += 1
        duration_s = float(max(epoch.duration_s, len(spo2)) if last else EPOCH_S)
        known = spo2 if np.isfinite(spo2).any() else None
        return replace(epoch, spo2=known, duration_s=duration_s, last=last)

    def _without_beats(self, spo2: FloatArray) -> Epoch:
        read = np.isfinite(spo2).mean() >= _LEAST_READ_SHARE
        return Epoch(
            run=self._run,
            index=self._index,
            start=self._start + timedelta(seconds=EPOCH_S * self._index),
            sensor=self._sensor,
            state=State.OK if read and self._sensor == Sensor.SPO2 else State.NO_SIGNAL,
            beats_s=np.empty(0),
            duration_s=len(spo2),
        )


def push_recording(pipeline: OxygenPipeline, spo2: Spo2, offset_s: float = 0) -> Iterator[Epoch]:
    """All of a recording that begins so long after the run does, and then the run's end."""
    for first in range(0, len(spo2.samples), _OFFLINE_CHUNK):
        chunk = spo2.samples[first : first + _OFFLINE_CHUNK]
        # Rounded, or a reading that is due on the second could fall just before it.
        times_s = (offset_s + (first + np.arange(len(chunk))) / spo2.rate_hz).round(6)
        yield from pipeline.push(times_s, chunk)
    last_second = math.ceil(round(offset_s + spo2.duration_s, 6)) - 1
    if last_second > times_s[-1]:  # a slow oximeter's last reading covers several
        yield from pipeline.push([last_second], spo2.samples[-1:])
    yield from pipeline.flush()
