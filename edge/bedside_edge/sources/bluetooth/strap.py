"""A chest strap, as a source of beat intervals."""

import numpy as np

from bedside_edge.acquisition.source import SourceError
from bedside_edge.sources.bluetooth.link import Packet
from bedside_edge.sources.bluetooth.losses import LossMarker
from bedside_edge.sources.bluetooth.packets import parse_heart_rate
from bedside_edge.sources.bluetooth.source import BluetoothSource
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_REFUSE_AFTER_S = 15.0  # of a heart rate with no interval; straps take a few beats to begin
_OFF_SKIN_AFTER_S = 5.0  # turning over may lift a strap for a moment


class StrapSource(BluetoothSource):
    kind = "strap"
    sensor = Sensor.RR
    _sends_intervals = False

    @property
    def lost_beats(self) -> int:
        """On this connection."""
        return self._losses.lost

    def _begin(self) -> None:
        self._losses = LossMarker()
        self._beating_s: float | None = None  # since when it has had a heart rate
        self._off_skin_s: float | None = None

    def _take(self, packet: Packet) -> FloatArray:
        reading, at_s = parse_heart_rate(packet.data), packet.at.monotonic_s
        if reading.contact is False or not (reading.rate_bpm or reading.intervals_s):
            # Whatever intervals it sends now are noise, so they count as lost.
            self._beating_s, self._off_skin_s = None, self._off_skin_s or at_s
            if at_s - self._off_skin_s > _OFF_SKIN_AFTER_S:
                self.problem = (
                    f"The strap {self.address} finds no heartbeat. Wet its electrodes, and wear "
                    "it snugly on bare skin."
                )
            return np.empty(0)
        self._beating_s, self._off_skin_s = self._beating_s or at_s, None
        if reading.intervals_s:
            self._sends_intervals, self.problem = True, None
        elif not self._sends_intervals and at_s - self._beating_s > _REFUSE_AFTER_S:
            raise SourceError(
                f"The strap {self.address} sends a heart rate but no beat-to-beat intervals, and "
                "apnea can't be found without them. Use a chest strap that sends RR intervals; "
                "most watches and armbands don't."
            )
        return np.array(self._losses.push(reading.intervals_s, at_s))
