"""Boards that send a packet of fixed size for each sample, with a counter and no checksum."""

import math
import re
from dataclasses import dataclass

import numpy as np

from bedside_edge.sources.boards.decoder import Decoder
from bedside_proto.arrays import FloatArray

_COUNTER_PERIOD = 256


@dataclass(frozen=True, kw_only=True)
class Layout:
    shape: re.Pattern[bytes]  # matches one whole packet
    size: int
    counter_at: int  # the channels follow it, big-endian
    channel_bytes: int
    signed: bool
    scale: float


CYTON = Layout(
    shape=re.compile(rb"\xa0.{31}[\xc0-\xcf]", re.DOTALL),
    size=33,
    counter_at=1,
    channel_bytes=3,
    signed=True,
    scale=4.5e6 / 24 / (2**23 - 1),  # microvolts a count: a 4.5 V reference, at gain 24
)
OLIMEX = Layout(
    shape=re.compile(rb"\xa5\x5a\x02.{14}", re.DOTALL),
    size=17,
    counter_at=3,
    channel_bytes=2,
    signed=False,
    scale=1.0,
)


class PacketDecoder(Decoder):
    """With no checksum, a packet is believed only on the word of its neighbours.

    Another packet must begin right after it, or it may have lost bytes. Its counter must also
    fit the packet before or the one after, or a damaged counter would open a false gap.
    """

    def __init__(self, layout: Layout, channel: int = 1) -> None:
        super().__init__()
        self._layout = layout
        self._value_at = layout.counter_at + 1 + (channel - 1) * layout.channel_bytes
        self._rest = b""
        self._counter: int | None = None

    def decode(self, data: bytes, *, final: bool = False) -> FloatArray:
        stream, size = self._rest + data, self._layout.size
        samples: list[float] = []
        at = taken = 0
        while found := self._layout.shape.search(stream, at):
            at = found.start()
            if at + 2 * size > len(stream) and not final:
                break
            if self._is_believable(stream, at):
                self._take(found[0], samples)
                at, taken = at + size, taken + size
            else:
                at += 1
        else:
            at = max(at, len(stream) - size + 1)
        self._rest = stream[at:]
        self.stats.samples += len(samples)
        self.stats.skipped_bytes += at - taken
        return np.array(samples)

    def _is_believable(self, stream: bytes, at: int) -> bool:
        layout = self._layout
        counter, after = stream[at + layout.counter_at], at + layout.size
        follows = self._counter == (counter - 1) % _COUNTER_PERIOD
        if after == len(stream):
            return follows
        if not layout.shape.match(stream, after):
            return False
        return follows or stream[after + layout.counter_at] == (counter + 1) % _COUNTER_PERIOD

    def _take(self, packet: bytes, samples: list[float]) -> None:
        layout = self._layout
        counter = packet[layout.counter_at]
        if counter == self._counter:  # a radio link sent it twice
            return
        if self._counter is not None:
            lost = (counter - self._counter - 1) % _COUNTER_PERIOD
            samples += [math.nan] * lost
            self.stats.lost += lost
        self._counter = counter
        value = packet[self._value_at : self._value_at + layout.channel_bytes]
        samples.append(int.from_bytes(value, "big", signed=layout.signed) * layout.scale)
