"""The worst and the calmest stretch of a night, beat by beat.

This explains a verdict to a reader and has no part in making it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d, median_filter

from bedside_models.night.result import Night
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S
from bedside_services.report.peaks import prominent_peaks

STRETCH_MIN = 10  # about ten cycles of apnea, each still wide enough to see on a phone
MAX_BEAT_GAP_S = 6  # a longer run of lost beats breaks the line

_INTERVAL_LIMITS_S = (0.3, 2.0)  # 200 to 30 beats a minute
_STRAY_SHARE = 0.25  # off its neighbours by more, an interval has a missed or an extra beat
_NEIGHBOURS = 7
_SMOOTHING_S = 4  # removes the swing of each breath and keeps the 30-90 s cycle of apnea
_MIN_CYCLE_S = 20
_MIN_SWING_BPM = 4  # about the least that stands out from the beat-to-beat scatter
_MIN_CYCLES = 4  # fewer are not a pattern


@dataclass(frozen=True)
class Cycles:
    """Repeated slowing and quickening of the heart."""

    peaks_s: tuple[float, ...]
    period_s: float
    swing_bpm: float


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some minutes of a night. Times count from the first of them."""

    first: int
    length_min: int
    apnea_minutes: int
    times_s: FloatArray
    rates_bpm: FloatArray
    trend_bpm: FloatArray  # `rates_bpm` smoothed, at the same times
    cycles: Cycles | None


def worst_stretch(night: Night) -> Stretch | None:
    """Where apnea was likeliest; in a night with no scored minute, where most beats were found."""
    if night.scored_minutes:
        return _best(
            night, [minute.counts * (minute.probability or 0.0) for minute in night.minutes]
        )
    counts = np.bincount((night.beats_s // EPOCH_S).astype(int), minlength=len(night.minutes))
    return _best(night, counts[: len(night.minutes)].tolist())


def calmest_stretch(night: Night) -> Stretch | None:
    """Where apnea was least likely, if the night has a whole stretch slept and free of it."""
    calm = [
        -np.inf if not minute.counts or minute.apnea else -(minute.probability or 0.0)
        for minute in night.minutes
    ]
    return _best(night, calm)


def _best(night: Night, merits: list[float]) -> Stretch | None:
    if not merits:
        return None
    length_min = min(STRETCH_MIN, len(merits))
    totals = sliding_window_view(np.array(merits), length_min).sum(axis=1)
    first = int(totals.argmax())
    if not np.isfinite(totals[first]):
        return None
    beats_s = night.beats_s - EPOCH_S * first
    times_s, rates_bpm = _heart_rates(beats_s[(beats_s >= 0) & (beats_s < EPOCH_S * length_min)])
    if len(times_s) < _NEIGHBOURS:
        return None
    seconds = np.arange(int(times_s[0]), int(times_s[-1]) + 1)
    trend_bpm = gaussian_filter1d(np.interp(seconds, times_s, rates_bpm), _SMOOTHING_S)
    return Stretch(
        first=first,
        length_min=length_min,
        apnea_minutes=sum(
            m.counts and bool(m.apnea) for m in night.minutes[first : first + length_min]
        ),
        times_s=times_s,
        rates_bpm=rates_bpm,
        trend_bpm=np.interp(times_s, seconds, trend_bpm),
        cycles=_cycles(trend_bpm, float(seconds[0])),
    )


def _heart_rates(beats_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    intervals_s = np.diff(beats_s)
    plausible = (intervals_s >= _INTERVAL_LIMITS_S[0]) & (intervals_s <= _INTERVAL_LIMITS_S[1])
    times_s, intervals_s = beats_s[1:][plausible], intervals_s[plausible]
    usual_s = median_filter(intervals_s, _NEIGHBOURS, mode="mirror")
    kept = np.abs(intervals_s - usual_s) <= _STRAY_SHARE * usual_s
    return times_s[kept], 60 / intervals_s[kept]


def _cycles(each_second_bpm: FloatArray, start_s: float) -> Cycles | None:
    swings_bpm = prominent_peaks(each_second_bpm, _MIN_CYCLE_S, _MIN_SWING_BPM)
    peaks = np.array(list(swings_bpm))
    if len(peaks) < _MIN_CYCLES:
        return None
    return Cycles(
        peaks_s=tuple((peaks + start_s).tolist()),
        period_s=float(np.median(np.diff(peaks))),
        swing_bpm=float(np.median(list(swings_bpm.values()))),
    )
