"""What a channel's samples say that it holds, whatever its label and its rate."""

import numpy as np

from bedside_proto.arrays import FloatArray

_MOST_STATES = 4  # distinct values of a flag
_WINDOW = 1000  # samples: 4 to 10 s at one of the scales below, at any rate from 100 to 8,000 Hz
_SCALES = (1, 2, 4, 8, 16, 32)
_COARSEST_HZ = 60  # below this a sharp breath has the shape of a QRS complex
_MOST_WINDOWS = 24
_SURE = 0.8  # a share that no other scale needs to better
_QRS_SAMPLES = 20
_HIGHEST_PERCENT = 100.5  # EDF's scaling can put 100 a little higher
_LOWEST_USUAL_PERCENT = 50


def is_flat(samples: FloatArray) -> bool:
    known = samples[np.isfinite(samples)]
    return not known.size or known.min() == known.max()


def why_no_waveform(samples: FloatArray) -> str | None:
    known = samples[np.isfinite(samples)]
    if is_flat(known):
        return "is flat"
    if len(known) < _WINDOW / 10:
        return None
    if len(np.unique(known)) <= _MOST_STATES:
        return "only switches between a few values"
    steps = np.diff(known)
    return "only counts up" if np.mean(steps[steps != 0] > 0) > 0.9 else None


def qrs_share(samples: FloatArray, rate_hz: float | None) -> float:
    """The share of the time in which steep, narrow spikes recur, as an ECG's QRS complexes do."""
    known = samples[np.isfinite(samples)]
    shares = [0.0]
    for scale in _SCALES:
        if rate_hz and scale > 1 and rate_hz / scale < _COARSEST_HZ:
            break
        count = len(known) // (scale * _WINDOW)
        windows = known[: count * scale * _WINDOW].reshape(count, _WINDOW, scale)
        if count and max(shares) < _SURE:
            chosen = windows[:: 1 + count // _MOST_WINDOWS].mean(axis=2)
            # One window proves little, unless the samples are too few for more.
            shares.append(sum(map(_has_spike_train, chosen)) / max(len(chosen), min(scale, 3)))
    return max(shares)


def is_ecg(samples: FloatArray, rate_hz: float | None = None) -> bool:
    return qrs_share(samples, rate_hz) >= 0.5 and why_no_waveform(samples) is None


def _has_spike_train(window: FloatArray) -> bool:
    steps = window[2:] - window[:-2]
    ranked = np.sort(steps)
    rise, fall, usual = ranked[-5], -ranked[4], np.sort(abs(steps))[len(steps) // 2]
    # White noise reaches four times its median step. A pulse wave is steep on one side only.
    if max(rise, fall) <= 6 * usual or min(rise, fall) < max(rise, fall) / 3:
        return False
    spikes = np.flatnonzero(abs(steps) > max(rise, fall) / 2)
    if max(rise, fall) < np.ptp(window) / 8 or len(spikes) > _WINDOW / 6:
        return False  # the steps of a slow wave, or no quiet between them
    begins = spikes[np.diff(spikes, prepend=-np.inf) > _QRS_SAMPLES]
    spacing = np.diff(begins)
    if len(spacing) < 3 or begins[-1] - begins[0] < 0.6 * _WINDOW:
        return False
    return bool(np.mean(abs(spacing / np.median(spacing) - 1) < 0.3) > 0.7)


def saturation_percent(samples: FloatArray) -> FloatArray | None:
    """SpO2 with NaN for a device's marks, such as 0, 127 and 255. None if it holds no SpO2."""
    excerpt = samples[:: 1 + len(samples) // 200_000]
    excerpt = excerpt[np.isfinite(excerpt)]
    for scale in (1, 100):  # some apps write 0.97
        percent = scale * excerpt
        usual = (percent >= _LOWEST_USUAL_PERCENT) & (percent <= _HIGHEST_PERCENT)
        # Marks are a few values that recur. Another signal strays over many.
        counts = np.sort(np.unique(percent[~usual], return_counts=True)[1])
        if counts[:-3].sum() < usual.sum() / 2 and (scale == 1 or (percent[usual] < 100).any()):
            percent = scale * samples
            read = (percent > 1) & (percent <= _HIGHEST_PERCENT)
            return np.where(read, np.minimum(percent, 100), np.nan)
    return None
