"""The `.RAW` files of an Eight Sleep Pod. Built from a description: no real file was at hand.

A file is CBOR maps `{seq, data}` end to end, where `data` is more CBOR. A `piezo-dual` record in it
holds a second of each side's sensor.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from bedside_edge.recording import Recording
from bedside_edge.sources.files.plan import check_limits, plan_samples
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing.clock import Anchors, find_anchors
from bedside_edge.sources.files.timing.resampling import place_samples
from bedside_edge.sources.files.timing.stamps import UNIX_S
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_ENVELOPE = re.compile(rb"[\xa2\xbf](?:cseq.{1,9}?ddata|ddata[\x40-\x5b])", re.DOTALL)
_SENSORS = ("left1", "right1", "left2", "right2")  # some Pods have two on each side
_LOST = np.iinfo(np.int32).max
_BLOCK_BYTES = 1 << 20
_MAX_RECORD_BYTES = 1 << 20
_QUIETER = 5  # times; a guess at how an empty side differs from one with a sleeper


@dataclass(frozen=True)
class _Second:
    time_s: float
    rate_hz: float
    sensors: dict[str, bytes]


def is_eight_sleep(opening: bytes) -> bool:
    return _ENVELOPE.search(opening) is not None


def read_eight_sleep(request: Request) -> Recording:
    request.expect(Sensor.BCG)
    sensor = _asked_for(request, request.channel) if request.channel else _occupied(request)
    times_s, parts, rates_hz, count = [], [], set(), 0
    for second in _seconds(request):
        if raw := second.sensors.get(sensor):
            count += len(raw) // 4
            check_limits(request, Sensor.BCG, request.rate_hz or second.rate_hz, count)
            times_s.append(second.time_s)
            parts.append(raw)
            rates_hz.add(second.rate_hz)
    if not parts:
        raise request.error(f"has no piezo record of the sensor {sensor}. Check the file and side.")
    if len(rates_hz) > 1:
        raise request.error("changes its sampling rate. Pass one of the Pod's files at a time.")
    rate_hz, firsts = rates_hz.pop(), np.cumsum([0, *(len(raw) // 4 for raw in parts[:-1])])
    samples = _samples(b"".join(parts))
    parts.clear()

    stamped = find_anchors(request, np.array(times_s))
    if len(stamped.rows) > 2:
        anchors = Anchors(firsts[stamped.rows], stamped.times_s)
        grid = place_samples(request, Sensor.BCG, samples, anchors, 1 / rate_hz, rate_hz)
        return grid.plan.filled(grid.samples, _moment(grid.first_s))
    return plan_samples(request, Sensor.BCG, rate_hz, count).filled(samples, _moment(times_s[0]))


def _asked_for(request: Request, channel: str) -> str:
    name = channel.strip().lower()
    sensor = {"left": "left1", "right": "right1", "1": "left1", "2": "right1"}.get(name, name)
    if sensor not in _SENSORS:
        raise request.error(f"has no side called {channel!r}. Pass --channel left or right.")
    return sensor


def _occupied(request: Request) -> str:
    """The left side, unless it is all but still beside the right."""
    sizes: dict[str, list[float]] = {"left1": [], "right1": []}
    for number, second in enumerate(_seconds(request, quiet=True)):
        for sensor in sizes.keys() & second.sensors.keys() if number % 10 == 0 else ():
            samples = _samples(second.sensors[sensor])
            if (known := samples[np.isfinite(samples)]).size:
                sizes[sensor].append(float(known.std()))
    left, right = (np.median(each or 0) for each in sizes.values())
    side, other = ("right", "left") if right > _QUIETER * left else ("left", "right")
    if sizes["left1"] or sizes["right1"]:
        request.warn(
            f"holds two sides of a bed, and is read from the {side}. "
            f"If you sleep on the {other}, pass --channel {other}."
        )
    return f"{side}1"


def _samples(raw: bytes) -> FloatArray:
    counts = np.frombuffer(raw, "<i4")
    return np.where(counts == _LOST, np.nan, counts)


def _moment(unix_s: float) -> datetime | None:
    dated = UNIX_S[0] < unix_s < UNIX_S[1]
    return datetime.fromtimestamp(0, UTC) + timedelta(seconds=unix_s) if dated else None


def _seconds(request: Request, *, quiet: bool = False) -> Iterator[_Second]:
    damaged, pending = 0, 0
    with request.path.open("rb") as file:
        for envelope in _envelopes(file):
            damaged += pending  # the last record is often cut off, which is no news
            records = _records(envelope)
            pending = records is None
            yield from filter(None, map(_second, records or []))
    if damaged and not quiet:
        request.warn(f"has {damaged:,} damaged record(s), which are left out.")


def _envelopes(file: BinaryIO) -> Iterator[bytes]:
    """Cut at each opening of a map, so that damage costs one record and not all that follow."""
    held = b""
    while block := file.read(_BLOCK_BYTES):
        held = held[-_MAX_RECORD_BYTES:] + block
        begins = [found.start() for found in _ENVELOPE.finditer(held)]
        yield from (held[begin:end] for begin, end in pairwise(begins))
        held = held[max(begins, default=0) :]
    yield held


def _records(envelope: bytes) -> list[Any] | None:
    import cbor2

    try:
        data = cbor2.CBORDecoder(io.BytesIO(envelope)).decode()["data"]
        stream, records = io.BytesIO(data), []
        decoder = cbor2.CBORDecoder(stream)
        while stream.tell() < len(data):
            records.append(decoder.decode())
    except (cbor2.CBORError, TypeError, LookupError, ValueError):
        return None
    return records


def _second(record: Any) -> _Second | None:
    if not isinstance(record, dict) or record.get("type") != "piezo-dual":
        return None
    numbers = [record.get("ts"), record.get("freq")]
    if isinstance(numbers[0], datetime):
        numbers[0] = numbers[0].timestamp()
    usable = [float(x) for x in numbers if isinstance(x, int | float) and 0 <= x < UNIX_S[1]]
    if len(usable) < 2 or not usable[1]:
        return None
    found = {name: record.get(name) for name in _SENSORS}
    whole = {name: x for name, x in found.items() if isinstance(x, bytes) and not len(x) % 4}
    return _Second(usable[0], usable[1], whole)
