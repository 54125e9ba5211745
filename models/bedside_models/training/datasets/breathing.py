"""Breath frames with labels: simulated mats, healthy people's belts, and one patient.

The belts and the patient's signal are not mats and carry no heartbeat. They pass through the
mat's own filters, breath finder and features, with the heart taken as heard throughout.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from bedside_edge.features.breath_frames import BreathFramer
from bedside_edge.pipeline import recording_epochs
from bedside_edge.signal.mat.front_end import chest_of
from bedside_edge.signal.mat.quality import MatQuality, band_loudness
from bedside_edge.signal.mat.separation import breathing_band
from bedside_edge.signal.mat.window import Windows
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, Breaths, Sensor
from bedside_proto.errors import InputError

BELT_CREDIT = "Li et al. 2024, CC BY 4.0"
PATIENT_CREDIT = "MIT-BIH Polysomnographic Database, Ichimaru and Moody, ODC-By 1.0"
# No heart feature is used. Only the patient has real beats, and there they did not help; from
# simulated holds a model learns to distrust any pause during which the intervals are noisy.
FEATURES = ("sim", "depth")
SCORED_S = 30  # the patient's events are marked by the half-minute

_HOLDS_A_NIGHT = 10
_SLOT_S = 120  # holds one hold, and some breathing before it
_LONGEST_HOLD_S = 60
_EXIT_S = 120
_STEADY_BEATS_S = np.arange(0.0, EPOCH_S)  # stand for the heart that a belt can't hear
_SHOWS_MOVEMENT_HZ = 10  # a slower signal has no band in which movement shows


@dataclass(frozen=True, eq=False)
class Frames:
    """A night's frames, in seconds from its start."""

    starts_s: FloatArray
    ends_s: FloatArray
    rows: Float32Array  # FEATURES
    duration_s: float

    @classmethod
    def of(cls, minutes: Sequence[Breaths], duration_s: float) -> "Frames":
        starts_s = np.concatenate([EPOCH_S * i + m.starts_s for i, m in enumerate(minutes)])
        lengths_s = np.concatenate([minute.lengths_s for minute in minutes])
        columns = [np.concatenate([m.features[name] for m in minutes]) for name in FEATURES]
        return cls(starts_s, starts_s + lengths_s, np.stack(columns, axis=1), duration_s)

    def within(self, span: Span) -> BoolArray:
        """The frames whose middle lies in the span."""
        middles_s = (self.starts_s + self.ends_s) / 2
        return (middles_s >= span.start_s) & (middles_s < span.end_s)


@dataclass(frozen=True, eq=False)
class HeldNight:
    frames: Frames
    holds: tuple[Span, ...]


@dataclass(frozen=True, eq=False)
class Patient:
    """`kinds` has a code for each half-minute of `scored`: empty, or the kind of its event."""

    frames: Frames
    scored: tuple[Span, ...]
    kinds: tuple[str, ...]


def held_night(seed: int, shortest_s: float) -> HeldNight:
    """A simulated sleeper who holds their breath ten times, turns over once, and then gets up."""
    rng = np.random.default_rng(seed)
    lengths_s = shortest_s * (_LONGEST_HOLD_S / shortest_s) ** rng.random(_HOLDS_A_NIGHT)
    starts_s = _SLOT_S * (np.arange(_HOLDS_A_NIGHT) + rng.uniform(0.25, 0.5, _HOLDS_A_NIGHT))
    holds = tuple(map(Span, (EPOCH_S + starts_s).tolist(), lengths_s.tolist()))
    leaves_s = 2 * EPOCH_S + _HOLDS_A_NIGHT * _SLOT_S
    turn = Span(0, np.inf)
    while any(map(turn.overlaps, holds)):
        turn = Span(rng.uniform(0, leaves_s), 10)
    scenario = Scenario(
        sensor=Sensor.BCG,
        minutes=(leaves_s + _EXIT_S) / EPOCH_S,
        rate_hz=rng.choice((50.0, 100.0, 125.0)),
        ahi=rng.choice((0, 0, 30)),
        seed=seed,
        holds=holds,
        turns_s=[turn.start_s],
        exits=[Span(leaves_s, _EXIT_S)],
        mains_hz=60.0 if rng.random() < 0.5 else None,
        noise=rng.uniform(0.5, 3),
    )
    epochs = recording_epochs(simulate(scenario).recording())
    minutes = [epoch.breaths for epoch in epochs if epoch.breaths is not None]
    return HeldNight(Frames.of(minutes, scenario.duration_s), holds)


def belt_files(data: Path | None) -> list[Path]:
    """A night each, of different people."""
    files = sorted((_folder(data) / "healthy").glob("*.npz"))
    if len(files) < 2:
        raise InputError(
            f"{_folder(data) / 'healthy'} needs the belt nights of two or more people."
        )
    return files


def belt_night(path: Path) -> Frames:
    with np.load(path) as file:
        return _chest_frames(file["resp"].astype(np.float64), float(file["resp_fs"]))


def patient(data: Path | None) -> Patient:
    with np.load(_folder(data) / "slp60.npz") as file:
        frames = _chest_frames(file["resp"].astype(np.float64), float(file["resp_fs"]))
        starts_s = file["epoch_s"]
        kinds = [""] * len(starts_s)
        for start_s, kind in zip(file["events"][:, 0], file["event_type"].tolist(), strict=True):
            kinds[np.abs(starts_s - start_s).argmin()] = kind
    return Patient(frames, tuple(Span(s, SCORED_S) for s in starts_s.tolist()), tuple(kinds))


def _folder(data: Path | None) -> Path:
    if data is None or not (data / "breathing" / "slp60.npz").is_file():
        raise InputError(
            "breath-logistic needs breathing/slp60.npz and breathing/healthy/ in the folder of "
            "--data or BEDSIDE_DATA. docs/piezo.md gives their sources and layout."
        )
    return data / "breathing"


def _chest_frames(samples: FloatArray, rate_hz: float) -> Frames:
    windows, quality, framer = Windows(rate_hz), MatQuality(), BreathFramer()
    minutes = []
    for window in chain(windows.push(samples), windows.flush()):
        breathing = breathing_band(window.samples)
        loudness = band_loudness(window.samples - breathing) * (rate_hz >= _SHOWS_MOVEMENT_HZ)
        moving = quality.moving(window, loudness)
        quality.state(window, loudness, moving, _STEADY_BEATS_S)
        chest = chest_of(window, breathing, loudness, ~moving & ~window.missing, np.empty(0))
        minutes.append(framer.next_minute(chest).frames)
    return Frames.of(minutes, len(samples) / rate_hz)
