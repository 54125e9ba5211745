"""Whether complexes are a heartbeat at all, and how far a minute of ECG can be trusted."""

import math

import numpy as np

from bedside_edge.signal.beats.intervals import LONGEST_S, running_median
from bedside_edge.signal.ecg.conditioning import WORKING_RATE_HZ
from bedside_edge.signal.ecg.qrs import Complexes
from bedside_proto.arrays import BoolArray, Float32Array, FloatArray
from bedside_proto.epoch import State

_FEWEST = 4
_LAGS = (1, 2, 3)  # in bigeminy and trigeminy, a beat's twin is two or three away
_SPAN = np.arange(-12, 13)  # samples: 100 ms on each side

_LEAST_SPIKINESS = 0.25  # under it lie the edges and corners of calibration waves
# Between these, peaks stand out as only a heart's do. Above is noise; below, a flickering bit.
_PLAIN_NOISINESS = (0.005, 0.125)
_PLAIN_IRREGULARITY = 0.3  # atrial fibrillation mostly stays under it, and chance events over
# Peaks that barely clear the noise count only in a steady rhythm.
_FAINT_NOISINESS, _FAINT_IRREGULARITY = 0.3, 0.1
_FEWEST_IN_NOISE = 10
# Muscle noise reaches a likeness of 0.55. The less steady the rhythm, the more likeness it needs.
_IRREGULARITIES, _LEAST_LIKENESSES = (0, 0.5), (0.6, 0.95)
# Electrode motion alone seldom reaches this likeness; most ECG with 6 dB of noise does.
_TRUSTED_LIKENESS = 0.92
_STEADY_LIKENESS, _STEADY_IRREGULARITY = 0.8, 0.04  # a steady rhythm vouches for rougher beats
_TRUSTED_SHARE = 0.6
# Movement swings the trace by several QRS heights, for a tenth of the minute or more.
_SWING_HEIGHTS, _SWING_SHARE = 3, 0.1


def heartbeats(signals: Float32Array, found: Complexes) -> BoolArray:
    """Which of the complexes a heart made."""
    rows = found.rows
    blunt = rows.count(found.spikiness < _LEAST_SPIKINESS)
    spiky = (rows.sizes >= _FEWEST) & (4 * blunt <= 3 * rows.sizes)
    # Most rows are plain by one interval against the next. To count is cheaper than a median.
    lengths = found.positions[1:] - found.positions[:-1]
    logs = np.log(np.maximum(lengths, 1))  # from one row to the next, they are negative
    rough = rows.count(np.abs(logs[1:] - logs[:-1]) >= _PLAIN_IRREGULARITY, span=3)
    noisy = rows.count(found.noisiness >= _PLAIN_NOISINESS[1])
    plain = spiky & (2 * noisy < rows.sizes) & (2 * rough < rows.sizes - 2)
    kept = plain.repeat(rows.sizes)
    for i in (spiky & ~plain).nonzero()[0].tolist():
        row = slice(*rows.edges[i : i + 2])
        kept[row] = _of_a_heart(signals[i], found.positions[row], found.noisiness[row])
    return kept


def _of_a_heart(signal: Float32Array, positions: FloatArray, noise: Float32Array) -> BoolArray:
    count = len(positions)
    low, high = _PLAIN_NOISINESS
    noisiness = _median(noise)
    irregularity = _irregularity(positions)
    if noisiness < high and irregularity < _PLAIN_IRREGULARITY:
        return np.ones(count, bool)
    faint = noisiness > _FAINT_NOISINESS and irregularity > _FAINT_IRREGULARITY
    if faint or noisiness < low or count < _FEWEST_IN_NOISE:
        return np.zeros(count, bool)
    alike = likeness(signal, positions)
    if _median(alike) >= np.interp(irregularity, _IRREGULARITIES, _LEAST_LIKENESSES):
        return np.ones(count, bool)
    # Mostly noise, but the heart may show for a stretch.
    return (running_median(alike, 11) >= _TRUSTED_LIKENESS) & (alike >= _LEAST_LIKENESSES[0])


def likeness(signal: Float32Array, positions: FloatArray) -> FloatArray:
    """How well each complex's slopes match one just before it, in shape and size: 1 at best."""
    if len(positions) < _FEWEST:
        return np.zeros(len(positions))
    whole = positions.astype(np.intp)
    waves = signal.take(whole + _SPAN[:, None], mode="clip")
    slopes = waves[1:] - waves[:-1]
    slopes = slopes[:-1] + (positions - whole).astype(np.float32) * (slopes[1:] - slopes[:-1])
    energy = (slopes * slopes).sum(axis=0) + 1e-20
    best = np.zeros(len(positions))
    for lag in _LAGS:
        match = (
            2 * (slopes[:, lag:] * slopes[:, :-lag]).sum(axis=0) / (energy[lag:] + energy[:-lag])
        )
        np.maximum(best[lag:], match, out=best[lag:])
    best[0] = best[1]
    return best


def minute_state(
    minute: Float32Array,
    beats_s: FloatArray,
    alike: FloatArray,
    heights: Float32Array,
    *,
    readable: bool,
) -> State:
    """`minute` is the conditioned signal; the other arrays have a value for each of its beats.

    `readable` says whether their rhythm gives a heart rate.
    """
    if len(beats_s) < _FEWEST:
        return State.NO_SIGNAL
    duration_s = len(minute) / WORKING_RATE_HZ
    lengths_s = beats_s[1:] - beats_s[:-1]
    beating = lengths_s <= LONGEST_S
    steady = _irregularity(beats_s) < _STEADY_IRREGULARITY
    trusted = running_median(alike, 7) >= (_STEADY_LIKENESS if steady else _TRUSTED_LIKENESS)
    needed_s = _TRUSTED_SHARE * duration_s
    if readable and lengths_s[beating & trusted[1:]].sum() >= needed_s:
        return State.OK
    seconds = minute[: len(minute) // WORKING_RATE_HZ * WORKING_RATE_HZ]
    swings = np.ptp(seconds.reshape(-1, WORKING_RATE_HZ), axis=1)
    height = _median(heights[trusted] if trusted.any() else heights)
    if np.count_nonzero(swings > _SWING_HEIGHTS * height) > _SWING_SHARE * duration_s:
        return State.MOVEMENT
    absent = lengths_s[beating].sum() < needed_s and trusted.mean() > _TRUSTED_SHARE
    return State.NO_SIGNAL if absent else State.NOISY


def _irregularity(times: FloatArray) -> float:
    """The usual log ratio of an interval to a near one, at the lag where it is least."""
    logs = np.log(times[1:] - times[:-1])
    least = math.inf
    for lag in _LAGS[: len(logs) - 1]:
        least = min(least, _median(np.abs(logs[lag:] - logs[:-lag])))
        if least < _STEADY_IRREGULARITY:  # as steady as any rule asks
            break
    return least


def _median(values: FloatArray | Float32Array) -> float:
    """The upper median, at a tenth of `np.median`'s cost on short arrays."""
    return float(np.sort(values)[len(values) // 2])
