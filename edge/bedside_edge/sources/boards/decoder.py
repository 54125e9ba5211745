"""What the decoders of all boards have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from bedside_proto.arrays import FloatArray


@dataclass
class DecodeStats:
    """How well a stream has decoded so far."""

    samples: int = 0  # all that were given out, the missing ones too
    lost: int = 0  # damaged or dropped on the wire
    leads_off: int = 0  # marked as missing by the board
    skipped_bytes: int = 0  # part of no line or packet that could be read


class Decoder(ABC):
    """Turns a board's bytes into samples, NaN where one is missing.

    Any bytes are taken, memory is bounded, and the way the stream is cut changes nothing.
    """

    def __init__(self) -> None:
        self.stats = DecodeStats()

    @abstractmethod
    def decode(self, data: bytes, *, final: bool = False) -> FloatArray:
        """The samples that `data` completes. `final` says that no byte will follow."""
