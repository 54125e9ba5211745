"""Beat-to-beat intervals: their unit, and telling them from samples."""

import re

import numpy as np

from bedside_edge.signal.beats.intervals import LONGEST_S, SHORTEST_S
from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import FloatArray

BEAT_S = (SHORTEST_S, LONGEST_S)
# Without a label, only a resting heart passes. That rules out the mid-scale of common converters:
# 512 and 2048 counts, 1.65 and 2.5 V.
_RESTING_S = (0.53, 1.55)
_LEAST_VARIATION_S = 0.004  # median change from beat to beat; 88 real series all had 0.009 or more
_ALIKE_STEPS = 0.55  # correlation of successive changes; the same series had 0.28 at most
_MAX_UNLABELLED = 250_000  # two days of beats, but minutes of samples
_BREATHS_A_MINUTE = (3, 70)  # which monitors also call RR
_TICKS = re.compile(
    r"(?<![a-z])s(?:ec)? ?/ ?(\d{2,5})(?!\d)|(?<!\d)1 ?[/_] ?(\d{2,5})(?![\d/])", re.IGNORECASE
)


def labelled_tick_s(label: str) -> float | None:
    """A unit that is a fraction of a second, as in `[s/256]` or `(1/1024 s)`."""
    found = _TICKS.search(label)
    return 1 / ticks if found and (ticks := int(found[1] or found[2])) else None


def unit_s(values: FloatArray, label: str = "") -> float | None:
    """The unit in which most values are heartbeats: the label's, or else s, ms or µs."""
    known = values[values > 0]
    for unit in filter(None, (labelled_tick_s(label), 1, 1e-3, 1e-6)):
        if known.size and np.mean((known >= BEAT_S[0] / unit) & (known <= BEAT_S[1] / unit)) > 0.7:
            return unit
    return None


def in_seconds(request: Request, values: FloatArray, label: str = "") -> FloatArray:
    unit = unit_s(values, label)
    if unit is None:
        known = values[np.isfinite(values)]
        raise request.error(
            f"has values around {np.median(known) if known.size else 0:.4g}, which are not "
            "beat-to-beat intervals in s or ms. If they count ticks, name the unit in the "
            "column's label, as in RR [1/256 s]."
        )
    return np.where(values > 0, values * unit, np.nan)


def may_be_intervals(values: FloatArray) -> bool:
    """Whether a column that is labelled as intervals can be that, in any unit."""
    known = abs(values[abs(values) > 0])
    return bool(known.size) and not _BREATHS_A_MINUTE[0] < np.median(known) < _BREATHS_A_MINUTE[1]


def look_like_intervals(values: FloatArray) -> bool:
    """Whether unlabelled numbers are surely intervals. Raw ECG around 1024 is in the same range."""
    known = values[np.isfinite(values)]
    unit = unit_s(known)
    if unit not in (1, 1e-3) or known.min() < 0 or not 3 <= len(known) <= _MAX_UNLABELLED:
        return False
    if not _RESTING_S[0] <= np.median(known) * unit <= _RESTING_S[1]:
        return False
    return vary_as_beats_do(known)


def vary_as_beats_do(values: FloatArray) -> bool:
    known = values[np.isfinite(values)]
    if len(known) < 2 or np.median(abs(np.diff(known))) * (unit_s(known) or 0) < _LEAST_VARIATION_S:
        return False
    return not look_like_a_waveform(known)


def look_like_a_waveform(values: FloatArray) -> bool:
    steps = np.diff(values[np.isfinite(values)][:_MAX_UNLABELLED])
    if len(steps) < 2:
        return False
    parts = np.array_split(steps, max(1, len(steps) // 3000))
    return bool(np.mean([_is_smooth(part) or _has_spike_train(part) for part in parts]) >= 0.4)


def _is_smooth(steps: FloatArray) -> bool:
    # Successive steps of a finely sampled wave are alike. Breathing keeps those of a heart apart.
    clipped = np.clip(steps, *np.quantile(steps, [0.005, 0.995]))
    return bool(clipped[1:] @ clipped[:-1] > _ALIKE_STEPS * (clipped @ clipped))


def _has_spike_train(steps: FloatArray) -> bool:
    sizes = abs(steps)
    tall = np.quantile(sizes, 0.995)
    spikes = np.flatnonzero(sizes > tall / 2)
    spacing = np.diff(spikes[np.diff(spikes, prepend=-np.inf) > 20])  # a QRS lasts some samples
    if len(spacing) < 6 or tall < 5 * np.median(sizes):
        return False
    return bool(np.mean(abs(spacing / np.median(spacing) - 1) < 0.2) > 0.7)
