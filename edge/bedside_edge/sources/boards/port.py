"""A serial port, read in batches."""

import errno
import os
import select
import termios
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import serial
from serial.tools.list_ports import comports

from bedside_edge.acquisition.source import SourceError
from bedside_edge.sources.boards import Handshake

# Linux holds 4 KB for a port before it throttles the adapter: 0.35 s at 115200 baud.
READ_EVERY_S = 0.25
_BATCH_BYTES = 64 * 1024
_RESET_TIMEOUT_S = 4.0


class _Serial(serial.Serial):
    fd: int  # `fileno` refuses until the port is fully open

    def _reset_input_buffer(self) -> None:
        """pyserial calls this on opening, but a replay needs the bytes that came before.

        An empty port is still flushed: that is how a simulated mattress learns of its reader.
        """
        if not select.select([self.fd], [], [], 0)[0]:
            termios.tcflush(self.fd, termios.TCIFLUSH)


class Port:
    """`ended` turns true when the device is unplugged or the other end closes."""

    def __init__(self, path: str, baud: int) -> None:
        try:
            self._serial = _Serial(path, baud, exclusive=True, write_timeout=1)
        except (OSError, ValueError, termios.error) as error:
            raise SourceError(_explain(path, error)) from None
        self._stop_command = b""
        self.ended = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._write(self._stop_command)
        with suppress(OSError):
            self._serial.close()

    def join(self, handshake: Handshake | None) -> None:
        """Start the board if it needs that, and drop what it sent before now, at unknown times."""
        self.read()
        if handshake is None:
            return
        self._write(handshake.stop + handshake.reset)
        answer, deadline = b"", time.monotonic() + _RESET_TIMEOUT_S
        while handshake.ready not in answer and time.monotonic() < deadline and not self.ended:
            answer = answer[-len(handshake.ready) :] + self.read(wait_s=0.05)
        self._write(handshake.start)
        self._stop_command = handshake.stop

    def set_baud(self, baud: int) -> None:
        """Change speed without opening the port again, which would reset an Arduino."""
        with suppress(OSError, ValueError, termios.error):  # not every adapter has every speed
            self._serial.baudrate = baud
        self.read()

    def read(self, *, wait_s: float = 0.0) -> bytes:
        """What has come and what comes within `wait_s`; sooner once that is a full batch."""
        # Not pyserial's read: it loses the bytes that it has gathered when the port ends.
        data, deadline = bytearray(), time.monotonic() + wait_s
        descriptor = self._serial.fileno()
        while len(data) < _BATCH_BYTES and not self.ended:
            if not select.select([descriptor], [], [], max(0, deadline - time.monotonic()))[0]:
                break
            try:
                chunk = os.read(descriptor, _BATCH_BYTES)
            except BlockingIOError:
                break
            except OSError:
                chunk = b""
            data += chunk
            self.ended = not chunk
        return bytes(data)

    def _write(self, command: bytes) -> None:
        if command:
            with suppress(OSError):  # a port that has ended shows at the next read
                self._serial.write(command)


def describe_ports() -> str:
    """A sentence on the USB and Bluetooth serial ports that are present."""
    found = [
        f"{port.device} ({port.description})"
        for port in sorted(comports())
        if port.vid is not None or "rfcomm" in port.device
    ]
    return f"Ports here: {', '.join(found)}." if found else "No USB serial port is plugged in."


def _explain(path: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT:
        return f"The port {path} does not exist. Check the cable. {describe_ports()}"
    if code == errno.EACCES:
        return f"This user may not open {path}. Add it to the port's group, usually dialout."
    if code in (errno.EBUSY, errno.EAGAIN):
        return f"Another program has {path} open. Stop the running agent or the serial monitor."
    if not Path(path).is_char_device():
        return f"{path} is not a serial port. For a recording file, use `bedside analyze`."
    return f"The port {path} can't be opened: {error}. Check the port and its baud rate."
