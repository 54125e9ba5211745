"""Text lines: one number a line, or `!` while the leads are off."""

import math
import re

import numpy as np

from bedside_edge.sources.boards.decoder import Decoder
from bedside_proto.arrays import FloatArray

MAX_LINE_BYTES = 256
MAX_COLUMNS = 16
_MAX_MAGNITUDE = 1e15  # beyond any converter, and still safe to square
_PLAIN_BYTES = b"0123456789+-.eE!\n"
_NUMBER = re.compile(rb"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
# As the Arduino Serial Plotter takes them: "512,80" or "ecg:512 temp:21".
_LABEL = re.compile(rb"[A-Za-z_]\w*[:=][ \t]*")
_SEPARATOR = re.compile(rb"[ \t]*[,;][ \t]*|[ \t]+")
_LEADS_OFF = math.inf  # stands for "!" until it has been counted


class TextDecoder(Decoder):
    """An unreadable line is a lost sample, except in the greeting before the first good one."""

    def __init__(self, channel: int = 1) -> None:
        super().__init__()
        self._column = channel - 1
        self._rest = b""

    def decode(self, data: bytes, *, final: bool = False) -> FloatArray:
        text = self._rest + data.replace(b"\r", b"\n") + (b"\n" if final else b"")
        whole, _, rest = text.rpartition(b"\n")
        # One byte over the limit is enough to condemn the line when it ends.
        self._rest = rest[: MAX_LINE_BYTES + 1]
        self.stats.skipped_bytes += len(rest) - len(self._rest)
        samples = self._read_plain(whole)
        if samples is None:
            samples = np.array([self._read(line) for line in whole.split(b"\n") if line])
        elif b"!" not in whole:  # as nearly every read is, four times a second all night
            self.stats.samples += len(samples)
            return samples
        if not self.stats.samples:
            samples = samples[np.logical_or.accumulate(~np.isnan(samples))]
        leads_off = samples == _LEADS_OFF
        self.stats.samples += len(samples)
        self.stats.lost += int(np.isnan(samples).sum())
        self.stats.leads_off += int(leads_off.sum())
        samples[leads_off] = np.nan
        return samples

    def _read_plain(self, whole: bytes) -> FloatArray | None:
        """All lines at once, with no Python code run for each; None if any needs a closer look."""
        if self._column or whole.translate(None, _PLAIN_BYTES):
            return None
        lines = whole.split()
        if max(map(len, lines), default=0) > MAX_LINE_BYTES:
            return None
        if leads_off := b"!" in whole:
            if b"-!" in whole or b"+!" in whole:
                return None
            lines = whole.replace(b"!", b"nan").split()
        try:
            samples = np.fromiter(map(float, lines), np.float64, len(lines))
        except ValueError:
            return None
        if (np.abs(samples) > _MAX_MAGNITUDE).any():
            return None
        if leads_off:
            samples[np.isnan(samples)] = _LEADS_OFF
        return samples

    def _read(self, line: bytes) -> float:
        if len(line) <= MAX_LINE_BYTES:
            fields = _SEPARATOR.split(_LABEL.sub(b"", line.strip()))
            field = fields[self._column] if self._column < len(fields) else b""
            if b"!" in (field, line.strip()):
                return _LEADS_OFF
            if _NUMBER.fullmatch(field) and abs(value := float(field)) <= _MAX_MAGNITUDE:
                return value
        self.stats.skipped_bytes += len(line)
        return math.nan
