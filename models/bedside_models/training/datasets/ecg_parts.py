"""Real beat shapes and real noise, from databases that have no apnea labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import butter, resample_poly, sosfiltfilt

from bedside_edge.pipeline import detect_beats
from bedside_edge.recording import Ecg
from bedside_proto.arrays import FloatArray
from bedside_proto.errors import InputError

RATE_HZ = 250
BEAT_STEPS = np.arange(-62, 126)  # from the R wave: 0.25 s before it, to 0.5 s after
NOISES = ("bw", "ma", "em")  # baseline wander, muscle, electrode motion
CREDITS = {
    "mitdb": "MIT-BIH Arrhythmia Database, Moody and Mark, PhysioNet, ODC-By 1.0",
    "nstdb": "MIT-BIH Noise Stress Test Database, PhysioNet, ODC-By 1.0",
    "bidmc": "BIDMC, Pimentel et al., under PhysioNet's terms for modified data",
}

_LEAD_S = 300  # of each record; enough beats that their repeating does not show
_BASELINE_HZ = 0.5
_SHORTEST_INTERVAL_S = 0.55  # with less, a beat's T wave can't be parted from the next P
_P_WAVE_S = 0.2  # how long before its R wave a beat begins
_FADE_S = 0.06
_LEAST_LIKENESS = 0.9  # to the lead's median beat; leaves out ectopic and spoilt ones
_FEWEST_BEATS = 100


@dataclass(frozen=True, eq=False)
class EcgParts:
    """At `RATE_HZ`. A lead is its beats in order, a row each, and their median is 1 high."""

    leads: list[FloatArray]
    noises: dict[str, FloatArray]  # each of `NOISES`, with a standard deviation of 1
    records: dict[str, set[str]]  # by database


def read(data: Path) -> EcgParts:
    leads = []
    records: dict[str, set[str]] = {}
    for path, ecg in _ecgs(data):
        if len(shapes := beat_shapes(ecg)) >= _FEWEST_BEATS:
            leads.append(shapes)
            records.setdefault(path.parent.name, set()).add(path.stem)
    headers = [data / "nstdb" / f"{name}.hea" for name in NOISES]
    if not leads or not all(header.is_file() for header in headers):
        raise InputError(
            f"{data} holds too little raw ECG to learn from, and lacks the beat shapes or the "
            "noise to render more. Run: bedside data fetch mitdb nstdb"
        )
    noises = {header.stem: _resampled(_channels(header)[0]) for header in headers}
    scaled = {name: (noise - noise.mean()) / noise.std() for name, noise in noises.items()}
    return EcgParts(leads, scaled, records | {"nstdb": {*NOISES}})


def beat_shapes(ecg: Ecg) -> FloatArray:
    """The lead's ordinary beats, each faded to nothing before its neighbours begin."""
    high_pass = butter(2, _BASELINE_HZ, "highpass", fs=RATE_HZ, output="sos")
    signal = sosfiltfilt(high_pass, _resampled(ecg))
    beats_s = detect_beats(ecg)
    intervals_s = np.diff(beats_s)
    clear = np.minimum(intervals_s[:-1], intervals_s[1:]) >= _SHORTEST_INTERVAL_S
    if not clear.any():
        return np.empty((0, len(BEAT_STEPS)))
    peaks = np.rint(beats_s[1:-1][clear] * RATE_HZ).astype(np.intp)
    shapes = signal.take(peaks[:, None] + BEAT_STEPS, mode="clip")
    times_s = BEAT_STEPS / RATE_HZ
    ends_s = np.minimum(times_s[-1], intervals_s[1:][clear, None] - _P_WAVE_S)
    fades = (np.minimum(times_s - times_s[0], ends_s - times_s) / _FADE_S).clip(0, 1)
    shapes = (shapes - np.median(shapes, axis=1, keepdims=True)) * fades
    usual = np.median(shapes, axis=0)
    sizes = np.linalg.norm(shapes, axis=1) * np.linalg.norm(usual)
    return np.asarray(shapes[shapes @ usual > _LEAST_LIKENESS * sizes] / np.ptp(usual))


def _ecgs(data: Path) -> Iterator[tuple[Path, Ecg]]:
    for header in sorted((data / "mitdb").glob("*.hea")):
        for lead in _channels(header):
            yield header, _opening(lead)
    for path in sorted((data / "bidmc").glob("*.npz")):
        with np.load(path) as record:
            yield path, _opening(Ecg(record["ecg"], float(record["ecg_fs"])))


def _opening(ecg: Ecg) -> Ecg:
    return Ecg(ecg.samples[: round(_LEAD_S * ecg.rate_hz)], ecg.rate_hz)


def _channels(header: Path) -> list[Ecg]:
    try:
        record = wfdb.rdrecord(str(header.with_suffix("")))
    except (OSError, ValueError, IndexError) as error:
        raise InputError(
            f"{header} can't be read ({error}). Run: bedside data fetch {header.parent.name}"
        ) from None
    return [Ecg(samples, record.fs) for samples in record.p_signal.T]


def _resampled(ecg: Ecg) -> FloatArray:
    ratio = Fraction(RATE_HZ, round(ecg.rate_hz))
    return np.asarray(resample_poly(np.nan_to_num(ecg.samples), *ratio.as_integer_ratio()))
