"""What is to happen in a simulated night."""

from collections.abc import Sequence
from dataclasses import dataclass

from bedside_edge.recording import MAX_DURATION_S, checked_rate
from bedside_proto.epoch import EPOCH_S, Sensor
from bedside_proto.errors import InputError

_MAX_AHI = 120  # an event each 30 s
_MAX_MINUTES = MAX_DURATION_S // EPOCH_S
_MAX_LEVEL = 100


@dataclass(frozen=True, order=True)
class Span:
    """A stretch of the night, in seconds from its start."""

    start_s: float
    length_s: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s

    def overlaps(self, other: "Span") -> bool:
        return self.start_s < other.end_s and other.start_s < self.end_s


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The seed picks the sleeper, and all that the other fields leave to chance."""

    sensor: Sensor = Sensor.ECG
    minutes: float = 480
    rate_hz: float = 250.0
    ahi: float = 0.0  # obstructive events an hour: the chest keeps moving through them
    seed: int = 0
    holds: Sequence[Span] = ()  # the chest rests, and the heart goes on
    turns_s: Sequence[float] = ()  # some seconds of movement, and then another posture
    movements: Sequence[Span] = ()
    exits: Sequence[Span] = ()  # the bed is empty; the sleeper moves just before and after
    mains_hz: float | None = None
    hum: float = 0.3  # height of the mains hum, as a share of a heartbeat's
    noise: float = 1.0  # a multiple of the sensor's usual noise

    def __post_init__(self) -> None:
        if self.sensor not in (Sensor.ECG, Sensor.BCG):
            raise InputError(f"The simulator's sensor must be ecg or bcg, not {self.sensor}.")
        checked_rate(Sensor(self.sensor), self.rate_hz)
        _check("length in minutes", self.minutes, 0.1, _MAX_MINUTES)
        _check("AHI", self.ahi, 0, _MAX_AHI)
        _check("hum", self.hum, 0, _MAX_LEVEL)
        _check("noise", self.noise, 0, _MAX_LEVEL)
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")
        if self.mains_hz is not None:
            _check("mains frequency in Hz", self.mains_hz, 45, 65)
        for turn_s in self.turns_s:
            _check("second of a turn", turn_s, 0, self.duration_s)
        for name, spans in ("hold", self.holds), ("movement", self.movements), ("exit", self.exits):
            for span in spans:
                _check(f"second at which each {name} starts", span.start_s, 0, self.duration_s)
                _check(f"length of each {name} in seconds", span.length_s, 1, MAX_DURATION_S)

    @property
    def duration_s(self) -> float:
        return self.minutes * EPOCH_S


def _check(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"The {what} must be from {low:g} to {high:g}, not {value:g}.")
