"""What a sensor's front end hands the pipeline for each minute."""

from dataclasses import dataclass
from typing import Protocol

from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Breaths, State


@dataclass(frozen=True, eq=False)
class Reading:
    state: State
    beats_s: FloatArray  # from the minute's start; empty where there is no heartbeat
    heart_rate_bpm: float | None = None
    breathing_rate_bpm: float | None = None
    breaths: Breaths | None = None


class FrontEnd(Protocol):
    """Streams one sensor in bounded memory. How the samples are chunked changes nothing.

    Minute i holds the samples n with 60 i <= n / rate_hz < 60 (i + 1). Each minute that holds a
    sample gets one reading, in order, a few seconds after its end.
    """

    def push(self, samples: FloatArray) -> list[Reading]: ...

    def flush(self) -> list[Reading]:
        """End the stream. The last minute always comes from here, and may be short."""
        ...
