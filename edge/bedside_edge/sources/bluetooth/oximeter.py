"""A pulse oximeter, as a source of one saturation a second."""

import math
from collections import deque
from statistics import median_low

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.sources.bluetooth.link import Packet
from bedside_edge.sources.bluetooth.packets import parse_oximetry
from bedside_edge.sources.bluetooth.source import BluetoothSource
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_SPACING_LIMITS_S = (1.0, 5.0)  # oximeters report every 1-4 s; a faster one's packet gets a second
_LATE_S = 0.4  # a packet that is later than this is taken for lost
_SPACINGS = 9
_OFF_FINGER_AFTER_S = 15.0  # a probe that has just been put on takes several seconds to settle


class OximeterSource(BluetoothSource):
    """A reading stands until the next is due. Other seconds are NaN, also between connections."""

    kind = "oximeter"
    sensor = Sensor.SPO2
    rate_hz = 1.0
    pulse_bpm = math.nan  # of the latest packet
    _second: int | None = None  # the next to be given, on the monotonic clock

    def _begin(self) -> None:
        self._spacings_s: deque[float] = deque(maxlen=_SPACINGS)
        self._came_s: float | None = None
        self._read_s = math.inf  # when the latest reading came, or else the first packet
        self._percent, self._stands_until_s = math.nan, 0.0

    def _take(self, packet: Packet) -> FloatArray:
        reading, at_s = parse_oximetry(packet.data), packet.at.monotonic_s
        seconds = self._wait(packet.at)
        if self._came_s is not None:
            self._spacings_s.append(at_s - self._came_s)
        shortest_s, longest_s = _SPACING_LIMITS_S
        spacing_s = min(max(median_low(self._spacings_s or [longest_s]), shortest_s), longest_s)
        self._came_s, self._stands_until_s = at_s, at_s + spacing_s + _LATE_S
        self._percent, self.pulse_bpm = reading.spo2_percent, reading.pulse_bpm
        self._read_s = min(self._read_s, at_s)
        if math.isfinite(self._percent):
            self._read_s, self.problem = at_s, None
        elif at_s - self._read_s > _OFF_FINGER_AFTER_S:
            self.problem = (
                f"The oximeter {self.address} has no reading. Put it on a warm finger, and keep "
                "the hand still."
            )
        return seconds

    def _wait(self, now: Instant) -> FloatArray:
        # A second is given once it is over, so that it has the reading that came during it.
        stop = math.floor(now.monotonic_s)
        first = stop if self._second is None else self._second
        self._second = max(first, stop)
        ends_s = np.arange(first, stop) + 1
        return np.where(ends_s <= self._stands_until_s, self._percent, np.nan)
