"""What the caller asked for, and the messages that every reader gives about it."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from bedside_edge.recording import RATE_LIMITS_HZ, Bcg, Ecg, check_duration, checked_rate
from bedside_proto.arrays import FloatArray, IntArray
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

_log = logging.getLogger(__package__)

_SIGNALS = {"ecg": Sensor.ECG, "bcg": Sensor.BCG, "rr": Sensor.RR}
SAME_RATE = 0.01  # Polar's "130 Hz" measures 130.2
_MAX_MISSING = 50_000_000  # 400 MB of NaN; a small file with one wild stamp must not take more


class FileError(InputError):
    """An `InputError` whose message already names the file."""


@dataclass(frozen=True)
class Request:
    path: Path
    sensor: Sensor | None
    rate_hz: float | None
    channel: str | None

    @classmethod
    def checked(
        cls, path: Path, signal: str | None, rate_hz: float | None, channel: str | None
    ) -> Self:
        sensor = None if signal is None else _SIGNALS.get(str(signal).lower())
        if signal is not None and sensor is None:
            raise InputError(f"--signal must be ecg, bcg or rr, not {signal!r}.")
        if rate_hz is not None:
            try:
                usable = 0 < float(rate_hz) < math.inf
            except (TypeError, ValueError):
                usable = False
            if not usable:
                raise InputError(f"--rate must be a number of Hz above 0, not {rate_hz!r}.")
            rate_hz = float(rate_hz)
        return cls(path, sensor, rate_hz, None if channel is None else str(channel))

    def error(self, predicate: str) -> FileError:
        return FileError(f"{self.path} {predicate}")

    def warn(self, predicate: str) -> None:
        _log.warning("%s %s", self.path, predicate)

    @contextmanager
    def damage_reported(self, predicate: str) -> Iterator[None]:
        """Around a library that reads the file: on damage it may raise anything."""
        try:
            # They warn of record counts, which are checked here, and of scales, which don't matter.
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        except Exception as error:
            raise self.error(predicate.format(error)) from None

    def plan(self, named: Sensor | None, file_rate_hz: float | None, count: float) -> "Plan":
        """Settle the sensor and the rate of `count` samples, before room is made for them."""
        rate_hz = self.rate_hz or file_rate_hz
        if rate_hz is None:
            raise self.error("does not give its sampling rate. Pass it, as in --rate 250.")
        sensor = self.check_limits(named, rate_hz, count)
        if file_rate_hz is not None and abs(rate_hz - file_rate_hz) > SAME_RATE * rate_hz:
            self.warn(f"gives {file_rate_hz:.5g} Hz, but is read at --rate {rate_hz:g}.")
        if self.sensor is None and named is None:
            self.warn("does not name its sensor and is read as ECG. For a mat, pass --signal bcg.")
        return Plan(self, Ecg if sensor is Sensor.ECG else Bcg, rate_hz)

    def check_limits(self, named: Sensor | None, rate_hz: float, count: float) -> Sensor:
        sensor = self.sensor or named or Sensor.ECG
        if self.sensor is Sensor.RR:
            raise self.error("holds a waveform, not intervals. Leave out --signal rr.")
        if sensor is Sensor.RR:
            raise self.error("holds its intervals resampled, not beat by beat. Read its ECG.")
        try:
            checked_rate(sensor, rate_hz)
        except InputError as error:
            lowest_hz = {kind: RATE_LIMITS_HZ[kind][0] for kind in (Sensor.ECG, Sensor.BCG)}
            if self.sensor or named or not lowest_hz[Sensor.BCG] - 1 < rate_hz < lowest_hz[sensor]:
                raise
            raise InputError(f"{error} If this is a mat, pass --signal bcg.") from None
        check_duration(count / rate_hz)
        return sensor


@dataclass(frozen=True)
class Plan:
    """A waveform that is within the limits, and waits for its samples."""

    request: Request
    kind: type[Ecg] | type[Bcg]
    rate_hz: float

    def with_gaps(self, samples: FloatArray, before: IntArray, missing: IntArray) -> FloatArray:
        """`samples` with `missing[i]` NaN put in before the index `before[i]`."""
        total = int(missing.sum())
        if not total:
            return samples
        length = f"{total / self.rate_hz:,.6g} s"
        if total > max(_MAX_MISSING, 4 * len(samples)):
            raise self.request.error(f"is nearly all gaps ({length}). Split it at the longest.")
        self.request.warn(f"has {np.count_nonzero(missing):,} gap(s), {length} in all.")
        spread = np.full(len(samples) + total, np.nan)
        shifts = [0, *np.cumsum(missing).tolist()]
        for (first, end), shift in zip(pairwise([0, *before, len(samples)]), shifts, strict=True):
            spread[first + shift : end + shift] = samples[first:end]
        return spread

    def filled(self, samples: FloatArray, start: datetime | None) -> Ecg | Bcg:
        return self.kind(samples, self.rate_hz, start=start)
