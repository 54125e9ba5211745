"""The epoch, one minute of one bed, and its conversions to and from the wire."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from itertools import accumulate, pairwise
from operator import sub
from typing import NamedTuple, Self

import numpy as np

from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.errors import InputError
from bedside_proto.spo2 import checked_spo2, pack_spo2
from bedside_proto.ticks import unpack_ticks
from bedside_proto.v1 import epoch_pb2

EPOCH_S = 60
FEATURE_SCHEMA = 1
FEATURE_WINDOW_EPOCHS = 5
WAVEFORM_RATE_HZ = 100
MAX_EARLIER_TOKENS = 16
MAX_UPLOAD_EPOCHS = 120
MAX_BEATS = 400  # in an epoch; above any heart's rate

_TICKS_PER_S = 10_000
_MISSING_COUNT = -32768
_RUN = re.compile(r"[A-Za-z0-9_-]{1,64}")
_YEARS = range(1970, 2200)
_MAX_INDEX = 10_000_000  # 19 years without a break
_MAX_FRAMES = 120
_MAX_FEATURES = 256
_MAX_RATE_BPM = 400


class Sensor(StrEnum):
    ECG = "ecg"
    BCG = "bcg"
    RR = "rr"
    SPO2 = "spo2"


class State(StrEnum):
    OK = "ok"
    NOISY = "noisy"
    MOVEMENT = "movement"
    NO_SIGNAL = "no_signal"


@dataclass(frozen=True, eq=False)
class Breaths:
    """The breath frames that end in a minute. Times count from its start, so may be negative."""

    starts_s: FloatArray
    lengths_s: FloatArray
    features: Mapping[str, Float32Array]  # a value a frame; NaN where unknown


@dataclass(frozen=True, eq=False, kw_only=True)
class Epoch:
    """One minute of one bed; `v1/epoch.proto` explains each field."""

    run: str
    index: int
    start: datetime
    sensor: Sensor
    state: State
    beats_s: FloatArray  # from `start`, rising, within [0, duration_s)
    duration_s: float = EPOCH_S
    last: bool = False
    heart_rate_bpm: float | None = None
    breathing_rate_bpm: float | None = None
    feature_schema: int = FEATURE_SCHEMA
    features: Mapping[str, float] = field(default_factory=dict)
    breaths: Breaths | None = None
    waveform: Float32Array | None = None
    spo2: FloatArray | None = None  # in percent, a value a second; NaN is no reading

    @property
    def run_start(self) -> datetime:
        return self.start - timedelta(seconds=EPOCH_S * self.index)


class EpochColumns(NamedTuple):
    """What is read of the minutes around one that is scored, with an item for each epoch."""

    runs: list[str]
    indexes: list[int]
    states: list[State]
    durations_s: list[float]
    beats_s: FloatArray  # of all, end to end, and each from its own epoch's start
    edges: list[int]  # where each epoch's beats begin, and where the last one's end
    spo2: Sequence[FloatArray | bytes | None]  # bytes are as on the wire

    @classmethod
    def of(cls, epochs: Sequence[Epoch]) -> Self:
        return cls(
            [epoch.run for epoch in epochs],
            [epoch.index for epoch in epochs],
            [epoch.state for epoch in epochs],
            [epoch.duration_s for epoch in epochs],
            np.concatenate([np.empty(0), *(epoch.beats_s for epoch in epochs)]),
            [0, *accumulate(len(epoch.beats_s) for epoch in epochs)],
            [epoch.spo2 for epoch in epochs],
        )

    def part(self, first: int, stop: int) -> "EpochColumns":
        own = slice(first, stop)
        return EpochColumns(
            *(self.runs[own], self.indexes[own], self.states[own], self.durations_s[own]),
            *(self.beats_s, self.edges[first : stop + 1], self.spo2[own]),
        )


def at_wire_precision(epoch: Epoch) -> Epoch:
    """The epoch as the cloud will see it, so that offline results equal live ones."""
    return from_message(to_message(epoch))


def to_message(epoch: Epoch) -> epoch_pb2.Epoch:
    duration_ms = max(1, round(epoch.duration_s * 1000))
    ticks = np.rint(epoch.beats_s * _TICKS_PER_S).astype(np.int64)
    # Rounding must not carry a beat into the next minute.
    ticks = np.minimum(np.maximum(ticks, 0), duration_ms * _TICKS_PER_S // 1000 - 1)
    rising = [0, *sorted(set(ticks.tolist()))]  # for a minute's beats, lists are the quicker
    message = epoch_pb2.Epoch(
        run=epoch.run,
        index=epoch.index,
        sensor=epoch_pb2.Sensor.Value(f"SENSOR_{epoch.sensor.name}"),
        state=epoch_pb2.State.Value(f"STATE_{epoch.state.name}"),
        duration_ms=duration_ms,
        last=epoch.last,
        beat_ticks=map(sub, rising[1:], rising),
        heart_rate_bpm=epoch.heart_rate_bpm,
        breathing_rate_bpm=epoch.breathing_rate_bpm,
        feature_schema=epoch.feature_schema,
        features={name: value for name, value in epoch.features.items() if math.isfinite(value)},
        breaths=None if epoch.breaths is None else _pack_breaths(epoch.breaths),
        waveform=None if epoch.waveform is None else _pack_waveform(epoch.waveform),
        spo2=pack_spo2(epoch.spo2),
    )
    message.start.FromDatetime(epoch.start)
    return message


def from_message(message: epoch_pb2.Epoch) -> Epoch:
    """Read and check a message. A malformed one raises `InputError`."""
    if not _RUN.fullmatch(message.run):
        raise InputError("The epoch's run must be 1-64 letters, digits, '-' or '_'.")
    if message.index > _MAX_INDEX:
        raise InputError(f"The epoch's index is {message.index}; the most is {_MAX_INDEX}.")
    if message.sensor not in _SENSORS:
        raise InputError(f"The epoch's sensor must be one of {', '.join(Sensor)}.")
    if message.state not in _STATES:
        raise InputError(f"The epoch's state must be one of {', '.join(State)}.")
    full_ms = EPOCH_S * 1000
    if not (message.duration_ms == full_ms or (message.last and 0 < message.duration_ms < full_ms)):
        raise InputError(
            f"The epoch lasts {message.duration_ms} ms. It must last {full_ms}; "
            "only a run's last may be shorter."
        )
    features = dict(message.features)
    if len(features) > _MAX_FEATURES or not all(map(math.isfinite, features.values())):
        raise InputError(f"The epoch's features must be finite, and {_MAX_FEATURES} at most.")
    return Epoch(
        run=message.run,
        index=message.index,
        start=_read_start(message),
        sensor=_SENSORS[message.sensor],
        state=_STATES[message.state],
        beats_s=_read_beats(message),
        duration_s=message.duration_ms / 1000,
        last=message.last,
        heart_rate_bpm=_read_rate(message.heart_rate_bpm, message.HasField("heart_rate_bpm")),
        breathing_rate_bpm=_read_rate(
            message.breathing_rate_bpm, message.HasField("breathing_rate_bpm")
        ),
        feature_schema=message.feature_schema,
        features=features,
        breaths=_read_breaths(message.breaths) if message.HasField("breaths") else None,
        waveform=_read_waveform(message.waveform) if message.HasField("waveform") else None,
        spo2=checked_spo2(message.spo2, message.duration_ms / 1000),
    )


def skim_beats(messages: Sequence[bytes]) -> Iterator[tuple[int, State, FloatArray]]:
    """The index, state and beat times of each."""
    found = skim(messages)
    beats_s = (found.beats_s[slice(*edges)] for edges in pairwise(found.edges))
    return zip(found.indexes, found.states, beats_s, strict=True)


def skim(messages: Sequence[bytes]) -> EpochColumns:
    """Of epochs that were checked and serialized here before, at a tenth of reading's cost."""
    skimmed = list(map(epoch_pb2.EpochBeats.FromString, messages))
    ticks, edges = unpack_ticks([message.beat_ticks for message in skimmed])
    return EpochColumns(
        [message.run for message in skimmed],
        [message.index for message in skimmed],
        [_STATES[message.state] for message in skimmed],
        [message.duration_ms / 1000 for message in skimmed],
        ticks / _TICKS_PER_S,
        edges,
        [message.spo2 for message in skimmed],
    )


_SENSORS = {epoch_pb2.Sensor.Value(f"SENSOR_{sensor.name}"): sensor for sensor in Sensor}
_STATES = {epoch_pb2.State.Value(f"STATE_{state.name}"): state for state in State}


def _read_start(message: epoch_pb2.Epoch) -> datetime:
    try:
        start = message.start.ToDatetime(UTC)
    except (ValueError, OverflowError):
        start = None
    if start is None or not message.HasField("start") or start.year not in _YEARS:
        raise InputError(f"The epoch needs a start in the years {_YEARS[0]}-{_YEARS[-1]}.")
    return start


def _read_beats(message: epoch_pb2.Epoch) -> FloatArray:
    steps = message.beat_ticks[:]
    if len(steps) > MAX_BEATS:
        raise InputError(f"The epoch has {len(steps)} beats; the most is {MAX_BEATS}.")
    if 0 in steps[1:] or sum(steps) * 1000 >= message.duration_ms * _TICKS_PER_S:
        raise InputError("The epoch's beats must follow each other and lie within its duration.")
    ticks: FloatArray = np.array(steps, np.float64).cumsum()
    return ticks / _TICKS_PER_S


def _read_rate(rate_bpm: float, known: bool) -> float | None:
    if known and not 0 <= rate_bpm <= _MAX_RATE_BPM:
        raise InputError(f"The epoch's heart and breathing rates must be 0-{_MAX_RATE_BPM}.")
    return rate_bpm if known else None


def _pack_breaths(breaths: Breaths) -> epoch_pb2.Breaths:
    return epoch_pb2.Breaths(
        starts_ms=np.rint(breaths.starts_s * 1000).astype(int).tolist(),
        lengths_ms=np.rint(breaths.lengths_s * 1000).astype(int).tolist(),
        features=[
            epoch_pb2.Breaths.Column(name=name, values=values.tolist())
            for name, values in breaths.features.items()
        ],
    )


def _read_breaths(message: epoch_pb2.Breaths) -> Breaths:
    count = len(message.starts_ms)
    sizes = {len(message.lengths_ms), *(len(column.values) for column in message.features)}
    if sizes != {count} or count > _MAX_FRAMES or len(message.features) > _MAX_FEATURES:
        raise InputError(
            f"The epoch's breaths need one length and one value of each feature for each frame, "
            f"and {_MAX_FRAMES} frames at most."
        )
    return Breaths(
        starts_s=np.array(message.starts_ms, dtype=np.float64) / 1000,
        lengths_s=np.array(message.lengths_ms, dtype=np.float64) / 1000,
        features={c.name: np.array(c.values, dtype=np.float32) for c in message.features},
    )


def _pack_waveform(samples: Float32Array) -> epoch_pb2.Waveform:
    known = np.isfinite(samples)
    peak = float(np.abs(samples[known]).max(initial=0))
    # A power of two, so that packing a second time changes nothing.
    scale = 2.0 ** max(-120, math.ceil(math.log2(peak / 32767))) if peak else 1.0
    counts = np.where(known, np.rint(samples / scale), _MISSING_COUNT)
    return epoch_pb2.Waveform(counts=counts.astype("<i2").tobytes(), scale=scale)


def _read_waveform(message: epoch_pb2.Waveform) -> Float32Array:
    most = EPOCH_S * WAVEFORM_RATE_HZ
    if len(message.counts) % 2 or len(message.counts) > 2 * most or not 0 < message.scale < 1e33:
        raise InputError(f"The epoch's waveform needs a scale, and {most} int16 samples at most.")
    counts = np.frombuffer(message.counts, dtype="<i2")
    return np.where(counts == _MISSING_COUNT, np.nan, counts * message.scale).astype(np.float32)
