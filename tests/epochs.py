"""Made-up epochs, for tests that need no signal behind them."""

from datetime import timedelta

import numpy as np

from bedside_proto.epoch import Epoch, Sensor, State, at_wire_precision
from tests.cloud import EVENING

# They sway with the breath: a clock's beats would be taken for a pacemaker's, and not scored.
_BEATS_S = np.arange(0.5, 60) + 0.05 * np.sin(np.arange(60) * np.pi / 3)


def epoch(index=0, *, run="run-1", run_start=EVENING, **fields):
    defaults = {
        "start": run_start + timedelta(minutes=index),
        "sensor": Sensor.ECG,
        "state": State.OK,
        "beats_s": _BEATS_S,
        "heart_rate_bpm": 60.0,
    }
    return at_wire_precision(Epoch(run=run, index=index, **(defaults | fields)))
