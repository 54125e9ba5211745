"""A live board: its rate is measured, and its count of samples is held against the clock.

Within a run, time is counted in samples. When that count and the wall clock part ways, the run
ends and another begins. No run starts before the one before it ended, so minutes never overlap.
"""

import logging
import math
import secrets
from collections import deque
from datetime import UTC, datetime, timedelta

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.run import Run
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.recording import RATE_LIMITS_HZ, checked_rate
from bedside_edge.sources.boards.rate import Arrival, is_paced, measure_rate
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, Sensor, State
from bedside_proto.errors import InputError

MEASURE_S = 60.0  # delays nothing: the first epoch takes as long
STALL_S = 3.0  # longer than a Bluetooth link holds samples back
MAX_DRIFT_S = 5.0  # a new run costs the models their context, so small errors are borne
MAX_SKIP_S = 60.0  # the most signal that is given up at once to fall back in with the clock
_MAX_LEAD_S = 24 * 3600.0  # minutes dated further ahead than this are not waited for
_LAG_READS = 12  # about 3 s: the promptest of these reads tells when samples are taken
_MAX_MEASURED_SAMPLES = 200_000  # three times what the fastest board sends meanwhile
_RATE_SURPRISE = 0.05  # more than any board's oscillator is off by
REPLAY_HINT = "To play a recording at speed, pass --rate and --start."

log = logging.getLogger(__name__)


class Live:
    """`covered_until` is the end of the last minute that this gateway has dated.

    `problem` says why samples are being discarded, if they are.
    """

    def __init__(
        self,
        sensor: Sensor,
        options: PipelineOptions,
        *,
        counts_samples: bool,
        expected_rate_hz: float | None = None,
        covered_until: datetime | None = None,
    ) -> None:
        self._sensor, self._options = sensor, options
        self._counts_samples, self._expected_rate_hz = counts_samples, expected_rate_hz
        self._covered_until = covered_until or datetime.fromtimestamp(0, UTC)
        self._held: list[Arrival] = []  # while the rate is being measured
        self._run: Run | None = None
        self._blind = False  # the run has no measured rate, so it holds only missing samples
        self._to_skip = 0
        self._origins_s: deque[float] = deque(maxlen=_LAG_READS)  # the run's start, by each read
        self._heard_s = math.inf
        self.problem: str | None = None

    @property
    def rate_hz(self) -> float | None:
        return None if self._run is None or self._blind else self._run.rate_hz

    def push(self, samples: FloatArray, now: Instant) -> list[Epoch]:
        """Take what one read gave. Call it for an empty read too, so that a stall is noticed."""
        if not len(samples):
            return self.flush(now) if now.monotonic_s - self._heard_s > STALL_S else []
        self._heard_s = now.monotonic_s
        arrival = Arrival(samples, now.monotonic_s, self._counts_samples or is_paced(samples))
        epochs = self._end_run() if self._blind and arrival.paced else []
        return epochs + self._take(arrival, now)

    def flush(self, now: Instant) -> list[Epoch]:
        """End the run, with the samples that were still held."""
        epochs = []
        while self._held:
            epochs += self._begin_run(now)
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
        self._blind = measured_hz is None
        rate_hz = measured_hz or RATE_LIMITS_HZ[self._sensor][0]
        first_s = _time_of_first_sample(held, measured_hz)
        start, skip_s = self._place(now.wall_at(first_s), trusted=now.trusted)
        name = f"{start:%Y%m%dT%H%M%S}-{secrets.token_hex(4)}"
        self._run = Run(name, start, self._sensor, rate_hz, self._options)
        self._to_skip = round(skip_s * rate_hz)
        self._origins_s.clear()
        self._origins_s.append(first_s + skip_s)
        return [epoch for arrival in held for epoch in self._take(arrival, now)]

    def _accept(self, rate_hz: float) -> bool:
        try:
            checked_rate(self._sensor, rate_hz)
        except InputError:
            low, high = RATE_LIMITS_HZ[self._sensor]
            self.problem = (
                f"The board sends {'too few' if rate_hz < low else 'too many'} samples: "
                f"{self._sensor.name} needs {low}-{high} a second. Run `bedside edge check`. "
                f"{REPLAY_HINT}"
            )
            return False
        self.problem = None
        if self._expected_rate_hz and abs(rate_hz / self._expected_rate_hz - 1) > _RATE_SURPRISE:
            log.warning(
                "The board's rate is not the expected one. The measured rate is used.",
                extra={"rate_hz": round(rate_hz, 2), "expected_hz": self._expected_rate_hz},
            )
        return True

    def _place(self, by_clock: datetime, *, trusted: bool) -> tuple[datetime, float]:
        """A new run's start, and the seconds of signal to give up before it."""
        lead_s = (self._covered_until - by_clock).total_seconds()
        if lead_s <= 0 or (trusted and lead_s > _MAX_LEAD_S):
            return by_clock, 0.0
        if lead_s <= MAX_SKIP_S:
            return self._covered_until, lead_s
        log.warning(
            "The clock is behind minutes already recorded. New minutes are dated after those.",
            extra={"behind_s": round(lead_s)},
        )
        return self._covered_until, MAX_SKIP_S if trusted else 0.0

    def _extend(self, run: Run, arrival: Arrival, now: Instant) -> list[Epoch]:
        samples = arrival.samples
        if self._blind or not arrival.paced:
            due = round((arrival.at_s - min(self._origins_s)) * run.rate_hz)
            samples = _fit_gap(
                samples[:0] if self._blind else samples, due + self._to_skip - run.count
            )
        skipped = min(self._to_skip, len(samples))
        samples, self._to_skip = samples[skipped:], self._to_skip - skipped
        if arrival.paced and not self._blind and len(samples):
            self._origins_s.append(arrival.at_s - (run.count + len(samples)) / run.rate_hz)
        # A run is ended only where a minute ends, so that none is cut short.
        minute = math.floor((run.count + 1) / run.rate_hz / EPOCH_S) + 1
        room = math.floor(minute * EPOCH_S * run.rate_hz) - run.count
        if len(samples) < room or not self._has_parted(run, now):
            return run.push(samples)
        epochs = run.push(samples[:room]) + self._end_run()
        if len(samples) > room:
            self._held.append(Arrival(samples[room:], arrival.at_s, arrival.paced))
        return epochs

    def _has_parted(self, run: Run, now: Instant) -> bool:
        lead_s = (run.end - now.wall_at(min(self._origins_s) + run.duration_s)).total_seconds()
        if abs(lead_s) <= MAX_DRIFT_S:
            return False
        # Falling back a long way costs signal, so it waits for an empty bed and a sure clock.
        affordable = run.state is State.NO_SIGNAL or lead_s > _MAX_LEAD_S
        if lead_s > MAX_SKIP_S and not (now.trusted and affordable):
            return False
        log.info("The count of samples and the clock have parted.", extra={"lead_s": round(lead_s)})
        return True

    def _end_run(self) -> list[Epoch]:
        if (run := self._run) is None:
            return []
        self._run, self._blind = None, False
        epochs = run.flush()
        if epochs:
            self._covered_until = epochs[-1].start + timedelta(seconds=epochs[-1].duration_s)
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
