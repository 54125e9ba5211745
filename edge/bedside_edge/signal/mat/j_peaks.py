"""J-peaks in a still stretch of BCG, by a filter matched to the stretch's own mean beat.

Qi et al. pick peaks over a threshold, which fails where a beat has several waves of like height.
Here the period comes first. The best chain of peaks at about that period gives a mean beat and
the spectrum of what is left; those give a matched filter, and its peaks a better chain.
"""

import numpy as np
from numpy.fft import irfft, rfft
from scipy.ndimage import uniform_filter1d

from bedside_edge.signal.beats.intervals import running_median
from bedside_edge.signal.mat.heart_period import Rhythm, find_rhythm
from bedside_edge.signal.mat.separation import slow_heart_band
from bedside_edge.signal.mat.window import MAT_HZ
from bedside_edge.signal.order import median, medians
from bedside_proto.arrays import BoolArray, FloatArray, IntArray

SHORTEST_STRETCH_S = 10

_SURE_EVIDENCE = 0.1  # below it, the band of a slow pulse is tried too
_REFINEMENTS = 2  # a third changes nothing
_TRANSFORM = 128  # holds the longest beat
_LONGEST_BEAT_S = 0.9
_NOISE_FLOOR = 0.1  # of the noisiest frequency, so that the filter trusts no empty band
_MIN_BEATS = 6

# A chain gains about 1 for a true beat. An interval 10% off the period costs a fifth of that.
_STIFFNESS = 20.0
_BREAK_COST = 1.2
_WIDEST_SHARE = 1.001 * np.exp(np.sqrt(_BREAK_COST / _STIFFNESS))  # beyond it a break costs less
_LOWEST_PEAK = 0.1
_NEAREST_SHARE = 0.6  # of the period, between the beats on either side of a break
_PREDECESSORS = 14

_ANCHOR_REACH_S = 0.3
_KEEP_ANCHOR = 0.7  # the wave timed so far stays, until it is less than this of the largest
_NEIGHBOURS = 5
_FAINTEST = 0.3  # of a usual beat's height; breathing alone sways it by less than half
_LEAST_LIKE = 0.65  # of a usual beat's correlation with the filter


def find_j_peaks(
    samples: FloatArray, heart: FloatArray, known_s: FloatArray, *, steady: bool = False
) -> FloatArray:
    """Seconds into the stretch; none unless something beats in it.

    `heart` is the heart's band of `samples`. `known_s` are beats of the stretch that were found
    before: the same wave of each beat is timed again, so that no interval jumps. With `steady`
    only beats of one period are sought.
    """
    nothing = np.empty(0)
    if not heart.any():
        return nothing
    rhythm = find_rhythm(heart, steady=steady)
    if rhythm.evidence < _SURE_EVIDENCE:
        slow = find_rhythm(slow_heart_band(samples), steady=steady)
        if slow.evidence > max(rhythm.evidence, 0) + _SURE_EVIDENCE / 2:
            rhythm = slow
    if rhythm.evidence <= 0:
        return nothing

    even = rhythm.even
    half = round(min(median(rhythm.period), _LONGEST_BEAT_S * MAT_HZ) / 2)
    # The sign of the skew tells which way a beat's largest wave points; it is about 2 high.
    score = even * np.sign(np.sum(even * even * even)) / 2
    places = _best_chain(score, rhythm.period)
    for _ in range(_REFINEMENTS):
        if len(places) < _MIN_BEATS:
            return nothing
        kernel = _matched_filter(_beats(even, places, half))
        score = np.correlate(even, kernel, "same")
        score /= score[places].mean()
        places = _best_chain(score, rhythm.period)
    if len(places) < _MIN_BEATS:
        return nothing

    times = places + _vertex(score[places - 1], score[places], score[places + 1])
    times = times[_credible(rhythm, places, kernel)]
    if len(times) < _MIN_BEATS:
        return nothing
    return (times + _j_offset(heart, times, known_s * MAT_HZ)) / MAT_HZ


def _matched_filter(beats: FloatArray) -> FloatArray:
    taper = np.sqrt(np.hanning(beats.shape[1] + 2)[1:-1])
    spectra = rfft(beats * taper, _TRANSFORM)
    noise = uniform_filter1d(spectra.var(axis=0), 5)
    noise += _NOISE_FLOOR * noise.max() + 1e-9
    return np.asarray(irfft(spectra.mean(axis=0) / noise, _TRANSFORM)[: len(taper)] * taper)


def _best_chain(score: FloatArray, period: FloatArray) -> IntArray:
    """The peaks with the greatest sum, less the cost of their rhythm, by dynamic programming."""
    peaks = _peaks(score)
    peaks = peaks[score[peaks] > _LOWEST_PEAK]
    padded = np.concatenate([np.full(_PREDECESSORS, -np.inf), peaks])
    earlier = np.arange(len(peaks))[:, None] - np.arange(1, _PREDECESSORS + 1)
    shares = ((peaks[:, None] - padded[earlier + _PREDECESSORS]) / period[peaks, None]).ravel()
    near = np.flatnonzero((shares > 1 / _WIDEST_SHARE) & (shares < _WIDEST_SHARE))
    costs = _STIFFNESS * np.log(shares[near]) ** 2
    near, costs = near[costs < _BREAK_COST], costs[costs < _BREAK_COST]
    # The steps that may lead to each peak, in turn, and then one that leads to none.
    steps = zip(
        [*(near // _PREDECESSORS).tolist(), -1],
        [*earlier.ravel()[near].tolist(), 0],
        [*costs.tolist(), 0],
        strict=True,
    )
    clear_of = np.searchsorted(peaks, peaks - _NEAREST_SHARE * period[peaks]).tolist()

    totals: list[float] = []
    links: list[int] = []
    # For a break after the first i peaks: their best total less its cost, and that chain's end.
    top, leader = 0.0, (0.0, -1)
    leaders = [leader]
    to, before, cost = next(steps)
    for i, gain in enumerate(score[peaks].tolist()):
        best, link = leaders[clear_of[i]]
        while to == i:
            if totals[before] - cost > best:
                best, link = totals[before] - cost, before
            to, before, cost = next(steps)
        best += gain
        totals.append(best)
        links.append(link)
        if best >= top:
            top, leader = best, (best - _BREAK_COST, i)
        leaders.append(leader)
    chain, link = [], leader[1]
    while link >= 0:
        chain.append(link)
        link = links[link]
    return np.asarray(peaks[chain[::-1]], dtype=np.int64)


def _credible(rhythm: Rhythm, places: IntArray, kernel: FloatArray) -> BoolArray:
    """A chain runs on through noise, where its beats are faint or unlike the others."""
    beats = _beats(rhythm.white, places, len(kernel) // 2)
    heights = beats @ kernel
    likeness = heights / (np.linalg.norm(beats, axis=1) + 1e-300)
    tall = running_median(heights, _NEIGHBOURS) > _FAINTEST * _quartiles(heights)[1]
    # Likeness scatters more than height does, so it takes more neighbours.
    like = running_median(likeness, 3 * _NEIGHBOURS) > _LEAST_LIKE * _quartiles(likeness)[1]
    return tall & like


def _j_offset(heart: FloatArray, times: FloatArray, known: FloatArray) -> float:
    """How far the mean beat's largest wave, of either sign, lies from the chain's places."""
    reach = round(_ANCHOR_REACH_S * MAT_HZ)
    offsets = np.arange(-reach, reach + 1)
    beats = np.interp(times[:, None] + offsets, np.arange(len(heart)), heart)
    size = np.abs(medians(beats.T))
    if not len(waves := _peaks(size)):
        return 0.0
    wave = waves[size[waves].argmax()]
    if len(known):
        apart = known[:, None] - times
        before = median(apart[np.arange(len(known)), np.abs(apart).argmin(axis=1)])
        same = waves[np.abs(offsets[waves] - before).argmin()]
        wave = same if size[same] >= _KEEP_ANCHOR * size[wave] else wave
    return float(offsets[wave] + _vertex(*size[wave - 1 : wave + 2]))


def _beats(signal: FloatArray, places: IntArray, half: int) -> FloatArray:
    return signal.take(places[:, None] + np.arange(-half, half + 1), mode="clip")


def _peaks(values: FloatArray) -> IntArray:
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def _quartiles(values: FloatArray) -> tuple[float, float]:
    ordered = np.sort(values)
    return float(ordered[len(values) // 4]), float(ordered[3 * len(values) // 4])


def _vertex(before: FloatArray, peak: FloatArray, after: FloatArray) -> FloatArray:
    """Where the parabola through three samples peaks, from the middle one."""
    return (after - before) / (2 * ((peak - before) + (peak - after)))
