"""A board on a serial port, through unplugging, silence and garbage."""

import time
from collections.abc import Generator, Iterator

from bedside_edge.acquisition.clock import Instant, read_clocks
from bedside_edge.acquisition.source import DisconnectedError, Source
from bedside_edge.settings import Settings
from bedside_edge.sources.boards.decoder import Decoder
from bedside_edge.sources.boards.port import READ_EVERY_S, Port
from bedside_proto.arrays import FloatArray

_SILENT_AFTER_S = 10.0  # an Arduino takes 2 s to boot when its port is opened
_RESTART_AFTER_S = 30.0  # opening the port again resets an Arduino and restarts a Cyton


class SerialSource(Source):
    def __init__(self, settings: Settings) -> None:
        self._settings, self._path = settings, settings.require_port()
        self.sensor = settings.require_sensor()
        self.rate_hz = settings.rate_hz or settings.wire.rate_hz
        self.counts_samples = settings.wire.counts_samples
        self._garbled = False  # bytes have come since the last good sample

    def reads(self) -> Generator[tuple[FloatArray, Instant], None, None]:
        decoder = self._settings.wire.decoder(self._settings.channel)
        read = self._read_live if self._settings.start is None else self._read_replay
        with Port(self._path, self._settings.port_baud) as port:
            yield from read(port, decoder)
        if not decoder.stats.samples:
            self.problem = self.problem or self._silence()
        if port.ended:
            raise DisconnectedError(f"The port {self._path} has closed. Check the cable.")

    def _read_replay(self, port: Port, decoder: Decoder) -> Iterator[tuple[FloatArray, Instant]]:
        self.problem = None
        while not port.ended:
            data = port.read(wait_s=READ_EVERY_S)
            yield decoder.decode(data, final=port.ended), read_clocks()
        self._garbled = decoder.stats.skipped_bytes > 0

    def _read_live(self, port: Port, decoder: Decoder) -> Iterator[tuple[FloatArray, Instant]]:
        port.join(self._settings.wire.handshake)
        heard_s, silent_s, self._garbled = time.monotonic(), 0.0, False
        while not port.ended and silent_s <= _RESTART_AFTER_S:
            time.sleep(READ_EVERY_S)
            data, now = port.read(), read_clocks()
            good_before = decoder.stats.samples - decoder.stats.lost
            first = 0 if decoder.stats.samples else 1  # we may have joined in the middle of a line
            samples = decoder.decode(data)[first:]
            self._garbled |= bool(data)
            if decoder.stats.samples - decoder.stats.lost > good_before:
                heard_s, self._garbled, self.problem = now.monotonic_s, False, None
            if (silent_s := now.monotonic_s - heard_s) > _SILENT_AFTER_S:
                self.problem = self._silence()
            yield samples, now

    def _silence(self) -> str:
        if self._garbled:
            return (
                f"What {self._path} sends is not from a {self._settings.board} board at "
                f"{self._settings.port_baud} baud. Run `bedside edge check`."
            )
        return f"{self._path} sends nothing. Check the board's power, or run `bedside edge check`."
