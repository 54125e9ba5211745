"""What a strap and an oximeter share as sources: connecting, silence and packets that are wrong."""

from abc import abstractmethod
from collections.abc import Generator

import numpy as np

from bedside_edge.acquisition import clock
from bedside_edge.acquisition.source import DisconnectedError, Source
from bedside_edge.sources.bluetooth.link import Link, Packet
from bedside_edge.sources.bluetooth.packets import PacketError
from bedside_edge.sources.bluetooth.radio import Kind
from bedside_proto.arrays import FloatArray

_READ_EVERY_S = 0.5
# A device is off for most of the day, and a search costs power and slows Wi-Fi on a shared radio.
_EAGER_ATTEMPTS = 30  # about five minutes of searching
_REST_S = 30.0
_SILENT_AFTER_S = 10.0  # the slowest oximeters report every 4 s
_RECONNECT_AFTER_S = 30.0  # a link can stay up though the device has forgotten its listener


class BluetoothSource(Source):
    kind: Kind

    def __init__(self, address: str) -> None:
        self.address = address.upper()
        self.connected_s: float | None = None  # on the monotonic clock; None while it is not
        self.battery_percent: int | None = None  # on connecting, where the device tells it
        self._attempts = 0  # since it was last connected
        self._fault: str | None = None  # of the latest packet

    def reads(self) -> Generator[tuple[FloatArray, clock.Instant], None, None]:
        self._begin()
        self._fault, heard_s = None, -np.inf
        yield self._wait(now := clock.read_clocks()), now  # the time since the last attempt
        self._attempts += 1
        rest_s = _REST_S if self._attempts > _EAGER_ATTEMPTS else 0.0
        try:
            with Link(self.kind, self.address, rest_s) as link:
                while True:
                    # Read first, so that it is no later than a packet that is still to be taken.
                    now = clock.read_clocks()
                    packet = link.receive(_READ_EVERY_S)
                    self.connected_s = link.connected_s
                    self.battery_percent = link.battery_percent
                    if packet is not None and (values := self._try(packet)) is not None:
                        heard_s = packet.at.monotonic_s
                        yield values, packet.at
                        continue
                    now = packet.at if packet else now
                    if link.connected_s is not None:
                        self._mind_silence(now.monotonic_s - max(heard_s, link.connected_s))
                    yield self._wait(now), now
        finally:
            if self.connected_s is not None:
                self._attempts = 0
            self.connected_s = None

    @abstractmethod
    def _begin(self) -> None:
        """Forget the connection before."""

    @abstractmethod
    def _take(self, packet: Packet) -> FloatArray:
        """The values that this packet completes. It keeps `problem` up to date."""

    def _wait(self, now: clock.Instant) -> FloatArray:
        """The values that the passing of time completes."""
        return np.empty(0)

    def _try(self, packet: Packet) -> FloatArray | None:
        """A packet that can't be parsed counts as lost."""
        try:
            values = self._take(packet)
        except PacketError as error:
            self._fault = str(error)
            return None
        self._fault = None
        return values

    def _mind_silence(self, silent_s: float) -> None:
        if silent_s <= _SILENT_AFTER_S:
            return
        title = f"The {self.kind} {self.address}"
        self.problem = (
            f"{title} sends packets that don't follow the standard. {self._fault}"
            if self._fault
            else f"{title} is connected, but sends nothing. Put it on, and check its battery."
        )
        if silent_s > _RECONNECT_AFTER_S:
            raise DisconnectedError(self.problem)
