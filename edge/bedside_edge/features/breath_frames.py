"""Breathing cut into frames, a breath or a breath's time of rest each, and their features.

Of the features of Qi et al., the breath period is the frame's length, and the mean interval and
the ratio follow from `bpm` and `sdnn`. `depth` is our own.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import minimum_filter1d

from bedside_edge.signal.mat.breaths import (
    CHEST_HZ,
    UsualBreath,
    first_steady_breaths,
    resting,
    swing,
    troughs,
    whole_breaths,
)
from bedside_edge.signal.mat.window import runs
from bedside_edge.signal.order import median, quantiles
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import Breaths

FRAME_FEATURES = ("sim", "depth", "bpm", "sdnn")

_SHORTEST = 3 * CHEST_HZ  # quicker breaths share a frame, which keeps an epoch under 1 KB
_LONGEST = 12 * CHEST_HZ
_SHORTEST_STRETCH = 10 * CHEST_HZ
_TAIL = CHEST_HZ
_SHIFT = 5.0  # times the usual depth: more than a sigh, so the body has shifted
_LONGEST_REST = 180 * CHEST_HZ  # after that, the mat is taken to have lost the chest
_RATE_COVERAGE = 0.4  # of the minute, in whole breaths
_RATE_SPREAD = 0.4  # the periods' interquartile range over their median
_LONGEST_INTERVAL_S = 2.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Chest:
    """A minute's breathing band and its surroundings, at 10 Hz."""

    samples: FloatArray
    floor: FloatArray  # a breath must be deeper than this to be told from heartbeat and noise
    judged: BoolArray  # where the sleeper lies still and the heart is heard
    minute: slice
    first: int  # the number in the stream of the first sample
    beats_s: FloatArray  # from the first sample


@dataclass(frozen=True, eq=False)
class Breathing:
    frames: Breaths
    rate_bpm: float | None


@dataclass(eq=False)
class _Segment:
    """Unbroken stillness. Places count in samples from the start of the stream."""

    usual: UsualBreath
    sign: float  # makes breathing in rise
    framed_to: int
    breathed_to: int

    def senses_breathing(self, floor: float) -> bool:
        return self.usual.depth > floor and self.framed_to - self.breathed_to < _LONGEST_REST


class BreathFramer:
    """Any break ends a segment, because a sleeper who has moved may press on the mat far less."""

    def __init__(self) -> None:
        self._segment: _Segment | None = None

    def next_minute(self, chest: Chest) -> Breathing:
        rows: list[tuple[float, ...]] = []
        periods: list[int] = []
        segment, self._segment = self._segment, None
        stretches = runs(chest.judged, _SHORTEST_STRETCH)
        while stretches:
            stretch = stretches.pop(0)
            own = segment
            if own is None or not stretch.start <= own.framed_to - chest.first < stretch.stop:
                own = _new_segment(chest, stretch)
            if own is None:
                continue
            at = own.framed_to - chest.first
            shifts = swing(chest.samples[stretch])[at - stretch.start :] > _SHIFT * own.usual.depth
            if shifts.any():
                shift = runs(shifts)[0]
                if stretch.stop - (at + shift.stop) >= _SHORTEST_STRETCH:
                    stretches.insert(0, slice(at + shift.stop, stretch.stop))
                stretch = slice(stretch.start, at + shift.start)
            if stretch.stop - stretch.start >= _SHORTEST_STRETCH:
                _frame(chest, stretch, own, rows, periods)
            lasts = stretch.start < chest.minute.stop <= stretch.stop
            if lasts and own.senses_breathing(median(chest.floor[stretch])):
                self._segment = own
        starts, lengths, *columns = np.array(rows).reshape(-1, 2 + len(FRAME_FEATURES)).T
        features = dict(zip(FRAME_FEATURES, np.array(columns, dtype=np.float32), strict=True))
        frames = Breaths((starts - chest.minute.start) / CHEST_HZ, lengths / CHEST_HZ, features)
        return Breathing(frames, _rate_bpm(periods, chest.minute.stop - chest.minute.start))


def similarity(frame: FloatArray, usual: FloatArray) -> float:
    """The highest cross-correlation with the usual breath, over that breath's autocorrelation."""
    return float(np.correlate(frame - frame.mean(), usual, "full").max() / (usual @ usual))


def pulse_features(beats_s: FloatArray, start_s: float, end_s: float) -> tuple[float, float]:
    """The heart rate, and the SDNN in ms, of the intervals that end in a frame."""
    first, stop = np.searchsorted(beats_s, (start_s, end_s)).tolist()
    near_s = beats_s[max(0, first - 1) : stop].tolist()
    intervals_s = [b - a for a, b in pairwise(near_s) if b - a <= _LONGEST_INTERVAL_S]
    if (count := len(intervals_s)) < 2:
        return np.nan, np.nan
    mean_s = sum(intervals_s) / count
    return 60 / mean_s, 1000 * (sum((x - mean_s) ** 2 for x in intervals_s) / (count - 1)) ** 0.5


def _new_segment(chest: Chest, stretch: slice) -> _Segment | None:
    samples = chest.samples[stretch]
    # The chest lingers when empty, so its curvature is skewed whichever way the mat is wired.
    bulge = 2 * samples[CHEST_HZ:-CHEST_HZ] - samples[: -2 * CHEST_HZ] - samples[2 * CHEST_HZ :]
    sign = 1.0 if bulge.mean() >= median(bulge) else -1.0
    if not (steady := first_steady_breaths(sign * samples, chest.floor[stretch])):
        return None
    start = chest.first + stretch.start + steady[-1].stop
    # Frames can't begin in what the minute before has already reported.
    return _Segment(UsualBreath(steady), sign, max(start, chest.first + chest.minute.start), start)


def _frame(
    chest: Chest,
    stretch: slice,
    segment: _Segment,
    rows: list[tuple[float, ...]],
    periods: list[int],
) -> None:
    """Add the stretch's frames and breaths that end in the minute, and move the segment on."""
    samples = segment.sign * chest.samples[stretch]
    origin = chest.first + stretch.start
    opens, closes = chest.minute.start - stretch.start, chest.minute.stop - stretch.start
    depth, wave = segment.usual.depth, segment.usual.wave
    rest = resting(swing(samples), depth)
    lows = troughs(samples, depth)

    edges = _edges(segment.framed_to - origin, lows, rest, max(_SHORTEST, segment.usual.period))
    edges = [edges[0], *(edge for edge in edges[1:] if opens < edge <= closes)]
    # A rest's ends hold the tails of the breaths around it, which would pass for shallow breathing.
    core = minimum_filter1d(rest, 2 * _TAIL + 1)
    for start, stop in pairwise(edges):
        frame, first = samples[start:stop], stretch.start + start
        if rest[start:stop].all():
            frame = frame[core[start:stop]]
        pulse = pulse_features(chest.beats_s, first / CHEST_HZ, (stretch.start + stop) / CHEST_HZ)
        rows.append((first, stop - start, similarity(frame, wave), np.ptp(frame) / depth, *pulse))
    segment.framed_to = origin + edges[-1]

    breaths = [b for b in whole_breaths(samples, lows, rest) if opens < b.stop <= closes]
    periods += [breath.stop - breath.start for breath in breaths]
    if breaths:
        segment.usual.add(b for b in breaths if origin + b.stop > segment.breathed_to)
        segment.breathed_to = origin + breaths[-1].stop


def _edges(start: int, lows: list[int], rest: BoolArray, pace: int) -> list[int]:
    """A rest is framed from its very start to its very end, so that a pause has its true length."""
    ends = sorted({end for run in runs(rest) for end in (run.start, run.stop)} - {len(rest)})
    edges = [start]
    for mark in sorted({*ends, *(low for low in lows if not rest[low]), len(rest)}):
        while mark - edges[-1] >= (pace + _SHORTEST if rest[mark - 1] else _LONGEST):
            edges.append(edges[-1] + pace)
        if mark == len(rest):
            break
        if mark - edges[-1] >= _SHORTEST:
            edges.append(mark)
        elif mark in ends and len(edges) > 1 and edges[-1] not in ends:
            edges[-1] = mark
    return edges


def _rate_bpm(periods: list[int], length: int) -> float | None:
    if len(periods) < 3 or sum(periods) < _RATE_COVERAGE * length:
        return None
    low, middle, high = quantiles(np.array(periods, float), 0.25, 0.5, 0.75)
    if high - low > _RATE_SPREAD * middle:
        return None
    # A missed or a split breath would pull the mean; the median alone is too coarse.
    usual = [period for period in periods if abs(period - middle) <= _RATE_SPREAD * middle]
    return 60 * CHEST_HZ * len(usual) / sum(usual)
