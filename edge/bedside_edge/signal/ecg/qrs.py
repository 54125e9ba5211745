"""Finds the QRS complexes in windows of conditioned ECG.

After Hikmah et al. 2025, with these departures: two wavelet bands are weighed by their noise;
thresholds are running medians, so nothing is learnt that a jolt could spoil; and the rhythm
decides the doubtful peaks. The constants were chosen on 24 MIT-BIH records, clean and with noise.
"""

from dataclasses import dataclass

import numpy as np

from bedside_edge.signal.ecg.filters import stretches
from bedside_edge.signal.ecg.peak_selection import MOST_SURPRISE, likeliest_beats
from bedside_edge.signal.ecg.rows import Rows
from bedside_edge.signal.ecg.wavelets import BLOCK, ENVELOPE_RATE_HZ, Envelope, qrs_envelope
from bedside_proto.arrays import Float32Array, FloatArray, IntArray

REFRACTORY_S = 0.2

# The tallest peaks of steady noise, hum or a sine wave stay under this many times its median.
_LEAST_CONTRAST = 2.7
# The threshold is a multiple of the noise, held between two shares of the beats' level.
_NOISE_MULTIPLE = 2.7
_LEVEL_SHARES = (0.17, 0.55)
# Beside a beat, a peak needs a share of its height, or it is that beat's P or T wave.
_P_WAVE_S, _P_SHARE = 0.28, 0.55
_T_WAVE_S, _T_SHARE = 0.36, 0.5
# However tall, a T wave is blunt: it has less than this share of its beat's sharp amplitude.
# The share falls with the delay, because wide ectopic beats are blunt too but seldom so early.
_T_DELAYS_S, _T_SHARPNESSES = (0.28, 0.36, 0.44, 0.46), (0.6, 0.25, 0.25, 0)
# The rhythm's weight against a peak's log height: slight when clean, decisive in noise.
_RHYTHM_WEIGHTS, _RHYTHM_WEIGHT_PER_NOISE = (0.1, 0.9), 4.0

_AROUND = 2  # of the envelope, on each side of a peak where its sharpest part may be
_REACH = 9  # samples, 72 ms, on each side of the energy's peak where the R wave may be
_COUNTDOWN = np.arange(2 * _REACH, -1, -1, dtype=np.uint8)[:, None]
_STEP = 4  # samples over which conditioning spreads a step
_OTHER_SIDE = 3  # how much larger a wave must be to be timed on the side that the others aren't
_EDGE = 16  # of the envelope; keeps a row's last peak out of reach of the next row's first


@dataclass(frozen=True, eq=False)
class Complexes:
    rows: Rows
    positions: FloatArray  # of each R wave, in samples and their fractions
    noisiness: Float32Array  # the noise around each, as a share of the beats' level
    spikiness: Float32Array  # 1 where the trace comes back and settles; 0 for a step or a corner


def find_complexes(signals: Float32Array) -> Complexes:
    """The complexes of each row. Rows share the calls to NumPy, but never affect each other."""
    envelope = qrs_envelope(signals)
    length = signals.shape[1] // 2
    low, high = _LEVEL_SHARES
    levels = envelope.beat_levels + 1e-9
    thresholds = np.minimum(_NOISE_MULTIPLE * envelope.noise_levels, high * levels)
    thresholds = np.maximum(thresholds, low * levels)
    noisiness = envelope.noise_levels / levels
    least, most = _RHYTHM_WEIGHTS
    weights = np.minimum(least + _RHYTHM_WEIGHT_PER_NOISE * noisiness, most)
    # Under this height, not even a perfect fit with the rhythm makes a beat.
    hopeless = thresholds * np.exp(-MOST_SURPRISE * weights)
    hopeless[envelope.beat_levels <= _LEAST_CONTRAST * envelope.backgrounds] = np.inf

    peaks = _peaks(envelope.heights, hopeless, length)
    blocks = peaks // BLOCK
    evidence, fullest = _evidence(envelope, peaks, levels[blocks], thresholds[blocks])
    weights = weights[blocks]
    possible = (evidence > -MOST_SURPRISE * weights).nonzero()[0]
    peaks, evidence, weights = peaks[possible], evidence[possible], weights[possible]
    row_starts = length * np.arange(len(signals) + 1)
    rows = Rows(peaks.searchsorted(row_starts))
    places = peaks - row_starts[:-1].repeat(rows.sizes)
    setters = evidence > fullest[possible] / 2
    times_s = places / ENVELOPE_RATE_HZ
    chosen = likeliest_beats(rows, times_s, evidence, weights, setters).nonzero()[0]
    beats, rows = peaks[chosen], rows.keeping(chosen)
    shifts, spikiness = _r_waves(signals.ravel(), 2 * beats, rows)
    return Complexes(rows, 2 * places[chosen] + shifts, noisiness[beats // BLOCK], spikiness)


def _peaks(heights: Float32Array, lowest: Float32Array, length: int) -> IntArray:
    """Local maxima over their block's `lowest`, with no taller one in the refractory time."""
    tall = (heights.reshape(-1, BLOCK) > lowest[:, None]).ravel()
    rising = heights[1:] > heights[:-1]
    tall[1:-1] &= rising[:-1] > rising[1:]
    rows = tall.reshape(-1, length)
    rows[:, :_EDGE] = rows[:, -_EDGE:] = False
    peaks = tall.nonzero()[0]
    tops, kept = heights[peaks], np.ones(len(peaks), bool)
    for apart in range(1, len(peaks)):
        close = peaks[apart:] - peaks[:-apart] <= int(REFRACTORY_S * ENVELOPE_RATE_HZ)
        if not close.any():
            break
        later_wins = tops[apart:] > tops[:-apart]
        kept[:-apart] &= ~(close & later_wins)
        kept[apart:] &= close <= later_wins
    return peaks[kept]


def _evidence(
    envelope: Envelope, peaks: IntArray, levels: Float32Array, thresholds: Float32Array
) -> tuple[FloatArray, FloatArray]:
    """Each peak's log height over its threshold, and what a usual beat would have there."""
    # To be taller than the usual beat is no further evidence: artefacts are.
    heights = np.minimum(envelope.heights[peaks], levels)
    gaps_s = (peaks[1:] - peaks[:-1]) / ENVELOPE_RATE_HZ
    first = (gaps_s < _T_DELAYS_S[-1]).nonzero()[0]  # of two, where one may be a P or a T wave
    second, gaps_s = first + 1, gaps_s[first]
    earlier, later = heights[first], heights[second]
    blunt = np.interp(gaps_s, _T_DELAYS_S, _T_SHARPNESSES) * _sharpness(envelope, peaks[first])
    blunt /= _sharpness(envelope, peaks[second])
    blunt *= later * (earlier > levels[first] / 2)
    after = np.maximum(blunt, _T_SHARE * earlier * (gaps_s < _T_WAVE_S))
    thresholds[second] = np.maximum(thresholds[second], after)
    thresholds[first] = np.maximum(thresholds[first], _P_SHARE * later * (gaps_s < _P_WAVE_S))
    fullest = np.log(levels / thresholds, dtype=float)
    return np.log(heights / thresholds, dtype=float), np.maximum(fullest, 0)


def _sharpness(envelope: Envelope, peaks: IntArray) -> Float32Array:
    energies = stretches(envelope.sharp_energy, peaks - _AROUND, 2 * _AROUND + 1)
    return np.asarray(np.sqrt(energies.max(axis=0)) + 1e-9)


def _r_waves(
    signal: Float32Array, centres: IntArray, rows: Rows
) -> tuple[FloatArray, Float32Array]:
    """How far from each centre the wavelet detail, the slope, crosses zero at the main wave.

    All in a row take the side that most have, so that an R and an S of one size don't take turns.
    The second array is each complex's spikiness.
    """
    waves = stretches(signal, centres - _REACH, 2 * _REACH + 1)
    baseline = (waves[0] + waves[-1]) / 2
    highest, lowest = waves.max(axis=0), waves.min(axis=0)
    up, down = highest - baseline, baseline - lowest
    slopes = np.abs(waves[1:] - waves[:-1])
    # A paced beat may end far from where it began too, but it takes its time.
    sudden = np.abs(waves[_STEP:] - waves[:-_STEP]).max(axis=0)
    step = np.minimum(np.abs(waves[-1] - waves[0]), sudden) / (up + down + 1e-20)
    corner = np.minimum(slopes[0], slopes[-1]) / (slopes.max(axis=0) + 1e-20)
    upright = (rows.count(up > down) > rows.count(up < down)).repeat(rows.sizes)
    positive = np.where(upright, _OTHER_SIDE * up > down, up > _OTHER_SIDE * down)
    # The first sample at the extreme. `argmax` would take the waves one by one.
    at_extreme = waves == np.where(positive, highest, lowest)
    shifts = _REACH - (at_extreme.view(np.uint8) * _COUNTDOWN).max(axis=0).astype(np.intp)
    shifts[np.abs(shifts) == _REACH] = 0  # still climbing into the T wave: no crossing to go by
    tips = centres + shifts
    tip = signal[tips]
    rise, fall = tip - signal[tips - 1], tip - signal[tips + 1]
    bend = rise + fall
    crossing = (rise - fall) * bend / (2 * bend * bend + 1e-20)
    return shifts + np.minimum(np.maximum(crossing, -0.5), 0.5), 1 - np.maximum(step, corner)
