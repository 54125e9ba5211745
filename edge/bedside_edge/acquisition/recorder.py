"""From a source to epochs, connecting again whenever it is lost."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime

from bedside_edge.acquisition.beside import OxygenBeside
from bedside_edge.acquisition.listener import Listener
from bedside_edge.acquisition.live import Live
from bedside_edge.acquisition.live_beats import LiveBeats
from bedside_edge.acquisition.live_oxygen import LiveOxygen
from bedside_edge.acquisition.live_samples import LiveSamples
from bedside_edge.acquisition.replay import Replay
from bedside_edge.acquisition.run import Acquisition
from bedside_edge.acquisition.source import DisconnectedError, Source, SourceError
from bedside_edge.pipeline import PipelineOptions
from bedside_proto.epoch import Epoch, Sensor
from bedside_proto.errors import InputError

_RECONNECT_EVERY_S = 1.0
_LIVE: dict[Sensor, type[Live]] = {Sensor.RR: LiveBeats, Sensor.SPO2: LiveOxygen}


class Recorder:
    """With a `start` it replays. `problem` says why no epochs are coming, if none are.

    An `oximeter` is read beside the source. Its trouble stops no epochs, so it is told apart.
    """

    def __init__(
        self,
        source: Source,
        options: PipelineOptions,
        start: datetime | None,
        oximeter: Source | None = None,
    ) -> None:
        if start is not None and source.rate_hz is None and source.sensor is not Sensor.RR:
            raise InputError("A replay needs its rate as well as its start, as in --rate 250.")
        self._source, self._options, self._start = source, options, start
        self._oximeter = oximeter
        self.problem: str | None = None

    @property
    def oximeter_problem(self) -> str | None:
        return None if self._oximeter is None else self._oximeter.problem

    def record(
        self, covered_until: datetime | None, *, once: bool, go_on: Callable[[], bool]
    ) -> Iterator[list[Epoch]]:
        """Epochs as they complete. `go_on` is asked about once a second or more often."""
        source, options = self._source, self._options
        if self._start is not None:
            yield from self._record(Replay(source, options, self._start), once, go_on)
            return
        live = _LIVE.get(source.sensor, LiveSamples)(source, options, covered_until)
        if self._oximeter is None:
            yield from self._record(live, once, go_on)
            return
        listener = Listener(self._oximeter, _RECONNECT_EVERY_S)
        both = OxygenBeside(live, LiveOxygen(self._oximeter, options, covered_until), listener)
        try:
            with listener:
                yield from self._record(both, once, go_on)
        except SourceError:
            yield both.finish()
            raise
        yield both.finish()

    def _record(
        self, acquisition: Acquisition | OxygenBeside, once: bool, go_on: Callable[[], bool]
    ) -> Iterator[list[Epoch]]:
        source = self._source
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
