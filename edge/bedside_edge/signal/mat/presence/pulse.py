"""A run of beats, described by what tells one body from another and from a machine."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.fft import irfft, rfft
from numpy.lib.stride_tricks import sliding_window_view

from bedside_edge.signal.beats.intervals import running_median
from bedside_edge.signal.mat.breaths import CHEST_HZ, chest_wave, first_steady_breaths, least_depth
from bedside_edge.signal.mat.quality import band_loudness
from bedside_edge.signal.mat.window import MAT_HZ, fast_length, runs
from bedside_proto.arrays import FloatArray

_FINER = 4  # straight lines between samples at 50 Hz would change a sharp beat's size by a tenth
_HALF = round(0.3 * MAT_HZ)  # holds the waves H to M
_SLACK = round(0.35 * MAT_HZ)  # by which two runs may be timed on different waves
_SAME_SHAPE = 0.9  # as a correlation
_OTHER_SHAPE = 0.6
SAME_PACE = 0.15  # a turn quickens the pulse by less, over a minute

_MISSED = 0.4  # an interval so far from the usual one spans a missed beat, or ends in a false one
_SPAN_BEATS = 4  # over which an error in timing one beat counts for little
_STEADY_SIZE = 0.05  # a motor's spread is 0.01, and the steadier real sleeper's 0.1
_OVER_NOISE = 1.15  # a machine in noise seldom seems to vary so much more than the noise
_LEAST_SWAY = np.array([0.02, 0.007])  # of size and pace; less may be a leak between the bands
_BY_CHANCE = 16.0  # of a chi-square with two degrees of freedom: once in 3,000

_OPENING_BEATS = 20  # about the look-back, in which the sleeper was last heard
_NEIGHBOURS = 13  # the beats of about three breaths, each of which sways their size
_FADED = 0.6  # the steadier real sleeper's beats never fall below 0.8
_SCATTERED = 0.9  # times the spread of the steps: over three standard errors of the median
_LEAST_PAUSED = 0.4  # of its size, to which a beat of the same shape may fall as the chest stops


@dataclass(frozen=True, eq=False)
class Pulse:
    """Beats in a still stretch, with the stretch's two bands at 50 Hz."""

    times_s: FloatArray
    heart: FloatArray
    breathing: FloatArray

    @property
    def length_s(self) -> float:
        return float(self.times_s[-1] - self.times_s[0])

    @cached_property
    def rate_bpm(self) -> float:
        intervals_s = np.diff(self.times_s)
        shares = intervals_s / np.sort(intervals_s)[len(intervals_s) // 2]
        return 60 / float(intervals_s[np.abs(shares - 1) < _MISSED].mean())

    @property
    def coverage(self) -> float:
        """The share of the stretch that the beats fill."""
        return len(self.times_s) * 60 * MAT_HZ / self.rate_bpm / len(self.heart)

    @cached_property
    def shape(self) -> FloatArray:
        """The mean beat, with slack on each side."""
        return np.asarray(self._waves.mean(axis=0))

    @cached_property
    def size(self) -> float:
        """Of the mean beat, so that noise and other pulses add nothing."""
        return float(np.linalg.norm(self.shape[_SLACK:-_SLACK]))

    @cached_property
    def prominence(self) -> float:
        """The share of the beats' power that their mean holds."""
        power = float((self._slopes**2).mean())
        return float((self._slopes.mean(axis=0) ** 2).mean()) / power if power else 0.0

    @property
    def clarity(self) -> float:
        return self.prominence * self.coverage

    @cached_property
    def breathing_bpm(self) -> float | None:
        """The pace of the first steady breaths that go with the beats, if any do."""
        span = slice(*np.rint(self.times_s[[0, -1]] * CHEST_HZ).astype(np.int64))
        floor = least_depth(band_loudness(self.heart))[span]
        if len(floor) < 2 or not (breaths := first_steady_breaths(self._chest[span], floor)):
            return None
        return 60 * CHEST_HZ * len(breaths) / (breaths[-1].stop - breaths[0].start)

    @cached_property
    def unevenness(self) -> float:
        """The spread of the pace, as a share of it."""
        intervals = np.diff(self.times_s) * self.rate_bpm / 60
        whole = intervals[np.abs(intervals - 1) < _MISSED]
        if len(whole) < _SPAN_BEATS:
            return np.inf
        return _spread(np.convolve(whole, np.ones(_SPAN_BEATS), "valid")) / _SPAN_BEATS

    @property
    def size_spread(self) -> float:
        """From beat to beat, as a share of the size."""
        return _spread(self._sizes)

    @cached_property
    def varies_in_size(self) -> bool:
        """By more than the noise between the beats would make it seem to."""
        beats, mean = self._slopes, self._slopes.mean(axis=0)
        rest = np.abs(rfft(beats - self._sizes[:, None] * mean)) ** 2
        weights = np.abs(rfft(mean)) ** 2
        noise = np.sqrt(np.average(rest.mean(axis=0), weights=weights) / len(mean) / (mean @ mean))
        return bool(self.size_spread > max(_STEADY_SIZE, _OVER_NOISE * noise))

    @cached_property
    def follows_breathing(self) -> bool:
        """Each breath sways the size of a heart's beats, and their pace."""
        if self.breathing_bpm is None:
            return False
        places = self.times_s[1:] * CHEST_HZ
        grid = np.arange(len(self._chest))
        before, now, after = (np.interp(places + lag, grid, self._chest) for lag in (-10, 0, 10))
        phase = np.stack([2 * now - before - after, after - before], axis=1)
        phase -= phase.mean(axis=0)
        intervals = np.clip(np.diff(self.times_s) * self.rate_bpm / 60, 0.85, 1.15)
        swings = np.stack([self._sizes[1:], intervals], axis=1)
        swings -= swings.mean(axis=0)
        explained = ((phase @ np.linalg.lstsq(phase, swings)[0]) ** 2).sum(axis=0)
        chance = _BY_CHANCE * (swings**2).mean(axis=0)
        return bool(np.any(explained > np.maximum(chance, len(places) * _LEAST_SWAY**2)))

    def is_like(self, pulse: "Pulse") -> bool:
        """Whether it has another pulse's pace and shape, whatever its size."""
        same_pace = abs(self.rate_bpm / pulse.rate_bpm - 1) <= SAME_PACE
        return same_pace and self._correlates(pulse, _SAME_SHAPE)

    def carries_on(self, pulse: "Pulse") -> bool:
        """Whether it may be an earlier pulse's heart, pressing on the mat as it did."""
        if self.size >= _FADED * pulse.size:
            return self._correlates(pulse, _OTHER_SHAPE)
        return self.size >= _LEAST_PAUSED * pulse.size and self.is_like(pulse)

    def hearts(self) -> list["Pulse"]:
        """The run, cut where the beat that opens it gives way to another, and comes back."""
        beats = _scaled(self._waves[:, _SLACK:-_SLACK])
        opening = beats[:_OPENING_BEATS].mean(axis=0)
        shares = beats @ opening / (opening @ opening)
        # Where the beats scatter, a dip must be deeper to be more than chance.
        least = min(_FADED, 1 - _SCATTERED * _spread(np.diff(shares)))
        dips = (running_median(shares, _NEIGHBOURS) < least).astype(np.float64)
        faded = running_median(dips, _NEIGHBOURS) > 0
        if min(np.count_nonzero(faded), np.count_nonzero(~faded)) < 2:
            return [self]
        full, faint = (replace(self, times_s=self.times_s[part]) for part in (~faded, faded))
        if faint.size >= _LEAST_PAUSED * full.size and faint.is_like(full):
            return [self]
        cuts = [end for run in runs(faded) for end in (run.start, run.stop)]
        return [replace(self, times_s=part) for part in np.split(self.times_s, cuts) if len(part)]

    def _correlates(self, pulse: "Pulse", least: float) -> bool:
        other = np.diff(pulse.shape[_SLACK:-_SLACK])
        own = sliding_window_view(np.diff(finer(self.shape, _FINER)), _FINER * len(other))
        own = own[:, ::_FINER]
        lengths = np.linalg.norm(own, axis=1) * np.linalg.norm(other)
        return bool(np.any(own @ other > least * lengths))

    @cached_property
    def _waves(self) -> FloatArray:
        places = np.rint(self.times_s * MAT_HZ * _FINER).astype(np.int64)
        offsets = _FINER * np.arange(-_HALF - _SLACK, _HALF + _SLACK + 1)
        return finer(self.heart, _FINER).take(places[:, None] + offsets, mode="clip")

    @cached_property
    def _slopes(self) -> FloatArray:
        """Of each beat. They hold little of the breathing that leaks into the heart's band."""
        return _scaled(np.diff(self._waves[:, _SLACK:-_SLACK]))

    @cached_property
    def _sizes(self) -> FloatArray:
        mean = self._slopes.mean(axis=0)
        return np.asarray(self._slopes @ mean / (mean @ mean))

    @cached_property
    def _chest(self) -> FloatArray:
        return chest_wave(self.breathing, self.times_s)


def finer(samples: FloatArray, times: int) -> FloatArray:
    size = fast_length(len(samples))
    return np.asarray(times * irfft(rfft(samples, size), times * size)[: times * len(samples)])


def _scaled(values: FloatArray) -> FloatArray:
    """To a height of 1, so that no unit makes a product overflow."""
    return np.asarray(values / (np.abs(values).max() or 1))


def _spread(values: FloatArray) -> float:
    """A standard deviation that outliers don't change."""
    ordered = np.sort(values)
    return float(ordered[3 * len(values) // 4] - ordered[len(values) // 4]) / 1.35
