"""Whether a minute's rhythm is one in which the heart can show apnea.

Breathing and apnea move the pulse in waves, so each interval is like the one before it or the one
a breath ago, and the pace wanders. The rules here look for hearts that do neither.
"""

import numpy as np

from bedside_models.verdict import Rhythm
from bedside_proto.arrays import FloatArray

RHYTHM_LOOK_BACK_MIN = 5  # an ill heart may hold its pace for a minute or two, but hardly for six

_INTERVAL_LIMITS_S = (0.25, 2.5)  # the gateway's: 24-240 beats a minute
_FEWEST = 30  # intervals, for a median or a share to mean anything
_RECENT = 180  # intervals: enough to outvote a movement, and an episode shows in a minute or two
_LAGS = range(1, 9)  # in beats; a breath takes three to eight

# An interval twice its neighbour hides a missed beat, unless the neighbour could be an early one.
_DOUBLING_TOLERANCE, _SHORTEST_HALF_S = 0.07, 0.7

# The thresholds below were chosen on every second person of each database.
# Fibrillation changes the interval by about 0.2 in log. Sinus arrhythmia grows as the heart
# slows, so the limit does too; its floor keeps a mat's jitter out.
_LEAST_CHANGE, _LEAST_CHANGE_PER_S = 0.07, 0.1
_LEAST_EVENNESS = 0.55  # of the change over the lags: about 0.8 in fibrillation, 0.4 in waves

# An early beat's interval, against the one before it and the pause after it.
_EARLY_SHARE, _PAUSE_TIMES = 0.85, 1.3
_SMOOTH_RATIO = 0.99 * _PAUSE_TIMES
_LEAST_PAUSE_SHARE = 0.85  # of the interval before; a false beat only splits one, with no pause
_LONGEST_EARLY_S = 0.8  # the troughs of a slow, young heart's sinus arrhythmia lie above it
_MOST_EARLY = 0.15  # of the beats; a run of early ones counts once at most

# Flutter conducted two to one drifts a little, but is faster and steadier than a heart at rest.
_FLUTTER_LONGEST_S, _FLUTTER_SPREAD = 0.48, 0.025  # 125 a minute; between quartiles, as a share

_FEWEST_FOR_FIXED = 100  # intervals: twice the longest span
_SPANS = (*_LAGS, 48)  # in beats; over the last, a free heart strays by 0.1 s or more
# An interval further off the pace than this is a false or an early beat's, and is left out.
_OFF_PACE_TIMES, _OFF_PACE_LIMITS_S = 7, (0.02, 0.12)  # of the usual error; a mat's is 0.02 s
_LEAST_ON_PACE = 0.8  # of the intervals; with fewer, the rest are no longer exceptions
_CLOCK_SPREAD_S = 0.006  # rounding times to 10 ms spreads a span by up to 5 ms
_MOST_SPREAD_S = 0.06  # twice what a mat's jitter of 20 ms gives
_MOST_SPREAD_TIMES = 2  # jitter alone gives 1; each gap adds a little to the longest span


def rhythm_of(beats_s: FloatArray) -> Rhythm | None:
    """The rhythm at the end of these beats, or None if they are too few to say.

    Pass the beats of the OK minutes among the judged one and the `RHYTHM_LOOK_BACK_MIN` before it.
    """
    intervals_s = beats_s[1:] - beats_s[:-1]
    shortest_s, longest_s = _INTERVAL_LIMITS_S
    intervals_s = intervals_s[(intervals_s >= shortest_s) & (intervals_s <= longest_s)]
    if len(intervals_s) < _FEWEST:
        return None
    # Most hearts have no step that a missed or an early beat could be, which saves both searches.
    ratios = intervals_s[1:] / intervals_s[:-1]
    smooth = ratios.max() < _SMOOTH_RATIO and ratios.min() > 1 / _SMOOTH_RATIO
    recent_s = (intervals_s if smooth else _without_missed_beats(intervals_s))[-_RECENT:]
    if len(recent_s) < _FEWEST:
        return None
    if (not smooth and _early_share(recent_s) > _MOST_EARLY) or _is_erratic(recent_s):
        return Rhythm.IRREGULAR
    if len(intervals_s) < _FEWEST_FOR_FIXED:
        return None
    return Rhythm.FIXED if _races_evenly(recent_s) or _keeps_time(intervals_s) else Rhythm.REGULAR


def _without_missed_beats(intervals_s: FloatArray) -> FloatArray:
    before_s, after_s = intervals_s[:-1], intervals_s[1:]
    shorter_s, longer_s = np.minimum(before_s, after_s), np.maximum(before_s, after_s)
    doubled = np.abs(longer_s / (2 * shorter_s) - 1) < _DOUBLING_TOLERANCE
    pairs = np.flatnonzero(doubled & (shorter_s > _SHORTEST_HALF_S))
    kept = np.ones(len(intervals_s), bool)
    kept[pairs + (after_s[pairs] > before_s[pairs])] = False
    return intervals_s[kept]


def _early_share(intervals_s: FloatArray) -> float:
    """The share of beats that come early and are followed by a pause."""
    before_s, own_s, after_s = intervals_s[:-2], intervals_s[1:-1], intervals_s[2:]
    early = own_s < np.minimum(_EARLY_SHARE * before_s, _LONGEST_EARLY_S)
    paused = after_s > np.maximum(_PAUSE_TIMES * own_s, _LEAST_PAUSE_SHARE * before_s)
    return int(np.count_nonzero(early & paused)) / len(own_s)


def _is_erratic(intervals_s: FloatArray) -> bool:
    """Whether the usual change between intervals is large, and much the same at every lag."""
    logs = np.log(intervals_s)
    least = max(_LEAST_CHANGE, _LEAST_CHANGE_PER_S * _median(intervals_s))
    if _median(np.abs(logs[1:] - logs[:-1])) < least:  # as in most minutes, which saves the rest
        return False
    changes = [_median(np.abs(logs[lag:] - logs[:-lag])) for lag in _LAGS]
    return min(changes) > max(least, _LEAST_EVENNESS * max(changes))


def _races_evenly(intervals_s: FloatArray) -> bool:
    ordered_s = np.sort(intervals_s)
    low_s, pace_s, high_s = (ordered_s.item(len(ordered_s) * part // 4) for part in (1, 2, 3))
    return bool(pace_s < _FLUTTER_LONGEST_S and high_s - low_s < _FLUTTER_SPREAD * pace_s)


def _keeps_time(intervals_s: FloatArray) -> bool:
    """Whether the beats follow a clock.

    A sensor's jitter spreads the time that any number of beats take by the same amount. A heart's
    own variation, however small, adds up over many beats or cancels over a breath.
    """
    pace_s = _median(intervals_s)
    ticks = np.maximum(np.rint(intervals_s / pace_s), 1)  # two, where a beat was missed
    errors_s = np.abs(intervals_s - ticks * pace_s)
    least_s, most_s = _OFF_PACE_LIMITS_S
    on_pace = errors_s < min(max(_OFF_PACE_TIMES * _median(errors_s), least_s), most_s)
    if np.count_nonzero(on_pace) < _LEAST_ON_PACE * len(intervals_s):
        return False
    intervals_s, ticks = intervals_s[on_pace], ticks[on_pace]
    late_s = np.cumsum(intervals_s - ticks * (intervals_s.sum() / ticks.sum()))
    if _root_mean_square(late_s[_SPANS[-1] :] - late_s[: -_SPANS[-1]]) >= _MOST_SPREAD_S:
        return False  # as nearly every heart does, which saves the other spans
    spreads_s = [_root_mean_square(late_s[span:] - late_s[:-span]) for span in _SPANS]
    jitter_s = max(min(spreads_s), _CLOCK_SPREAD_S)
    return max(spreads_s) < min(_MOST_SPREAD_TIMES * jitter_s, _MOST_SPREAD_S)


def _median(values: FloatArray) -> float:
    """The upper median, at a tenth of `np.median`'s cost on short arrays."""
    return float(np.sort(values).item(len(values) // 2))


def _root_mean_square(values: FloatArray) -> float:
    return float(np.sqrt(values @ values / len(values)))
