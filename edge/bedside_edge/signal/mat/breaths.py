"""Breaths and rests in a mat's breathing band, measured against the sleeper's usual breath."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from bedside_edge.signal import order
from bedside_edge.signal.mat.window import MAT_HZ
from bedside_proto.arrays import BoolArray, FloatArray

CHEST_HZ = 10
CHEST_STEP = MAT_HZ // CHEST_HZ

_USUAL_INTERVAL_S = 0.9
_LONGEST_INTERVAL_S = 2.0
_LEAST_DEPTH = 3.0  # times the loudness of the heart's band, whose leak passes for less
_PERIODS_S = (1.5, 10.0)  # 40 to 6 breaths a minute
_SPAN = 5 * CHEST_HZ + 1  # longer than the lull between slow breaths
_TURN = 0.3  # of the usual depth: a smaller dip is a ripple on a breath
_RESTING = 0.2  # of the usual depth. The AASM asks for 0.1 of airflow, but a mat has more noise
_REMEMBERED = 40  # breaths, or about three minutes
_SHAPE_POINTS = 24
# Three breaths in a row that are alike, and well above the heartbeat, are taken to be usual.
_LEARNED = 3
_ALIKE_DEPTHS = 2.0
_ALIKE_PERIODS = 1.5


@dataclass(frozen=True, eq=False)
class Breath:
    """From one trough to the next, in samples."""

    start: int
    stop: int
    depth: float
    shape: FloatArray


class UsualBreath:
    """The median of the latest breaths."""

    def __init__(self, breaths: Iterable[Breath]) -> None:
        self._breaths = deque(breaths, maxlen=_REMEMBERED)

    def add(self, breaths: Iterable[Breath]) -> None:
        self._breaths.extend(breaths)

    @property
    def depth(self) -> float:
        return median(breath.depth for breath in self._breaths)

    @property
    def period(self) -> int:
        return round(median(breath.stop - breath.start for breath in self._breaths))

    @property
    def wave(self) -> FloatArray:
        shape = _stretched(order.medians(np.array([b.shape for b in self._breaths]).T), self.period)
        return np.asarray(shape - shape.mean())


def chest_wave(breathing: FloatArray, beats_s: FloatArray) -> FloatArray:
    """The breathing band at 10 Hz. A mean over one beat cancels the pulse that leaks into it."""
    interval_s = order.median(np.diff(beats_s)) if len(beats_s) > 1 else _USUAL_INTERVAL_S
    smooth = uniform_filter1d(breathing, round(min(interval_s, _LONGEST_INTERVAL_S) * MAT_HZ))
    return np.asarray(smooth[::CHEST_STEP])


def least_depth(loudness: FloatArray) -> FloatArray:
    """How deep a breath must be to be told from heartbeat and noise, at 10 Hz."""
    return _LEAST_DEPTH * loudness[::CHEST_STEP]


def swing(chest: FloatArray) -> FloatArray:
    """How far the chest moves in the five seconds around each sample."""
    return np.asarray(maximum_filter1d(chest, _SPAN) - minimum_filter1d(chest, _SPAN))


def resting(swings: FloatArray, depth: float) -> BoolArray:
    """Every sample of every five seconds in which the chest hardly moves."""
    quiet = swings < _RESTING * depth
    quiet[: _SPAN // 2] = quiet[-(_SPAN // 2) :] = False
    return np.asarray(maximum_filter1d(quiet, _SPAN))


def troughs(chest: FloatArray, depth: float) -> list[int]:
    """The lowest points between a fall and a rise that are both large enough."""
    rising = chest[1:] > chest[:-1]
    turns = [0, *(1 + np.flatnonzero(rising[1:] != rising[:-1])).tolist(), len(chest) - 1]
    found, falling, extreme, place = [], False, -np.inf, 0
    for turn, value in zip(turns, chest[turns].tolist(), strict=True):
        beyond = extreme - value if falling else value - extreme
        if beyond < -_TURN * depth:
            if falling:
                found.append(place)
            falling = not falling
        elif beyond <= 0:
            continue
        extreme, place = value, turn
    return found


def whole_breaths(chest: FloatArray, lows: list[int], rest: BoolArray) -> Iterator[Breath]:
    shortest, longest = (period_s * CHEST_HZ for period_s in _PERIODS_S)
    for start, stop in pairwise(lows):
        if shortest <= stop - start <= longest and not rest[start:stop].any():
            wave = chest[start : stop + 1]
            shape = _stretched(wave, _SHAPE_POINTS) - (wave[0] + wave[-1]) / 2
            # The lesser of the rise and the fall, so that a shift of the baseline adds nothing.
            yield Breath(start, stop, float(wave.max() - max(wave[0], wave[-1])), shape)


def first_steady_breaths(chest: FloatArray, floor: FloatArray) -> list[Breath]:
    """The first run of breaths that are alike, and deeper than `floor`; or none."""
    depth = order.median(swing(chest))
    run: list[Breath] = []
    for breath in whole_breaths(chest, troughs(chest, depth), np.zeros(len(chest), dtype=bool)):
        run = [*run, breath][-_LEARNED:]
        depths, periods = [b.depth for b in run], [b.stop - b.start for b in run]
        if (
            len(run) == _LEARNED
            and sum(periods) == run[-1].stop - run[0].start
            and max(depths) < _ALIKE_DEPTHS * min(depths)
            and max(periods) < _ALIKE_PERIODS * min(periods)
            and min(depths) > floor[run[0].start : run[-1].stop].mean()
        ):
            return run
    return []


def _stretched(wave: FloatArray, count: int) -> FloatArray:
    places = np.arange(count) * ((len(wave) - 1) / (count - 1))
    return np.asarray(np.interp(places, np.arange(len(wave)), wave))
