"""What the caller asked for, and the messages that every reader gives about it."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

_log = logging.getLogger(__package__)

SENSOR_NAMES = {Sensor.ECG: "ECG", Sensor.BCG: "BCG", Sensor.RR: "RR", Sensor.SPO2: "SpO2"}


class FileError(InputError):
    """An `InputError` whose message already names the file."""


class NoChannelError(FileError):
    """The file has no channel of the kind that was asked for."""


@dataclass(frozen=True)
class Request:
    path: Path
    sensor: Sensor | None
    rate_hz: float | None
    channel: str | None
    beside: bool = False  # a second channel is sought, in a file whose doubts were already told

    @classmethod
    def checked(
        cls, path: Path, signal: str | None, rate_hz: float | None, channel: str | None
    ) -> Self:
        try:
            sensor = None if signal is None else Sensor(str(signal).lower())
        except ValueError:
            raise InputError(f"--signal must be ecg, bcg, rr or spo2, not {signal!r}.") from None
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

    def lacks(self, predicate: str) -> NoChannelError:
        return NoChannelError(f"{self.path} {predicate}")

    def warn(self, predicate: str) -> None:
        if not self.beside:
            _log.warning("%s %s", self.path, predicate)

    def note(self, predicate: str) -> None:
        _log.info("%s %s", self.path, predicate)

    def expect(self, sensor: Sensor) -> None:
        """For a format that holds one kind of signal and no other."""
        if self.sensor not in (None, sensor):
            held, asked = SENSOR_NAMES[sensor], SENSOR_NAMES[self.sensor or sensor]
            way_out = "Pass the oximeter's file" if asked == "SpO2" else "Leave out --signal"
            raise self.lacks(f"holds {held}, and no {asked}. {way_out}.")

    @contextmanager
    def damage_reported(self, predicate: str) -> Iterator[None]:
        """Around a library that reads the file: on damage it may raise anything."""
        try:
            # They warn of record counts, which are checked here, and of scales, which don't matter.
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        except Exception as error:
            raise self.error(predicate.format(error)) from None
