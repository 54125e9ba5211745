"""Bedside's own frame, with a counter and a CRC. `docs/frame.md` is its specification."""

import struct
from binascii import crc_hqx

import numpy as np

from bedside_edge.sources.boards.decoder import Decoder
from bedside_proto.arrays import FloatArray

MAX_FRAME_SAMPLES = 64
MAX_GAP_SAMPLES = 4096  # over 4 s at the highest rate; a longer silence ends a live run anyway
_START = b"\xbe\xd5\x01"  # two sync bytes and the version
_HEADER = struct.Struct("<3sBI")  # start, number of samples, counter of the first
_SAMPLE = np.dtype("<i4")
_CRC_BYTES = 2
_CRC_SEED = 0xFFFF
_COUNTER_PERIOD = 2**32
_LEADS_OFF = -(2**31)


class FrameDecoder(Decoder):
    def __init__(self) -> None:
        super().__init__()
        self._rest = b""
        self._next: int | None = None
        self._previous = b""

    def decode(self, data: bytes, *, final: bool = False) -> FloatArray:
        stream = self._rest + data
        parts = [np.empty(0)]
        at = taken = 0
        while (found := stream.find(_START, at)) >= 0:
            at = found
            count = stream[at + len(_START)] if at + len(_START) < len(stream) else 1
            size = _HEADER.size + count * _SAMPLE.itemsize + _CRC_BYTES
            frame = stream[at : at + size] if 1 <= count <= MAX_FRAME_SAMPLES else b""
            if 0 < len(frame) < size and not final:
                break
            if len(frame) == size and _is_intact(frame):
                parts += self._take(frame)
                at, taken = at + size, taken + size
            else:
                at += 1
        else:
            at = max(at, len(stream) - len(_START) + 1)
        self._rest = stream[at:]
        samples = np.concatenate(parts)
        leads_off = samples == _LEADS_OFF
        samples[leads_off] = np.nan
        self.stats.samples += len(samples)
        self.stats.leads_off += int(leads_off.sum())
        self.stats.skipped_bytes += at - taken
        return samples

    def _take(self, frame: bytes) -> list[FloatArray]:
        if frame == self._previous:  # a radio link sent it twice
            return []
        _, count, counter = _HEADER.unpack_from(frame)
        lost = 0 if self._next is None else (counter - self._next) % _COUNTER_PERIOD
        if lost > MAX_GAP_SAMPLES:
            lost = 1  # the board restarted: mark the break, whose length only a clock can tell
        self._next, self._previous = counter + count, frame
        self.stats.lost += lost
        values = np.frombuffer(frame, _SAMPLE, count, _HEADER.size)
        return [np.full(lost, np.nan), values.astype(np.float64)]


def _is_intact(frame: bytes) -> bool:
    return crc_hqx(frame[:-_CRC_BYTES], _CRC_SEED) == int.from_bytes(frame[-_CRC_BYTES:], "little")
