"""What acquisition needs of a sensor, however it is attached."""

from abc import ABC, abstractmethod
from collections.abc import Generator

from bedside_edge.acquisition.clock import Instant
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError


class SourceError(InputError):
    """The sensor can't be reached."""


class DisconnectedError(SourceError):
    """The sensor has gone, or has no more to send."""


class Source(ABC):
    """Gives samples, NaN where one is missing; or, as `Sensor.RR`, beat intervals in seconds.

    As `Sensor.SPO2` it gives a percentage for each second of the monotonic clock that has ended.
    """

    sensor: Sensor
    rate_hz: float | None = None  # of samples, where it is declared; live, it is measured
    counts_samples: bool = True  # so that a gap's length is known
    problem: str | None = None  # why nothing comes; the source clears it when something does

    @abstractmethod
    def reads(self) -> Generator[tuple[FloatArray, Instant], None, None]:
        """Connect, and give what has come and when: about once a second or more, even if empty.

        It raises `SourceError` or `DisconnectedError`, or returns to be connected afresh.
        """
