"""How fast each bed may send."""

import threading
import time
from collections.abc import Callable


class RateLimiter:
    """A token bucket for each bed, counted by each replica alone."""

    def __init__(
        self, per_s: float, burst: float, seconds: Callable[[], float] = time.monotonic
    ) -> None:
        self._per_s = per_s
        self._burst = burst
        self._seconds = seconds
        self._full_at_s: dict[str, float] = {}  # when each bed's bucket will be full again
        self._lock = threading.Lock()

    def spend(self, bed_id: str, cost: int) -> bool:
        """Take `cost` from the bed's bucket. False, and nothing taken, if it holds less."""
        now_s = self._seconds()
        with self._lock:
            full_at_s = max(self._full_at_s.get(bed_id, now_s), now_s) + cost / self._per_s
            if (full_at_s - now_s) * self._per_s > self._burst:
                return False
            self._full_at_s[bed_id] = full_at_s
            return True
