"""Where a call waits while another transaction holds its bed. It has no connection meanwhile."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import grpc
from psycopg.errors import LockNotAvailable

from bedside_services.runtime.rpc import Refused

_Answer = TypeVar("_Answer")

_PLACES = 32  # a quarter of the server's threads
_LONGEST_S = 20.0  # by then, PostgreSQL has ended the transaction of a replica that vanished
_FIRST_PAUSE_S = 0.05
_LONGEST_PAUSE_S = 1.0


class BusyBeds:
    def __init__(self) -> None:
        self._places = threading.Semaphore(_PLACES)

    def when_free(self, store: Callable[[], _Answer], within_s: float | None) -> _Answer:
        """Call `store` until it finds its bed free. If too many wait, the call is sent away."""
        last_s = time.monotonic() + min(_LONGEST_S, (within_s or math.inf) - _LONGEST_PAUSE_S)
        with suppress(LockNotAvailable):
            return store()
        if self._places.acquire(blocking=False):
            try:
                pause_s = _FIRST_PAUSE_S
                while time.monotonic() + pause_s < last_s:
                    time.sleep(pause_s)
                    with suppress(LockNotAvailable):
                        return store()
                    pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
            finally:
                self._places.release()
        raise Refused(grpc.StatusCode.UNAVAILABLE, "This bed's records are busy. Try again.")
