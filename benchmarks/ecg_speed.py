"""CPU time for a whole night of ECG at 250 Hz (Apnea-ECG a02), beside the peers.

Each pair runs in turns, and the fastest turn of each counts. Imports are not timed.
Usage, from the repository's root: BEDSIDE_DATA=... python -m benchmarks.ecg_speed
Peers: pip install sleepecg neurokit2 EMD-signal
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import neurokit2
import numpy as np
from PyEMD import EEMD
from scipy.signal import resample_poly
from sleepecg import detect_heartbeats

import bedside
from bedside_edge.features import emd, hilbert_huang
from tests.edge.signal.ecg.references import first_channel

RATE_HZ = 250
# VmHWM starts anew with each program, where ru_maxrss would carry this process's peak over.
PEAK_MEMORY = (
    "import sys, numpy, bedside; bedside.analyze(bedside.Ecg(numpy.load(sys.argv[1]), 250));"
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


def race(work, ours, peer_name, peer, turns):
    def cpu_s(function):
        before = time.process_time()
        function()
        return time.process_time() - before

    ours()
    ours_s, peer_s = np.min([(cpu_s(ours), cpu_s(peer)) for _ in range(turns)], axis=0)
    print(f"{work}: {ours_s:.3f} s; {peer_name} {peer_s:.3f} s; {peer_s / ours_s:.1f} times")


def neurokit_night(samples):
    peaks = neurokit2.ecg_peaks(neurokit2.ecg_clean(samples, RATE_HZ), RATE_HZ)[1]["ECG_R_Peaks"]
    minute = 60 * RATE_HZ
    for end in range(5 * minute, len(samples), minute):
        window = peaks[slice(*peaks.searchsorted((end - 5 * minute, end)))]
        with warnings.catch_warnings(action="ignore"):
            neurokit2.hrv_time(window, RATE_HZ)
            neurokit2.hrv_frequency(window, RATE_HZ)


def race_ensembles(segment):
    trials, modes = hilbert_huang.TRIALS, hilbert_huang.MODES
    width = emd.NOISE_SHARE * segment.std() / np.ptp(segment)  # PyEMD scales noise by the range
    peer = EEMD(trials=trials, noise_width=width, parallel=False, FIXE=emd.SIFTS)
    race(
        "Ensemble EMD of 30 s",
        lambda: emd.ensemble_modes(segment, modes=modes, trials=trials, seed=0),
        "PyEMD",
        lambda: peer.eemd(segment, max_imf=modes),
        turns=3,
    )


def print_peak_memory(samples):
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "night.npy"), samples)
        kilobytes = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, path]))
    print(f"Samples to verdicts, peak memory: {kilobytes / 1024:.0f} MB")


def main():
    original = first_channel(Path(os.environ["BEDSIDE_DATA"], "apnea-ecg/a02")).samples
    night = bedside.Ecg(resample_poly(original, RATE_HZ, 100), RATE_HZ)
    race(
        "Beat detection",
        lambda: bedside.detect_beats(night),
        "SleepECG",
        lambda: detect_heartbeats(night.samples, RATE_HZ),
        turns=21,
    )
    race(
        "Samples to verdicts",
        lambda: bedside.analyze(night),
        "NeuroKit2",
        lambda: neurokit_night(night.samples),
        turns=2,
    )
    print_peak_memory(night.samples)
    race_ensembles(original[60_000 : 60_000 + hilbert_huang.SEGMENT])


if __name__ == "__main__":
    main()
