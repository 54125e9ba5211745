"""A replay: its rate and start are declared, and no clock plays a part."""

from datetime import UTC, datetime

from bedside_edge.acquisition.run import Run
from bedside_edge.pipeline import PipelineOptions
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Epoch, Sensor


class Replay:
    def __init__(
        self, sensor: Sensor, rate_hz: float, start: datetime, options: PipelineOptions
    ) -> None:
        self._sensor, self._rate_hz, self._options = sensor, rate_hz, options
        self._start = start.astimezone(UTC)
        self._run: Run | None = None

    def push(self, samples: FloatArray) -> list[Epoch]:
        if not len(samples):
            return []
        if self._run is None:
            # Named by its start, so that playing a night twice stores it once.
            name = f"replay-{self._start:%Y%m%dT%H%M%S-%f}"
            self._run = Run(name, self._start, self._sensor, self._rate_hz, self._options)
        return self._run.push(samples)

    def flush(self) -> list[Epoch]:
        """End the run. Further samples begin another where this one ended."""
        if (run := self._run) is None:
            return []
        self._run, self._start = None, run.end
        return run.flush()
