"""Heart rate, intervals and cost of the mat's front end, beside plain peak picking.

The peer follows Qi et al.: the D1-D3 band, then SciPy's peaks over a threshold.
Usage: BEDSIDE_DATA=... python -m benchmarks.piezo
"""

import os
import time
from pathlib import Path

import numpy as np
import pywt
from scipy.signal import find_peaks

import bedside
from bedside_edge.pipeline import recording_epochs
from bedside_edge.signal.mat.front_end import detect_j_peaks
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.epoch import Sensor, State, to_message

DATA = Path(os.environ["BEDSIDE_DATA"])
QUIET_MINUTES = 21
OXIMETER_LAG_S = 20
LONGEST_S = 2  # a longer reference interval is a drop-out


def picked_peaks(mat):
    levels = pywt.wavedec(mat.samples, "db5", level=5)
    band = pywt.waverec([0 * part for part in levels[:3]] + levels[3:], "db5")
    peaks = []
    for first in range(0, len(band), step := round(10 * mat.rate_hz)):
        part = band[first : first + step]
        peaks += [*(first + find_peaks(part, part.max() / 2, distance=0.4 * mat.rate_hz)[0])]
    return np.array(peaks) / mat.rate_hz


def mean_rates(beats_s, minutes):
    ends_s, lengths_s = beats_s[1:], np.diff(beats_s)
    own = [lengths_s[(ends_s // 60 == i) & (lengths_s < LONGEST_S)] for i in range(minutes)]
    return np.array([60 / part.mean() if len(part) else np.nan for part in own])


def rates_of(mat):
    return np.array([epoch.heart_rate_bpm for epoch in recording_epochs(mat)], float)


def show_rates(title, true, **estimates):
    print(title)
    for name, estimate in (estimates | {"constant": np.nanmedian(true) + 0 * true}).items():
        errors = np.abs(estimate[: len(true)] - true)
        given = np.isfinite(errors)
        print(
            f"  {name:9}{errors[given].mean():6.2f} a minute off, in {given.sum()} of {len(true)}"
        )


def interval_errors_ms(found_s, true_s):
    """For each true interval, the error of the found one that covers its middle."""
    middles_s, lengths_s = (true_s[1:] + true_s[:-1]) / 2, np.diff(true_s)
    ends = np.searchsorted(found_s, middles_s).clip(1, len(found_s) - 1)
    return 1000 * (found_s[ends] - found_s[ends - 1] - lengths_s)[lengths_s < LONGEST_S]


def show_intervals(name, errors_ms):
    sizes = np.abs(errors_ms)
    print(
        f"  {name:9}intervals: median {np.median(sizes):.1f} ms off, {np.mean(sizes < 50):.1%} <50"
    )


def real_piezo():
    with np.load(DATA / "bcg/piezo.npz") as file:
        mat, true_s = bedside.Bcg(file["bcg"], file["fs"]), file["ref_beats_s"]
    ours, peer_s = rates_of(mat), picked_peaks(mat)
    true, peer = mean_rates(true_s, len(ours)), mean_rates(peer_s, len(ours))
    quiet, restless = slice(QUIET_MINUTES), slice(QUIET_MINUTES, None)
    show_rates("Real piezo, restless", true[restless], bedside=ours[restless], peaks=peer[restless])
    show_rates("Real piezo, quiet", true[quiet], bedside=ours, peaks=peer)
    true_s = true_s[true_s < 60 * QUIET_MINUTES]
    errors_ms = interval_errors_ms(bedside.detect_beats(mat), true_s)
    show_intervals("bedside", errors_ms)
    show_intervals("peaks", interval_errors_ms(peer_s, true_s))
    return errors_ms


def real_fibre():
    with np.load(DATA / "bcg/fibre-optic.npz") as file:
        mat, oximeter = bedside.Bcg(file["bcg"], file["fs"]), file["ref_hr_bpm"]
    minute = round(60 * mat.rate_hz)
    oximeter = oximeter[round(OXIMETER_LAG_S * mat.rate_hz) :]
    true = oximeter[: len(oximeter) // minute * minute].reshape(-1, minute).mean(axis=1)
    peer = mean_rates(picked_peaks(mat), len(true))
    show_rates("Real fibre-optic", true, bedside=rates_of(mat), peaks=peer)


def simulated():
    print("Simulated, 20 sleepers of 10 minutes, AHI 30")
    ours, peer, sizes = [], [], []
    for seed in range(100, 120):
        night = simulate(Scenario(sensor=Sensor.BCG, rate_hz=50, minutes=10, ahi=30, seed=seed))
        mat = night.recording()
        ours += [*interval_errors_ms(bedside.detect_beats(mat), night.beats_s)]
        peer += [*interval_errors_ms(picked_peaks(mat), night.beats_s)]
        sizes += [to_message(e).ByteSize() for e in recording_epochs(mat) if e.state == State.OK]
    show_intervals("bedside", ours)
    show_intervals("peaks", peer)
    print(f"  epochs: {np.mean(sizes):.0f} bytes on average, {max(sizes)} at most")


def cost():
    for rate_hz in (50, 1000):
        mat = simulate(Scenario(sensor=Sensor.BCG, rate_hz=rate_hz, minutes=60)).recording()
        began = time.process_time()
        detect_j_peaks(mat.samples, rate_hz)
        print(f"CPU at {rate_hz} Hz: {(time.process_time() - began) / 60 * 1000:.1f} ms a minute")


def effect_on_ahi(errors_ms):
    """A mat times beats less well than an ECG. This adds as much error to real ECG beats."""
    # An interval's error is the difference of two beats' errors.
    jitters_s = errors_ms[np.abs(errors_ms) < 200] / 1000 / np.sqrt(2)
    rng = np.random.default_rng(0)
    print("Apnea-ECG's beats with the real piezo's timing errors added: mean estimated AHI")
    for group in "ac":
        ahis = []
        for path in sorted((DATA / "apnea-ecg").glob(f"{group}*_beats.txt")):
            clean_s = np.loadtxt(path) + 1
            rough_s = np.sort(clean_s + rng.choice(jitters_s, len(clean_s)))
            ahis.append([bedside.analyze(bedside.Beats(s)).ahi for s in (clean_s, rough_s)])
        clean, rough = np.nanmean(np.array(ahis, float), axis=0)
        print(f"  {len(ahis)} '{group}' nights: {clean:.1f} as they are, {rough:.1f} with errors")


if __name__ == "__main__":
    piezo_errors_ms = real_piezo()
    real_fibre()
    simulated()
    cost()
    effect_on_ahi(piezo_errors_ms)
