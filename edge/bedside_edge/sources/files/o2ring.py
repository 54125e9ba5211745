"""The binary files of Wellue's and Viatom's ring oximeters: `.vld`, or with no extension."""

import struct
from datetime import datetime
from pathlib import Path

import numpy as np

from bedside_edge.recording import Recording
from bedside_edge.sources.files.plan import plan_samples
from bedside_edge.sources.files.request import Request
from bedside_proto.epoch import Sensor

_VERSION = 3
_HEADER = struct.Struct("<HH5BII23x")  # version, the start from year to second, size, duration
_RECORD_BYTES = 5  # SpO2, pulse, invalid, motion, vibration
_STEPS_S = (1, 2, 4)  # by model


def is_o2ring(path: Path, opening: bytes) -> bool:
    dated = len(opening) > 8 and 2000 <= int.from_bytes(opening[2:4], "little") < 2100
    return path.suffix.lower() == ".vld" or (opening.startswith(bytes([_VERSION, 0])) and dated)


def read_o2ring(request: Request) -> Recording:
    request.expect(Sensor.SPO2)
    with request.path.open("rb") as file:
        opening = file.read(_HEADER.size)
        stored = (request.path.stat().st_size - _HEADER.size) // _RECORD_BYTES
        if stored < 1:
            raise request.error("is truncated: it has no readings. Copy it again.")
        version, *moment, size, duration_s = _HEADER.unpack(opening)
        if version != _VERSION:
            raise request.error(
                f"is not an O2Ring file of version {_VERSION}, the only one that is read. "
                "Export it as CSV from the ring's app."
            )
        announced = (size - _HEADER.size) // _RECORD_BYTES
        if announced < 1:
            announced = stored
        # A size that leaves out the header announces a few records too few.
        count = stored if stored <= announced + _HEADER.size // _RECORD_BYTES else announced
        step_s = _step_s(duration_s, [announced, count])
        if step_s is None and request.rate_hz is None:
            raise request.error(
                f"has a damaged header: {announced:,} readings don't fit its {duration_s:,} s. "
                "Pass their rate, as in --rate 0.25 for one every 4 s."
            )
        plan = plan_samples(request, Sensor.SPO2, step_s and 1 / step_s, count)
        records = np.frombuffer(file.read(count * _RECORD_BYTES), np.uint8)
    if stored < announced:
        request.warn(f"is truncated: it holds {stored:,} of its {announced:,} readings.")
    spo2, _, invalid, _, _ = records.reshape(-1, _RECORD_BYTES).T
    return plan.filled(np.where(invalid, np.nan, spo2), _start(moment))


def _step_s(duration_s: int, counts: list[int]) -> int | None:
    """The file gives the time between readings only through its duration."""
    fitting = (
        step_s
        for count in counts
        for step_s in _STEPS_S
        if abs(duration_s / step_s - count) <= 1 + 0.05 * count
    )
    return next(fitting, None) if duration_s else None


def _start(moment: list[int]) -> datetime | None:
    year, month, day, hour, minute, second = moment
    try:
        return datetime(year, month, day, hour, minute, second)  # noqa: DTZ001
    except ValueError:
        return None
