"""The packets of the Heart Rate Service and of the Pulse Oximeter Service."""

import math
import struct
from dataclasses import dataclass

from bedside_proto.errors import InputError

MAX_PACKET_BYTES = 512  # the longest value that Bluetooth's attribute protocol carries

_WIDE_RATE, _CONTACT, _SENSES_CONTACT, _ENERGY, _INTERVALS = (1 << bit for bit in range(5))
_TICKS_PER_S = 1024

# In the order of their flags: fast and slow values, two statuses, and the pulse's amplitude.
_OPTIONAL_BYTES = (4, 4, 2, 3, 2)
_MEASUREMENT_STATUS, _SENSOR_STATUS = 2, 3
# An early estimate; data from storage, a demonstration, a test or a calibration; and a value that
# is unavailable, questionable or invalid.
_BAD_MEASUREMENT = sum(1 << bit for bit in (6, 9, 10, 11, 12, 13, 14, 15))
# A malfunction; a signal that is inadequate, erratic or has no pulse; interference; and a probe
# that is off the finger, displaced, faulty or unplugged. Low perfusion, a poor signal and an
# irregular pulse are only cautions: some sleepers have them all night.
_BAD_SENSOR = sum(1 << bit for bit in (1, 3, 6, 7, 10, 11, 13, 14, 15))
_NOT_NUMBERS = range(0x07FE, 0x0803)  # the infinities, NaN, "not at this resolution", reserved


class PacketError(InputError):
    """A packet does not have the layout that its flags announce."""


@dataclass(frozen=True)
class HeartRate:
    rate_bpm: int
    contact: bool | None  # with the skin; None where the strap can't tell
    intervals_s: tuple[float, ...]  # that ended since the packet before, oldest first


@dataclass(frozen=True)
class Oximetry:
    """Each is NaN where the oximeter has no reading, or disowns it."""

    spo2_percent: float
    pulse_bpm: float


def parse_heart_rate(packet: bytes) -> HeartRate:
    """A Heart Rate Measurement, characteristic 0x2A37."""
    flags = packet[0] if packet else 0
    rate_end = 3 if flags & _WIDE_RATE else 2
    size = rate_end + (2 if flags & _ENERGY else 0)
    _check_size(packet, size, "heart-rate")
    ticks = packet[size:] if flags & _INTERVALS else b""
    if len(ticks) % 2:
        raise PacketError("A heart-rate packet ends in the middle of an interval.")
    return HeartRate(
        rate_bpm=int.from_bytes(packet[1:rate_end], "little"),
        contact=bool(flags & _CONTACT) if flags & _SENSES_CONTACT else None,
        # Zero is no interval: it pads a packet of fixed size.
        intervals_s=tuple(n / _TICKS_PER_S for (n,) in struct.iter_unpack("<H", ticks) if n),
    )


def parse_oximetry(packet: bytes) -> Oximetry:
    """A PLX Continuous Measurement, characteristic 0x2A5F."""
    flags = packet[0] if packet else 0
    size, fields = 5, []
    for bit, length in enumerate(_OPTIONAL_BYTES):
        end = size + (length if flags >> bit & 1 else 0)
        fields.append(int.from_bytes(packet[size:end], "little"))
        size = end
    _check_size(packet, size, "pulse-oximeter")
    if fields[_MEASUREMENT_STATUS] & _BAD_MEASUREMENT or fields[_SENSOR_STATUS] & _BAD_SENSOR:
        return Oximetry(math.nan, math.nan)
    spo2, pulse = map(_sfloat, struct.unpack_from("<HH", packet, 1))
    return Oximetry(spo2 if 0 < spo2 <= 100 else math.nan, pulse if pulse > 0 else math.nan)


def _check_size(packet: bytes, least: int, service: str) -> None:
    if not least <= len(packet) <= MAX_PACKET_BYTES:
        raise PacketError(
            f"A {service} packet has {len(packet)} bytes, but needs {least}-{MAX_PACKET_BYTES}."
        )


def _sfloat(word: int) -> float:
    """IEEE 11073's short float: a decimal exponent of 4 bits over a mantissa of 12, both signed."""
    if word in _NOT_NUMBERS:
        return math.nan
    exponent, mantissa = ((word >> 12) ^ 0x8) - 0x8, ((word & 0xFFF) ^ 0x800) - 0x800
    return mantissa * 10.0**exponent if exponent >= 0 else mantissa / 10.0**-exponent
