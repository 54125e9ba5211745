"""Evenly spaced samples: their sensor, rate and limits, settled before room is made for them."""

import math
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from bedside_edge.recording import (
    MAX_DURATION_S,
    RATE_LIMITS_HZ,
    Bcg,
    Ecg,
    Spo2,
    check_duration,
    checked_rate,
    rate_fits,
)
from bedside_edge.sources.files.channels.shapes import saturation_percent
from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import FloatArray, IntArray
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

SAME_RATE = 0.01  # Polar's "130 Hz" measures 130.2
_FASTEST_HZ = 20_500  # laboratory amplifiers reach 20 kHz; sound begins at 22
_SLOWEST_WAVE_HZ = 5  # slower than this, no heartbeat has a shape
_MAX_SAMPLES = 1050 * MAX_DURATION_S
_MAX_MISSING = 50_000_000  # 400 MB of NaN; a small file with one wild stamp must not take more


@dataclass(frozen=True)
class Plan:
    """A signal that is within the limits, and waits for its samples."""

    request: Request
    sensor: Sensor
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

    def filled(self, samples: FloatArray, start: datetime | None) -> Ecg | Bcg | Spo2:
        if self.sensor is Sensor.SPO2:
            percent = saturation_percent(samples)
            if percent is None:
                raise self.request.error(
                    "has no SpO2 reading: its values are marks for none, or are no percentages. "
                    "Check that the oximeter was worn."
                )
            samples = percent
        if (group := _group(self.sensor, self.rate_hz)) > 1:
            samples = samples[: len(samples) // group * group].reshape(-1, group).mean(axis=1)
        kind = Ecg if self.sensor is Sensor.ECG else Bcg if self.sensor is Sensor.BCG else Spo2
        return kind(samples, self.rate_hz / group, start=start)


def plan_samples(
    request: Request, named: Sensor | None, file_rate_hz: float | None, count: float
) -> Plan:
    rate_hz = request.rate_hz or file_rate_hz
    if rate_hz is None:
        raise request.error("does not give its sampling rate. Pass it, as in --rate 250.")
    sensor = check_limits(request, named, rate_hz, count)
    if file_rate_hz is not None and abs(rate_hz - file_rate_hz) > SAME_RATE * rate_hz:
        request.warn(f"gives {file_rate_hz:.5g} Hz, but is read at --rate {rate_hz:g}.")
    if request.sensor is None and named is None:
        request.warn("does not name its sensor and is read as ECG. For a mat, pass --signal bcg.")
    return Plan(request, sensor, rate_hz)


def check_limits(request: Request, named: Sensor | None, rate_hz: float, count: float) -> Sensor:
    sensor = request.sensor or named or Sensor.ECG
    if request.sensor is Sensor.RR:
        raise request.error("holds a waveform, not intervals. Leave out --signal rr.")
    if sensor is Sensor.RR:
        raise request.error("holds its intervals resampled, not beat by beat. Read its ECG.")
    if sensor is not Sensor.SPO2 and 0 < rate_hz < _SLOWEST_WAVE_HZ and not request.rate_hz:
        raise request.error(
            f"has a value every {1 / rate_hz:.3g} s ({rate_hz:g} Hz), too few for a waveform. A "
            "heart rate or another summary can't be scored. Export the RR intervals or the signal."
        )
    try:
        checked_rate(sensor, rate_hz / _group(sensor, rate_hz))
    except InputError as error:
        if request.sensor or named or not rate_fits(Sensor.BCG, rate_hz):
            raise
        raise InputError(f"{error} If this is a mat, pass --signal bcg.") from None
    check_duration(count / rate_hz)
    if count > _MAX_SAMPLES:
        raise request.error(f"has over {_MAX_SAMPLES // 10**6} million samples. Split it.")
    return sensor


def can_read(sensor: Sensor, rate_hz: float) -> bool:
    return rate_fits(sensor, rate_hz / _group(sensor, rate_hz))


def _group(sensor: Sensor, rate_hz: float) -> int:
    """How many samples to average into one, so that a fast signal comes within the limits."""
    if rate_fits(sensor, rate_hz) or not RATE_LIMITS_HZ[sensor][1] < rate_hz <= _FASTEST_HZ:
        return 1
    least = math.ceil(rate_hz / RATE_LIMITS_HZ[sensor][1])
    return next((n for n in range(least, 2 * least) if rate_hz % n == 0), least)
