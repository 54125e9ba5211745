"""Each half of the minute's ECG, high-passed and z-scored as in Hannachi et al."""

import numpy as np

from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array
from bedside_proto.epoch import WAVEFORM_RATE_HZ, Epoch, Sensor, State

SEGMENT_SAMPLES = 30 * WAVEFORM_RATE_HZ

_HIGH_PASS_HZ = 0.5
_HIGH_PASS_ORDER = 4
_LEAST_KNOWN_SHARE = 0.9  # shorter drop-outs are bridged


def waveform_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    from scipy.signal import butter, sosfiltfilt  # slow to load, and only this kind needs it

    if epoch.waveform is None or epoch.sensor != Sensor.ECG or epoch.state != State.OK:
        return None
    high_pass = butter(
        _HIGH_PASS_ORDER, _HIGH_PASS_HZ, "highpass", fs=WAVEFORM_RATE_HZ, output="sos"
    )
    whole = len(epoch.waveform) // SEGMENT_SAMPLES * SEGMENT_SAMPLES
    rows = []
    for segment in epoch.waveform[:whole].reshape(-1, SEGMENT_SAMPLES):
        known = np.flatnonzero(np.isfinite(segment))
        if len(known) >= _LEAST_KNOWN_SHARE * SEGMENT_SAMPLES and np.ptp(segment[known]) > 0:
            bridged = np.interp(np.arange(SEGMENT_SAMPLES), known, segment[known])
            filtered = sosfiltfilt(high_pass, bridged)
            rows.append((filtered - filtered.mean()) / filtered.std())
    return np.array(rows, np.float32) if rows else None


def minute_waveform_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    """Both halves as one row, since half a minute holds less than one cycle of apnea."""
    halves = waveform_rows(spec, history, epoch)
    return halves.reshape(1, -1) if halves is not None and len(halves) == 2 else None
