"""The nights on which every way to a result must agree."""

import json
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats, Spo2
from bedside_edge.sources.files import read_recording
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.epoch import Sensor
from tests import oximetry
from tests.cloud import EVENING

RELEASED = Path(__file__).parent / "0.1.0"
RELEASED_MODEL = RELEASED / "rhythm-net"
RELEASED_NAMES = ("ecg", "mat", "strap", "runs")
NAMES = (*RELEASED_NAMES, "day", "oximeter", "strap-and-oximeter")

_RUNS_MIN = ((0, 130), (160, 300), (335, 480))  # too far apart to be each other's context


def real_beats(data, record):
    return np.loadtxt(data / f"apnea-ecg/{record}_beats.txt")


def recording(name, data):
    """It starts at EVENING. The mat is simulated, and the others are real."""
    if name == "mat":
        holds = [Span(9000, 50), Span(12600, 20)]
        found = simulate(
            Scenario(sensor=Sensor.BCG, minutes=270, rate_hz=50, seed=3, ahi=20, holds=holds)
        ).recording()
    elif name == "runs":
        beats_s = real_beats(data, "a05")
        kept = [(beats_s >= 60 * first) & (beats_s < 60 * end) for first, end in _RUNS_MIN]
        found = Beats(beats_s[np.any(kept, axis=0)])
    elif name == "oximeter":
        samples = oximetry.real_spo2(data, "D5").samples[120:-120]
        found = Spo2(np.roll(samples, -7200), 1)  # its calm hours last, so that its episode ends
    elif name == "strap-and-oximeter":  # the strap is off for half an hour
        beats_s = oximetry.real_beats(data, "D4").times_s
        found = Beats(beats_s[(beats_s < 3000) | (beats_s > 4800)])
    elif name == "day":  # eight waking hours, and a sleep that goes on past noon
        beats_s = read_recording(data / "mmash/user_12/RR.csv").times_s - 60 * 400
        found = Beats(beats_s[(beats_s >= 0) & (beats_s < 60 * 940)])
    else:
        files = {"ecg": "apnea-ecg/a02.hea", "strap": "exports/rr-overnight.csv"}
        found = read_recording(data / files[name])
    if isinstance(found, Beats):
        return Beats(found.times_s, start=EVENING)
    return type(found)(found.samples, found.rate_hz, start=EVENING)


def oximeter(name, data):
    """The one beside that recording, if any. It is off for another half hour."""
    if name != "strap-and-oximeter":
        return None
    samples = oximetry.real_spo2(data, "D4").samples[:-120]
    samples[:120], samples[9000:10800] = 95, 0
    return Spo2(samples, 1, start=EVENING)


def sent_runs(name, whole, spo2=None):
    """Each run's epochs, as a gateway sends them."""
    if name != "runs":
        return [list(recording_epochs(whole, run=name, start=EVENING, spo2=spo2))]
    return [beats_run(whole.times_s, 60 * first, 60 * end) for first, end in _RUNS_MIN]


def beats_run(beats_s, start_s, end_s):
    """The epochs of a run that heard only the beats between two times."""
    own_s = beats_s[(beats_s >= start_s) & (beats_s < end_s)] - start_s
    start = EVENING + timedelta(seconds=start_s)
    if end_s > beats_s[-1]:
        return list(recording_epochs(Beats(own_s), run=f"at-{start_s}", start=start))
    # A beat in the minute after keeps the last one whole, as it is in a live run.
    longer = Beats(np.append(own_s, end_s - start_s + 60))
    *epochs, last, _ = recording_epochs(longer, run=f"at-{start_s}", start=start)
    return [*epochs, replace(last, last=True)]


def released(name):
    """What `bedside.analyze` of release 0.1.0 gave."""
    return json.loads((RELEASED / f"{name}.json").read_text())
