"""Cuts a stream into minutes with a margin on each side, the same however it was chunked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S


@dataclass(frozen=True, eq=False)
class Window:
    """A minute and its margins. It always has the same length; beyond the stream it is NaN."""

    samples: FloatArray
    start_s: float  # of the first sample, from the minute's start: about minus the look-back
    duration_s: float  # of the minute, which only the stream's end cuts short
    index: int  # of the minute
    span: range  # the samples' numbers in the stream, as far as it has come; below 0 before it


class MinuteCutter:
    def __init__(self, rate_hz: float, look_back_s: float, look_ahead_s: float) -> None:
        self._rate_hz = rate_hz
        self._look_back = math.ceil(look_back_s * rate_hz)
        self.length = self._look_back + sum(math.ceil(s * rate_hz) for s in (EPOCH_S, look_ahead_s))
        self._minute = 0
        self._buffer = np.full(self.length, np.nan)
        self._filled = self._look_back

    def push(self, samples: FloatArray) -> Iterator[Window]:
        """The windows that these samples complete. One may be a view of them."""
        first = -self._filled  # of the next window, in `samples`; the buffer has what lies before
        while first + self.length <= len(samples):
            if first < 0:
                self._buffer[-first:] = samples[: first + self.length]
                yield self._window(self._buffer.copy(), self.length)
            else:
                yield self._window(samples[first : first + self.length], self.length)
            first += self._advance()
        self._filled = len(samples) - first
        self._buffer[max(0, -first) : self._filled] = samples[max(0, first) :]

    def flush(self) -> Iterator[Window]:
        while self._filled > self._look_back:
            self._buffer[self._filled :] = np.nan
            yield self._window(self._buffer.copy(), self._filled)
            self._filled -= self._advance()

    def _window(self, samples: FloatArray, filled: int) -> Window:
        first = self._first_sample(self._minute) - self._look_back
        start_s = first / self._rate_hz - EPOCH_S * self._minute
        duration_s = min(EPOCH_S, start_s + filled / self._rate_hz)
        return Window(samples, start_s, duration_s, self._minute, range(first, first + filled))

    def _advance(self) -> int:
        """Go on to the next minute, and say by how many samples."""
        step = self._first_sample(self._minute + 1) - self._first_sample(self._minute)
        self._buffer[:-step] = self._buffer[step:]
        self._minute += 1
        return step

    def _first_sample(self, minute: int) -> int:
        return math.ceil(minute * EPOCH_S * self._rate_hz)
