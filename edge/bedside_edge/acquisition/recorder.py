"""From a serial port to epochs, through unplugging, silence and garbage."""

import time
from collections.abc import Callable, Iterator
from datetime import datetime

from bedside_edge.acquisition.clock import read_clocks
from bedside_edge.acquisition.live import Live
from bedside_edge.acquisition.replay import Replay
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.settings import Settings, missing
from bedside_edge.sources.boards.port import READ_EVERY_S, Port, PortError, describe_ports
from bedside_proto.epoch import Epoch
from bedside_proto.errors import InputError

_REOPEN_EVERY_S = 1.0
_SILENT_AFTER_S = 10.0  # an Arduino takes 2 s to boot when its port is opened
_RESTART_AFTER_S = 30.0  # opening the port again resets an Arduino and restarts a Cyton


class Recorder:
    """`problem` says why no epochs are coming, if none are."""

    def __init__(self, settings: Settings) -> None:
        if settings.port is None:
            raise missing("port", describe_ports())
        self._settings, self._path = settings, settings.port
        self._sensor = settings.require_sensor()
        self._rate_hz = settings.rate_hz or settings.wire.rate_hz
        self._options = PipelineOptions(
            waveform=settings.waveform, hilbert_huang=settings.hilbert_huang
        )
        self._replay = None
        if settings.start is not None:
            if self._rate_hz is None:
                raise InputError("A replay needs its rate as well as its start, as in --rate 250.")
            self._replay = Replay(self._sensor, self._rate_hz, settings.start, self._options)
        self.problem: str | None = None

    def record(
        self, covered_until: datetime | None, *, once: bool, go_on: Callable[[], bool]
    ) -> Iterator[list[Epoch]]:
        """Epochs as they complete. `go_on` is asked about once a second or more often."""
        live = Live(
            self._sensor,
            self._options,
            counts_samples=self._settings.wire.counts_samples,
            expected_rate_hz=self._rate_hz,
            covered_until=covered_until,
        )
        while go_on():
            try:
                port = Port(self._path, self._settings.port_baud)
            except PortError as error:
                if once:
                    raise
                self.problem = str(error)
            else:
                with port:
                    if self._replay is not None:
                        yield from self._read_replay(port, self._replay, go_on)
                    else:
                        yield from self._read_live(port, live, go_on)
                if not go_on() or (port.ended and once):
                    return
                if port.ended:
                    self.problem = f"The port {self._path} has closed. Check the cable."
            time.sleep(_REOPEN_EVERY_S)

    def _read_replay(
        self, port: Port, replay: Replay, go_on: Callable[[], bool]
    ) -> Iterator[list[Epoch]]:
        decoder = self._settings.wire.decoder(self._settings.channel)
        self.problem = None
        while not port.ended and go_on():
            data = port.read(wait_s=READ_EVERY_S)
            yield replay.push(decoder.decode(data, final=port.ended))
        yield replay.flush()
        if not decoder.tally.samples:
            self.problem = self._silence(garbled=decoder.tally.skipped_bytes > 0)

    def _read_live(
        self, port: Port, live: Live, go_on: Callable[[], bool]
    ) -> Iterator[list[Epoch]]:
        wire = self._settings.wire
        decoder = wire.decoder(self._settings.channel)
        port.join(wire.handshake)
        heard_s, garbled = time.monotonic(), False
        while not port.ended and go_on():
            time.sleep(READ_EVERY_S)
            data, now = port.read(), read_clocks()
            good_before = decoder.tally.samples - decoder.tally.lost
            first = 0 if decoder.tally.samples else 1  # we may have joined in the middle of a line
            yield live.push(decoder.decode(data)[first:], now)
            if decoder.tally.samples - decoder.tally.lost > good_before:
                heard_s, garbled, self.problem = now.monotonic_s, False, live.problem
                continue
            garbled = garbled or bool(data)
            if now.monotonic_s - heard_s > _SILENT_AFTER_S:
                self.problem = self._silence(garbled=garbled)
            if now.monotonic_s - heard_s > _RESTART_AFTER_S:
                break
        yield live.flush(read_clocks())
        if not decoder.tally.samples:
            self.problem = self.problem or self._silence(garbled=garbled)
        self.problem = live.problem or self.problem

    def _silence(self, *, garbled: bool) -> str:
        if garbled:
            return (
                f"What {self._path} sends is not from a {self._settings.board} board at "
                f"{self._settings.port_baud} baud. Run `bedside edge check`."
            )
        return f"{self._path} sends nothing. Check the board's power, or run `bedside edge check`."
