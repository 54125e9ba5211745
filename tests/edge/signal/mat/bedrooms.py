"""What else a mat feels in a bedroom. Every signal is at RATE_HZ, and its heart band has size 1."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, lfilter, resample_poly, sosfiltfilt

from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Bcg
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_models.bundle import load_bundle
from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.verdict import judge_all
from bedside_proto.epoch import Sensor

RATE_HZ = 100
MINUTE = 60 * RATE_HZ
_QUIET_S = {"piezo": (60, 1240), "fibre-optic": (60, 1080)}


def heart_band(samples):
    return sosfiltfilt(butter(4, 0.8, "highpass", fs=RATE_HZ, output="sos"), samples)


def _sized(samples):
    return (samples - np.median(samples)) / np.std(heart_band(samples)[: MINUTE // 2])


def real_sleeper(data, name, minutes, speed=1.0, skip_min=0):
    """The quiet part of a real mat, played `speed` times as fast."""
    with np.load(data / "bcg" / f"{name}.npz") as file:
        rate_hz = float(file["fs"])
        first, stop = (round(time_s * rate_hz) for time_s in _QUIET_S[name])
        samples = file["bcg"][first + round(60 * skip_min * rate_hz) : stop].astype(float)
    samples = resample_poly(samples - samples.mean(), 200, round(2 * rate_hz * speed))
    return _sized(samples[: minutes * MINUTE])


def simulated_sleeper(minutes, seed, speed=1.0, **fields):
    rate_hz = RATE_HZ / speed
    scenario = Scenario(
        sensor=Sensor.BCG, rate_hz=2 * rate_hz, minutes=minutes * speed + 0.1, seed=seed, **fields
    )
    samples = simulate(scenario).recording().samples
    return _sized(resample_poly(samples, 1, 2)[: minutes * MINUTE])


def noise(minutes, seed=0):
    return np.random.default_rng([seed, 1]).normal(size=minutes * MINUTE)


def _turns(minutes, speed_hz, wander, seed):
    drift = gaussian_filter1d(noise(minutes, seed + 1000), RATE_HZ * (0.5, 1, 4)[seed % 3])
    return np.cumsum(speed_hz * (1 + wander * drift / drift.std())) / RATE_HZ


def fan(minutes, speed_hz, wander=0.01, seed=0, overtones=(0.4,)):
    angle = 2 * np.pi * _turns(minutes, speed_hz, wander, seed)
    return _sized(sum(size * np.sin(k * angle + k) for k, size in enumerate((1, *overtones), 1)))


def knocks(minutes, speed_hz, wander=0.01, seed=0, ring_hz=6):
    """A pump or a washing machine, each stroke of which rings in the bed's frame."""
    strokes = np.diff(np.floor(_turns(minutes, speed_hz, wander, seed)), prepend=0)
    times_s = np.arange(RATE_HZ // 2) / RATE_HZ
    ring = np.sin(2 * np.pi * ring_hz * times_s) * np.exp(-times_s / 0.08)
    return _sized(lfilter(ring, 1, strokes))


def changed(samples, at_s, after, *, moving):
    """`samples` until `at_s` and `after` from then on, with or without 8 s of movement before."""
    at = round(at_s * RATE_HZ)
    joined = np.concatenate([samples[:at], after[at:]])
    if moving:
        shaking = gaussian_filter1d(noise(1, at)[: 8 * RATE_HZ], 3)
        joined[at - len(shaking) : at] += 30 * shaking / shaking.std()
    return joined


def held(samples, hold, heart=1.0):
    """The breathing band stops through a span, in which the heartbeat has the size `heart`."""
    inside = np.zeros(len(samples))
    inside[round(hold.start_s * RATE_HZ) : round(hold.end_s * RATE_HZ)] = 1
    inside = gaussian_filter1d(inside, RATE_HZ / 2)
    beats = heart_band(samples)
    chest = samples - beats
    level = chest[round(hold.start_s * RATE_HZ)]
    return (1 - inside) * samples + inside * (level + heart * beats)


def heard(samples):
    """Each minute's heart rate, NaN where it is not scored, and the night's pauses."""
    bundle = load_bundle("breath-logistic")
    epochs = list(recording_epochs(Bcg(samples, RATE_HZ), options=PipelineOptions(hrv=False)))
    verdicts = judge_all(bundle.spec, bundle.predict, epochs)
    judged = [
        JudgedEpoch(e.start, e.state, pauses=v.pauses)
        for e, v in zip(epochs, verdicts, strict=True)
    ]
    pauses = [Span(pause.start_s, pause.length_s) for pause in assemble(judged).pauses]
    return np.array([epoch.heart_rate_bpm for epoch in epochs], float), pauses
