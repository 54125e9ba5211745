"""Live runs are dated by the wall clock.

Within a run, time is counted in samples or intervals. When that count drifts from the clock, the
run ends and another begins. No run starts before the one before it ended, so minutes never overlap.
"""

import logging
import secrets
from collections import deque
from datetime import UTC, datetime, timedelta

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.run import Acquisition, Run
from bedside_edge.acquisition.source import Source
from bedside_edge.pipeline import PipelineOptions
from bedside_proto.epoch import EPOCH_S, Epoch, State

MAX_DRIFT_S = 5.0  # a new run breaks an interval and may give up signal, so small errors are borne
MAX_SKIP_S = 60.0  # the most signal that is given up at once to fall back in with the clock
_MAX_LEAD_S = 24 * 3600.0  # minutes dated further ahead than this are not waited for
_RECENT_RUNS = 16  # more than one read can begin

log = logging.getLogger(__name__)


class Live(Acquisition):
    """`covered_until` is the end of the last minute that this gateway has dated."""

    def __init__(
        self, source: Source, options: PipelineOptions, covered_until: datetime | None
    ) -> None:
        super().__init__(source, options)
        self._covered_until = covered_until or datetime.fromtimestamp(0, UTC)
        self._run_starts_s: deque[tuple[str, float]] = deque(maxlen=_RECENT_RUNS)

    def start_s(self, epoch: Epoch) -> float:
        """When an epoch that has just been given began, on the monotonic clock."""
        return dict(self._run_starts_s)[epoch.run] + EPOCH_S * epoch.index

    def cover(self, epoch: Epoch) -> None:
        """Begin no run before the end of this epoch, whichever sensor gave it."""
        self._covered_until = epoch.start + timedelta(seconds=epoch.duration_s)

    def _date_run(self, first_s: float, rate_hz: float | None, now: Instant) -> tuple[Run, float]:
        """A run for a signal that began at `first_s`, and the seconds of it to skip."""
        start, skip_s = self._place(now.wall_at(first_s), trusted=now.trusted)
        name = f"{start:%Y%m%dT%H%M%S}-{secrets.token_hex(4)}"
        self._run_starts_s.append((name, first_s + skip_s))
        return self._open_run(name, start, rate_hz), skip_s

    def _place(self, by_clock: datetime, *, trusted: bool) -> tuple[datetime, float]:
        """A new run's start, and the seconds of signal to give up before it."""
        lead_s = (self._covered_until - by_clock).total_seconds()
        if lead_s <= 0 or (trusted and lead_s > _MAX_LEAD_S):
            return by_clock, 0.0
        if lead_s <= MAX_SKIP_S:
            return self._covered_until, lead_s
        log.warning(
            "The clock is behind minutes already recorded. New minutes are dated after those.",
            extra={"behind_s": round(lead_s)},
        )
        return self._covered_until, MAX_SKIP_S if trusted else 0.0

    def _has_drifted(self, run: Run, origin_s: float, now: Instant) -> bool:
        """`origin_s` is the run's start on the monotonic clock."""
        lead_s = (run.end - now.wall_at(origin_s + run.duration_s)).total_seconds()
        if abs(lead_s) <= MAX_DRIFT_S:
            return False
        # Falling back a long way costs signal, so it waits for an empty bed and a sure clock.
        affordable = run.state is State.NO_SIGNAL or lead_s > _MAX_LEAD_S
        if lead_s > MAX_SKIP_S and not (now.trusted and affordable):
            return False
        log.info("The run has drifted from the clock.", extra={"lead_s": round(lead_s)})
        return True

    def _end_run(self) -> list[Epoch]:
        if (run := self._run) is None:
            return []
        self._run = None
        epochs = run.flush()
        if epochs:
            self.cover(epochs[-1])
        return epochs
