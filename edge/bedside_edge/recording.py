"""A recording held in memory: samples of one sensor, or beat times."""

from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

MAX_DURATION_S = 8 * 24 * 3600
RATE_LIMITS_HZ = {Sensor.ECG: (100, 1000), Sensor.BCG: (50, 1000), Sensor.SPO2: (0.1, 4096)}
_RATE_TOLERANCE = 0.05  # a board sold as 100 Hz may measure a little less


@dataclass(frozen=True, eq=False, init=False)
class Signal:
    """Evenly spaced samples in any unit, NaN where one is missing.

    `start` is the time of the first. Without a time zone it is the bedroom's wall clock.
    """

    sensor: ClassVar[Sensor]
    samples: FloatArray
    rate_hz: float
    _: KW_ONLY
    start: datetime | None

    def __init__(
        self, samples: ArrayLike, rate_hz: float, *, start: datetime | None = None
    ) -> None:
        object.__setattr__(self, "samples", _vector(samples, "samples"))
        object.__setattr__(self, "rate_hz", checked_rate(self.sensor, rate_hz))
        object.__setattr__(self, "start", _checked_start(start))
        check_duration(self.duration_s)

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


class Ecg(Signal):
    """One ECG lead."""

    sensor = Sensor.ECG


class Bcg(Signal):
    """The signal of a piezo or fibre-optic mat."""

    sensor = Sensor.BCG


class Spo2(Signal):
    """A pulse oximeter's oxygen saturation, in percent. NaN is no reading.

    A device's own marks for no reading, such as 0, 127 or 255, may stay in.
    """

    sensor = Sensor.SPO2


@dataclass(frozen=True, eq=False, init=False)
class Beats:
    """Beat times in seconds from the start of the recording."""

    sensor: ClassVar[Sensor] = Sensor.RR
    times_s: FloatArray
    _: KW_ONLY
    start: datetime | None

    def __init__(self, times_s: ArrayLike, *, start: datetime | None = None) -> None:
        times = _vector(times_s, "beat times")
        if not np.isfinite(times).all() or times[0] < 0:
            raise InputError("Beat times must be seconds from the start: finite, and 0 or more.")
        if (backward := np.flatnonzero(np.diff(times) < 0)).size:
            raise InputError(
                f"Beat times must rise, but {times[backward[0] + 1]:g} follows "
                f"{times[backward[0]]:g}. For intervals, pass their running sum in seconds."
            )
        object.__setattr__(self, "times_s", np.unique(times))
        object.__setattr__(self, "start", _checked_start(start))
        check_duration(self.duration_s)

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])


Recording = Ecg | Bcg | Beats | Spo2


def rate_fits(sensor: Sensor, rate_hz: float) -> bool:
    low, high = RATE_LIMITS_HZ[sensor]
    return low * (1 - _RATE_TOLERANCE) <= rate_hz <= high * (1 + _RATE_TOLERANCE)


def checked_rate(sensor: Sensor, rate_hz: float) -> float:
    low, high = RATE_LIMITS_HZ[sensor]
    try:
        rate_hz = float(rate_hz)
    except (TypeError, ValueError):
        raise InputError(f"The sampling rate must be a number of Hz, not {rate_hz!r}.") from None
    if not rate_fits(sensor, rate_hz):
        raise InputError(
            f"The sampling rate is {rate_hz:g} Hz, but {sensor.name} needs {low}-{high} Hz. "
            "Check the rate, or resample."
        )
    return rate_hz


def check_duration(duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"The recording lasts {duration_s / 86400:.4g} days; the most is "
            f"{MAX_DURATION_S // 86400}. Check its rate and its unit of time, or split it."
        )


def _checked_start(start: datetime | None) -> datetime | None:
    if start is None:
        return None
    try:  # as a plain datetime: a pandas Timestamp is one in name, but converts zones otherwise
        return datetime.combine(start.date(), start.timetz())
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"The start must be a datetime, as in datetime(2026, 1, 1, 22, 30), not {start!r}."
        ) from None


def _vector(values: ArrayLike, what: str) -> FloatArray:
    try:
        given = np.asanyarray(values)
        # NumPy would take a time for its count of ticks, and a complex number for its real part.
        real = given.dtype.kind not in "mMc"
        array = np.ma.filled(given.astype(np.float64, copy=False), np.nan) if real else None
    except (TypeError, ValueError):
        array = None
    if array is None:
        raise InputError(f"The {what} must be plain numbers, in a list or an array.")
    if array.size == 0:
        raise InputError(f"There are no {what}.")
    if array.ndim == 0 or array.size != max(array.shape):
        raise InputError(f"The {what} have the shape {array.shape}. Pass one channel.")
    return np.asarray(array).reshape(-1)
