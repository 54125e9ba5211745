"""Live beats: intervals that come with no time, of which some are lost on the way."""

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.live import Live
from bedside_edge.signal.beats.intervals import LONGEST_S
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Epoch

STALL_S = 10.0  # a few lost packets make only a gap
_NO_BEATS = "The sensor sends no beats. Check its battery, and its contact with the skin."


class LiveBeats(Live):
    _heard_s: float | None = None
    _origin_s = 0.0  # the run's start, on the monotonic clock

    def push(self, values: FloatArray, now: Instant) -> list[Epoch]:
        # An interval that can't be true counts as lost.
        intervals_s = values[(values > 0) & (values <= STALL_S)]
        if self._heard_s is None:
            self._heard_s = now.monotonic_s
        epochs = []
        if now.monotonic_s - self._heard_s > STALL_S:
            epochs, self.problem = self._end_run(), _NO_BEATS
        if not len(intervals_s):
            return epochs
        self._heard_s, self.problem = now.monotonic_s, None
        first_s = now.monotonic_s - float(intervals_s.sum())  # the beat that opens this read
        if (run := self._run) and run.count:
            # Intervals that come faster than time passes are a drift too.
            origin_s = min(self._origin_s, first_s - run.duration_s)
            epochs += self._end_run() if self._has_drifted(run, origin_s, now) else []
        if (run := self._run) is None:
            run, skip_s = self._date_run(first_s, None, now)
            self._origin_s = first_s + skip_s
        behind_s = first_s - self._origin_s - run.duration_s
        if not run.count and behind_s < 0:  # these would overlap the run before
            return epochs
        # Lost packets show only as time that no interval accounts for. It becomes a gap once it
        # is too long to pass for an interval, or for a packet that is merely late.
        if behind_s > LONGEST_S:
            intervals_s = np.concatenate([[behind_s], intervals_s])
        return epochs + run.push(intervals_s)

    def flush(self) -> list[Epoch]:
        if self._run is None:  # stopping a sensor that works is no fault
            self.problem = _NO_BEATS
        return self._end_run()
