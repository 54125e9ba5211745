"""A mattress on a pseudo-terminal, which a reader opens as it would a serial port."""

import errno
import fcntl
import math
import os
import select
import struct
import termios
import threading
import time
import tty
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Self

import numpy as np

from bedside_proto.arrays import FloatArray

_BLOCK_SAMPLES = 50_000
_LOOK_S = 0.05
_TICK_S = 0.02  # about how often a USB serial adapter delivers
_MOST_LATE_S = 1.0
_PLAIN_READER_S = 5.0  # a reader that has not emptied the port by then, such as cat, never will


class Mattress:
    """Sends one number a line, and `!` for a missing sample. It loses none to a slow reader.

    A wait in which the reader does nothing for `timeout_s` raises `TimeoutError`. After `cancel`,
    which any thread may call, waits end and nothing more is sent.
    """

    def __init__(self, *, timeout_s: float | None = 120.0) -> None:
        self._timeout_s = math.inf if timeout_s is None else timeout_s
        self._cancelled = threading.Event()
        self._has_reader = self._closed = False
        self._opened_at: float | None = None
        self._master, slave = os.openpty()
        self.port = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        # Packet mode reports when the reader empties the port, as pyserial does on opening it.
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.cancel()
        self.close()

    def wait_for_reader(self) -> None:
        """Return once the port is open, and what is played can no longer be discarded."""
        if not self._has_reader:
            self._has_reader = self._wait(self._reader_is_ready, "opened")

    def play(self, samples: FloatArray) -> None:
        """Send samples that read back exactly. Blocks while the reader is absent or behind."""
        self.wait_for_reader()
        for first in range(0, len(samples), _BLOCK_SAMPLES):
            if self._cancelled.is_set():
                return
            unsent = memoryview(text_lines(samples[first : first + _BLOCK_SAMPLES]))
            while unsent and self._wait(self._has_room, "read"):
                with suppress(BlockingIOError):
                    unsent = unsent[os.write(self._master, unsent) :]

    def play_paced(self, chunks: Iterable[FloatArray], samples_per_s: float) -> None:
        """Play at a board's even pace. Time lost to a stalled reader is not made up in a burst."""
        self.wait_for_reader()
        step = math.ceil(min(samples_per_s * _TICK_S, _BLOCK_SAMPLES))
        due = time.monotonic()
        for chunk in chunks:
            for first in range(0, len(chunk), step):
                piece = chunk[first : first + step]
                due = max(due, time.monotonic() - _MOST_LATE_S) + len(piece) / samples_per_s
                if self._cancelled.wait(due - time.monotonic()):
                    return
                self.play(piece)

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        """Wait until the reader has taken everything, then unplug."""
        if self._closed:
            return
        self._closed = True
        try:
            if self._has_reader:
                self._wait(self._is_drained, "read")
        finally:
            os.close(self._master)

    def _wait(self, ready: Callable[[], bool], verb: str) -> bool:
        """Each `ready` takes `_LOOK_S` to say no. False if cancelled."""
        deadline = time.monotonic() + self._timeout_s
        while not self._cancelled.is_set():
            if ready():
                return True
            if time.monotonic() > deadline:
                raise TimeoutError(f"Nothing has {verb} {self.port} for {self._timeout_s:g} s.")
        return False

    def _reader_is_ready(self) -> bool:
        try:
            packet = os.read(self._master, 4096)
        except BlockingIOError:
            self._opened_at = self._opened_at or time.monotonic()
        except OSError as error:
            if error.errno != errno.EIO:  # which says that nobody has the port open
                raise
            self._opened_at = None
        else:
            if packet and packet[0] & termios.TIOCPKT_FLUSHREAD:
                return True
        self._cancelled.wait(_LOOK_S)
        return self._opened_at is not None and time.monotonic() - self._opened_at > _PLAIN_READER_S

    def _has_room(self) -> bool:
        return bool(select.select([], [self._master], [], _LOOK_S)[1])

    def _is_drained(self) -> bool:
        slave = os.open(self.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            # The kernel hands bytes on in steps, so one empty look may fall between two of them.
            for _ in range(3):
                self._cancelled.wait(_LOOK_S)
                if select.select([slave], [], [], 0)[0]:
                    return False
            return True
        finally:
            os.close(slave)


def text_lines(samples: FloatArray) -> bytes:
    # An ADC gives few distinct values, so each is formatted once.
    values, places = np.unique(samples, return_inverse=True)
    lines = [
        f"{repr(value).removesuffix('.0') if math.isfinite(value) else '!'}\r\n".encode()
        for value in values.tolist()
    ]
    return b"".join(np.array(lines, dtype=object)[places].tolist())
