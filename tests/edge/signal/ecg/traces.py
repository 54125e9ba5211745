"""Plain ECG traces whose beats are known exactly."""

import numpy as np

# Each wave's delay from the R wave in seconds, its width in seconds, and its height.
P, Q, R, S = (-0.16, 0.025, 0.12), (-0.025, 0.008, -0.1), (0, 0.01, 1), (0.028, 0.009, -0.25)


def beat_times(duration_s, pace_s=0.85, breaths_bpm=15):
    even_s = np.arange(0.6, duration_s - 0.5, pace_s)
    return even_s + 0.03 * np.sin(2 * np.pi * breaths_bpm / 60 * even_s)


def trace(beats_s, duration_s, rate_hz=250, *, t_height=0.3, sizes=1.0, noise=0.01):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    samples = np.random.default_rng(0).normal(0, noise, len(times_s))
    for beat_s, size in zip(beats_s, np.broadcast_to(sizes, len(beats_s)), strict=True):
        near = slice(*times_s.searchsorted((beat_s - 0.3, beat_s + 0.5)))
        for delay_s, width_s, height in (P, Q, R, S, (0.26, 0.04, t_height)):
            offsets = (times_s[near] - beat_s - delay_s) / width_s
            samples[near] += size * height * np.exp(-(offsets**2) / 2)
    return samples
