"""A replay: its rate and start are declared, and no clock plays a part."""

from datetime import UTC, datetime

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.run import Acquisition
from bedside_edge.acquisition.source import Source
from bedside_edge.pipeline import PipelineOptions
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Epoch


class Replay(Acquisition):
    def __init__(self, source: Source, options: PipelineOptions, start: datetime) -> None:
        super().__init__(source, options)
        self._start = start.astimezone(UTC)

    def push(self, values: FloatArray, now: Instant) -> list[Epoch]:
        if not len(values):
            return []
        # Named by its start, so that playing a night twice stores it once.
        name = f"replay-{self._start:%Y%m%dT%H%M%S-%f}"
        return (self._run or self._open_run(name, self._start, self._source.rate_hz)).push(values)

    def flush(self) -> list[Epoch]:
        """End the run. Further reads begin another where this one ended."""
        if (run := self._run) is None:
            return []
        self._run, self._start = None, run.end
        return run.flush()
