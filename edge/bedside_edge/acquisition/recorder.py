"""From a source to epochs, connecting again whenever it is lost."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime

from bedside_edge.acquisition.live_beats import LiveBeats
from bedside_edge.acquisition.live_samples import LiveSamples
from bedside_edge.acquisition.replay import Replay
from bedside_edge.acquisition.run import Acquisition
from bedside_edge.acquisition.source import DisconnectedError, Source, SourceError
from bedside_edge.pipeline import PipelineOptions
from bedside_proto.epoch import Epoch, Sensor
from bedside_proto.errors import InputError

_RECONNECT_EVERY_S = 1.0


class Recorder:
    """With a `start` it replays. `problem` says why no epochs are coming, if none are."""

    def __init__(self, source: Source, options: PipelineOptions, start: datetime | None) -> None:
        if start is not None and source.rate_hz is None and source.sensor is not Sensor.RR:
            raise InputError("A replay needs its rate as well as its start, as in --rate 250.")
        self._source, self._options, self._start = source, options, start
        self.problem: str | None = None

    def record(
        self, covered_until: datetime | None, *, once: bool, go_on: Callable[[], bool]
    ) -> Iterator[list[Epoch]]:
        """Epochs as they complete. `go_on` is asked about once a second or more often."""
        source, acquisition = self._source, self._acquisition(covered_until)
        while go_on():
            ended = False
            try:
                with closing(source.reads()) as reads:
                    for values, now in reads:
                        yield acquisition.push(values, now)
                        self.problem = source.problem or acquisition.problem
                        if not go_on():
                            break
            except SourceError as error:
                if not once:
                    source.problem = str(error)
                elif not (ended := isinstance(error, DisconnectedError)):
                    yield acquisition.flush()
                    raise
            yield acquisition.flush()
            self.problem = source.problem or acquisition.problem
            if ended or not go_on():
                return
            time.sleep(_RECONNECT_EVERY_S)

    def _acquisition(self, covered_until: datetime | None) -> Acquisition:
        if self._start is not None:
            return Replay(self._source, self._options, self._start)
        kind = LiveBeats if self._source.sensor is Sensor.RR else LiveSamples
        return kind(self._source, self._options, covered_until)
