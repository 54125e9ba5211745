"""A board on a pseudo-terminal, sending in real time."""

import os
import termios
import threading
import time
import tty
from contextlib import suppress


class Plugged:
    """Sends `packets` at `rate_hz` through the symbolic link `path`, as udev would name it.

    With `commands` it answers like a Cyton. With `speed`, any other speed hears garbage.
    """

    def __init__(self, path, packets, rate_hz=250, *, commands=False, speed=None):
        self.path, self.heard, self.sent = path, b"", 0
        self._packets, self._rate_hz, self._commands, self._speed = (
            packets,
            rate_hz,
            commands,
            speed,
        )
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        path.symlink_to(os.ttyname(self._slave))
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._send)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._unplugged.set()
        self._thread.join()
        self._listen()
        self.path.unlink()
        os.close(self._master)
        os.close(self._slave)

    def _listen(self):
        with suppress(BlockingIOError):
            self.heard += (command := os.read(self._master, 99))
            if b"v" in command:
                os.write(self._master, b"OpenBCI V3 8-16 channel\n$$$")

    def _send(self):
        began_s = time.monotonic()
        while not self._unplugged.wait(0.01):
            self._listen()
            first, self.sent = self.sent, int((time.monotonic() - began_s) * self._rate_hz)
            data = b"".join(self._packets[first : self.sent])
            if self._speed not in (None, termios.tcgetattr(self._slave)[4]):
                data = bytes(byte | 0x80 for byte in data)
            if self.heard.endswith(b"b") or not self._commands:
                with suppress(BlockingIOError):  # like a real port, it overflows if nobody reads
                    os.write(self._master, data)
