"""Real recordings with their labels, and how beats and breaths are scored against them."""

from dataclasses import astuple, dataclass

import numpy as np
import wfdb
from scipy.signal import resample_poly

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Ecg

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
TOLERANCE_S = 0.15


def hum(hz):
    return lambda x, rate: (x + 2 * np.sin(2 * np.pi * hz * np.arange(len(x)) / rate + 1), rate)


def resampled(new_rate):
    return lambda x, rate: (resample_poly(x, new_rate, int(rate)), new_rate)


# What may happen to a lead without changing its beats: (samples, rate) to (samples, rate).
CHANGES = {
    "inverted": lambda x, rate: (-x, rate),
    "a thousand times larger": lambda x, rate: (x * 1000, rate),
    "a billion times smaller": lambda x, rate: (x * 1e-9, rate),
    "offset": lambda x, rate: (x + 1e7, rate),
    "flipped and shrunk": lambda x, rate: (np.append(x[:77_777], -0.1 * x[77_777:]), rate),
    "50 Hz": hum(50),
    "60 Hz": hum(60),
    "at 100 Hz": resampled(100),
    "at 128 Hz": resampled(128),
    "at 1000 Hz": resampled(1000),
}


@dataclass(frozen=True)
class Score:
    found: int = 0
    false: int = 0
    missed: int = 0

    def __add__(self, other):
        return Score(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def f1(self):
        return 2 * self.found / (2 * self.found + self.false + self.missed)


def score(beats_s, truth_s, tolerance_s=TOLERANCE_S):
    """Pair the beats one to one, in order."""
    found = next_beat = 0
    for true_s in truth_s:
        while next_beat < len(beats_s) and beats_s[next_beat] < true_s - tolerance_s:
            next_beat += 1
        if next_beat < len(beats_s) and beats_s[next_beat] <= true_s + tolerance_s:
            found += 1
            next_beat += 1
    return Score(found, len(beats_s) - found, len(truth_s) - found)


def first_channel(record):
    signals, fields = wfdb.rdsamp(str(record), channels=[0])
    return Ecg(signals[:, 0], fields["fs"])


def score_record(record, beats_s, until_s=np.inf):
    """Against the cardiologists' labels, with episodes of ventricular flutter left out."""
    labels = wfdb.rdann(str(record), "atr")
    symbols, times_s = np.array(labels.symbol), labels.sample / labels.fs
    flutter_edges_s = times_s[np.isin(symbols, ["[", "]"])]

    def scored(times_s):
        return times_s[(flutter_edges_s.searchsorted(times_s) % 2 == 0) & (times_s < until_s)]

    return score(scored(beats_s), scored(times_s[np.isin(symbols, BEAT_SYMBOLS)]))


def mitdb_records(data):
    return sorted(header.with_suffix("") for header in (data / "mitdb").glob("*.hea"))


def bidmc_rates_bpm(data, recording=lambda ecg: ecg):
    """For each whole minute, our breathing rate (NaN if withheld) and the annotators' mean."""
    pairs = []
    for path in sorted((data / "bidmc").glob("*.npz")):
        with np.load(path) as file:
            epochs = list(recording_epochs(recording(Ecg(file["ecg"], float(file["ecg_fs"])))))
            annotators = file["breaths1_s"], file["breaths2_s"]
        for epoch in epochs:
            minutes = [breaths_s[breaths_s // 60 == epoch.index] for breaths_s in annotators]
            rates = [60 / np.diff(breaths_s).mean() for breaths_s in minutes if len(breaths_s) > 2]
            if rates and epoch.duration_s > 58:
                pairs.append((epoch.breathing_rate_bpm or np.nan, np.mean(rates)))
    return np.array(pairs).T
