"""Live samples: their rate is measured, and their count is held against the clock."""

import logging
import math
from collections import deque
from datetime import datetime

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.live import Live
from bedside_edge.acquisition.run import Run
from bedside_edge.acquisition.source import Source
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.recording import RATE_LIMITS_HZ, rate_fits
from bedside_edge.sources.boards.rate import Arrival, is_paced, measure_rate
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch

MEASURE_S = 60.0  # delays nothing: the first epoch takes as long
STALL_S = 3.0  # longer than a Bluetooth link holds samples back
_LAG_READS = 12  # about 3 s: the promptest of these reads tells when samples are taken
_MAX_MEASURED_SAMPLES = 200_000  # three times what the fastest board sends meanwhile
_RATE_SURPRISE = 0.05  # more than any board's oscillator is off by
REPLAY_HINT = "To play a recording at speed, pass --rate and --start."

log = logging.getLogger(__name__)


class LiveSamples(Live):
    def __init__(
        self, source: Source, options: PipelineOptions, covered_until: datetime | None
    ) -> None:
        super().__init__(source, options, covered_until)
        self._held: list[Arrival] = []  # while the rate is being measured
        self._rate_hz = 0.0  # of the run
        self._unmeasured = False  # the run has no measured rate, so it holds only missing samples
        self._to_skip = 0
        self._origins_s: deque[float] = deque(maxlen=_LAG_READS)  # the run's start, by each read
        self._heard = Instant(math.inf, self._covered_until, trusted=False)  # the latest samples

    def push(self, values: FloatArray, now: Instant) -> list[Epoch]:
        if not len(values):
            return self.flush() if now.monotonic_s - self._heard.monotonic_s > STALL_S else []
        self._heard = now
        arrival = Arrival(values, now.monotonic_s, self._source.counts_samples or is_paced(values))
        epochs = self._end_run() if self._unmeasured and arrival.paced else []
        return epochs + self._take(arrival, now)

    def flush(self) -> list[Epoch]:
        epochs = []
        while self._held:
            epochs += self._begin_run(self._heard)
        return epochs + self._end_run()

    def _take(self, arrival: Arrival, now: Instant) -> list[Epoch]:
        if self._run is not None:
            return self._extend(self._run, arrival, now)
        self._held.append(arrival)
        if (
            arrival.at_s - self._held[0].at_s >= MEASURE_S
            or sum(len(held.samples) for held in self._held) > _MAX_MEASURED_SAMPLES
        ):
            return self._begin_run(now)
        return []

    def _begin_run(self, now: Instant) -> list[Epoch]:
        held, self._held = self._held, []
        measured_hz = measure_rate(held)
        if measured_hz is None and held[-1].at_s - held[0].at_s < STALL_S:
            if sum(len(arrival.samples) for arrival in held) > _MAX_MEASURED_SAMPLES:
                self.problem = f"The samples come faster than any board's. {REPLAY_HINT}"
            return []  # too brief to have a rate
        if measured_hz is not None and not self._accept(measured_hz):
            return []
        self._unmeasured = measured_hz is None
        self._rate_hz = measured_hz or RATE_LIMITS_HZ[self._source.sensor][0]
        first_s = _time_of_first_sample(held, measured_hz)
        _, skip_s = self._date_run(first_s, self._rate_hz, now)
        self._to_skip = round(skip_s * self._rate_hz)
        self._origins_s.clear()
        self._origins_s.append(first_s + skip_s)
        return [epoch for arrival in held for epoch in self._take(arrival, now)]

    def _accept(self, rate_hz: float) -> bool:
        sensor, expected_hz = self._source.sensor, self._source.rate_hz
        if not rate_fits(sensor, rate_hz):
            low, high = RATE_LIMITS_HZ[sensor]
            self.problem = (
                f"The board sends {'too few' if rate_hz < low else 'too many'} samples: "
                f"{sensor.name} needs {low}-{high} a second. Run `bedside edge check`. "
                f"{REPLAY_HINT}"
            )
            return False
        self.problem = None
        if expected_hz and abs(rate_hz / expected_hz - 1) > _RATE_SURPRISE:
            log.warning(
                "The board's rate is not the expected one. The measured rate is used.",
                extra={"rate_hz": round(rate_hz, 2), "expected_hz": expected_hz},
            )
        return True

    def _extend(self, run: Run, arrival: Arrival, now: Instant) -> list[Epoch]:
        samples = arrival.samples
        if self._unmeasured or not arrival.paced:
            due = round((arrival.at_s - min(self._origins_s)) * self._rate_hz)
            samples = _fit_gap(
                samples[:0] if self._unmeasured else samples, due + self._to_skip - run.count
            )
        skipped = min(self._to_skip, len(samples))
        samples, self._to_skip = samples[skipped:], self._to_skip - skipped
        if arrival.paced and not self._unmeasured and len(samples):
            self._origins_s.append(arrival.at_s - (run.count + len(samples)) / self._rate_hz)
        # A run is ended only where a minute ends, so that none is cut short.
        minute = math.floor((run.count + 1) / self._rate_hz / EPOCH_S) + 1
        room = math.floor(minute * EPOCH_S * self._rate_hz) - run.count
        if len(samples) < room or not self._has_drifted(run, min(self._origins_s), now):
            return run.push(samples)
        epochs = run.push(samples[:room]) + self._end_run()
        if len(samples) > room:
            self._held.append(Arrival(samples[room:], arrival.at_s, arrival.paced))
        return epochs


def _time_of_first_sample(held: list[Arrival], rate_hz: float | None) -> float:
    if rate_hz is None:
        return held[0].at_s
    count, first_s = 0, held[0].at_s
    for arrival in held[:_LAG_READS]:
        if not arrival.paced:
            break
        count += len(arrival.samples)
        first_s = min(first_s, arrival.at_s - count / rate_hz)
    return first_s


def _fit_gap(samples: FloatArray, length: int) -> FloatArray:
    """Bring a read to `length` by adding or removing missing samples. Known ones all stay."""
    missing = np.flatnonzero(np.isnan(samples))
    if length >= len(samples):
        at = missing[0] if len(missing) else 0
        return np.concatenate([samples[:at], np.full(length - len(samples), np.nan), samples[at:]])
    return np.delete(samples, missing[1 : 1 + len(samples) - length])
