"""Beats, states and breathing rates on the real recordings, beside the peers that are installed.

Usage, from the repository's root: BEDSIDE_DATA=... python -m benchmarks.ecg_accuracy
Peers: pip install sleepecg neurokit2
"""

import os
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from bedside_edge.pipeline import detect_beats, recording_epochs
from bedside_edge.recording import Beats, Ecg
from bedside_edge.sources.files import read_recording
from tests.edge.signal.ecg.references import (
    CHANGES,
    Score,
    bidmc_rates_bpm,
    first_channel,
    mitdb_records,
    score,
    score_record,
)

MIX_S = 300
NOISES = {"em": "electrode motion", "ma": "muscle noise", "bw": "baseline wander"}


def detectors():
    yield "Bedside", detect_beats
    if find_spec("sleepecg"):
        from sleepecg import detect_heartbeats

        yield "SleepECG", lambda ecg: detect_heartbeats(ecg.samples, ecg.rate_hz) / ecg.rate_hz
    if find_spec("neurokit2"):
        from neurokit2 import ecg_clean, ecg_findpeaks

        def neurokit(ecg):
            clean = ecg_clean(ecg.samples, ecg.rate_hz)
            return ecg_findpeaks(clean, ecg.rate_hz)["ECG_R_Peaks"] / ecg.rate_hz

        yield "NeuroKit2", neurokit


def mixed(record, noise, decibels):
    """As in the Noise Stress Test, the signal's power is its QRS height squared over eight."""
    seconds = first_channel(record).samples[: len(noise)].reshape(-1, 360)
    signal_power = np.median(np.ptp(seconds, axis=1)) ** 2 / 8
    noise_power = noise.reshape(-1, 360).var(axis=1).mean()
    gain = np.sqrt(signal_power / noise_power / 10 ** (decibels / 10))
    return Ecg(seconds.ravel() + gain * noise, 360)


def beat_sets(data):
    records = mitdb_records(data)
    yield "MIT-BIH", [(record, first_channel(record)) for record in records]
    at_250_hz = [(r, Ecg(resample_poly(first_channel(r).samples, 25, 36), 250)) for r in records]
    yield "MIT-BIH at 250 Hz", at_250_hz
    yield "118e06", [(data / "nstdb/118e06", first_channel(data / "nstdb/118e06"))]
    for name, decibels in ("em", 6), ("em", 0), ("ma", 6), ("bw", 0):
        noise = first_channel(data / "nstdb" / name).samples
        parts = [noise[i * 60 * 360 :][: MIX_S * 360] for i in range(len(records))]
        mixes = [(r, mixed(r, part, decibels)) for r, part in zip(records, parts, strict=True)]
        yield f"MIT-BIH with {NOISES[name]} at {decibels} dB", mixes


def print_beats(data):
    for title, cases in beat_sets(data):
        print(title)
        for name, detect in detectors():
            scores = [score_record(r, detect(ecg), ecg.duration_s) for r, ecg in cases]
            total = sum(scores, Score())
            print(f"  {name:10} F1 {total.f1:.4f}  {total}  worst {min(s.f1 for s in scores):.4f}")


def print_changes(data):
    print("F1 against the clean run: MIT-BIH pooled, its worst record, a02")
    leads = [first_channel(r) for r in [*mitdb_records(data), data / "apnea-ecg/a02"]]
    clean = [detect_beats(ecg) for ecg in leads]
    for name, change in CHANGES.items():
        changed = (detect_beats(Ecg(*change(ecg.samples, ecg.rate_hz))) for ecg in leads)
        *mitdb, a02 = map(score, changed, clean)
        worst = min(s.f1 for s in mitdb)
        print(f"  {name:24} {sum(mitdb, Score()).f1:.4f}  {worst:.4f}  {a02.f1:.4f}")


def print_states(data):
    print("States of whole minutes")
    for pattern in (
        *("apnea-ecg/a02.hea", "apnea-ecg-excerpts/*.hea", "mitdb/*.hea", "nstdb/118e06.hea"),
        *(f"nstdb/{name}.hea" for name in NOISES),
        *("textile/*_klud.csv", "textile/*_ruky.csv"),
        *("exports/polar-h10-ecg.csv", "exports/rr-overnight.csv", "ucddb/*_beats.txt"),
    ):
        epochs = (e for path in data.glob(pattern) for e in recording_epochs(read(path)))
        print(f"  {pattern:28}", dict(Counter(e.state.value for e in epochs if e.duration_s == 60)))


def read(path):
    if path.suffix == ".hea":
        return first_channel(path.with_suffix(""))
    return read_recording(path, signal="ecg" if path.parent.name == "textile" else None)


def print_breathing(data):
    print("Breathing rate on BIDMC, mean error a minute")
    for name, recording in ("ECG", lambda ecg: ecg), ("beats", lambda e: Beats(detect_beats(e))):
        ours, truth = bidmc_rates_bpm(data, recording)
        given, guess = np.isfinite(ours), np.median(truth)
        print(
            f"  from {name:6} {np.abs(ours - truth)[given].mean():.2f} on {given.mean():.0%} of "
            f"{len(truth)} minutes; always {guess:.1f}: {np.abs(guess - truth)[given].mean():.2f}"
        )


if __name__ == "__main__":
    for section in print_beats, print_changes, print_states, print_breathing:
        section(Path(os.environ["BEDSIDE_DATA"]))
