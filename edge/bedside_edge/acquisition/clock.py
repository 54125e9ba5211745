"""The gateway's two clocks, and whether its wall clock deserves trust."""

import ctypes
import sys
import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

_UNSYNCHRONISED_ERROR_US = 16_000_000  # the kernel's error bound until a time service lowers it


@dataclass(frozen=True)
class Instant:
    monotonic_s: float
    wall: datetime
    trusted: bool  # a time service has set the wall clock

    def wall_at(self, monotonic_s: float) -> datetime:
        """Another moment's date, going by the wall clock as it is now."""
        return self.wall + timedelta(seconds=monotonic_s - self.monotonic_s)


class _Timex(ctypes.Structure):
    """The head of Linux's `struct timex`, with room for the rest."""

    _fields_ = (
        ("modes", ctypes.c_uint),
        ("offset", ctypes.c_long),
        ("freq", ctypes.c_long),
        ("maxerror", ctypes.c_long),
        ("rest", ctypes.c_byte * 256),
    )


_LIBC = ctypes.CDLL(None)


def read_clocks() -> Instant:
    return Instant(time.monotonic(), datetime.now(UTC), _is_synchronised())


def _is_synchronised() -> bool:
    if sys.platform != "linux":
        return True  # a desktop, with a battery for its clock
    state = _Timex()  # with `modes` at zero, the call only reads
    return bool(
        _LIBC.adjtimex(ctypes.byref(state)) >= 0 and state.maxerror < _UNSYNCHRONISED_ERROR_US
    )
