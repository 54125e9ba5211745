"""Made-up scored nights, for tests of the report and the portal."""

from datetime import UTC

import numpy as np

from bedside_models.night.minute import Minute, Timeline
from bedside_models.night.result import build_night
from bedside_models.spec import AhiCalibration, InputSpec, ModelSpec
from bedside_proto.epoch import Sensor, State
from bedside_services.rules.evaluate import night_alerts
from tests.cloud import EVENING

HOSTILE = '<b>=1+1</b> "Ana"/#+'
SPEC = ModelSpec(
    name="made-up",
    version="1",
    sha256="0" * 64,
    input=InputSpec(kind="beats"),
    context_before_min=0,
    context_after_min=0,
    threshold=0.5,
    ahi=AhiCalibration(slope=80, intercept=-4),
)
CYCLE_S = 50
SWING_BPM = 20

MINUTES = {
    ".": Minute(State.OK, 0.05, False, 60.0, 14.0),
    "A": Minute(State.OK, 0.95, True, 62.0, 12.0),
    "?": Minute(State.MOVEMENT),
    " ": Minute(State.NO_SIGNAL),
}


def beats_of(pattern):
    """A steady heart, which slows and quickens in the minutes marked A."""
    beats_s, now_s = [], 0.5
    while now_s < 60 * len(pattern):
        mark = pattern[int(now_s // 60)]
        if mark in ".A":
            beats_s.append(now_s)
        swing_bpm = SWING_BPM / 2 * np.sin(2 * np.pi * now_s / CYCLE_S) if mark == "A" else 0
        now_s += 60 / (60 + swing_bpm)
    return np.array(beats_s)


def made_up_night(pattern, *, start=EVENING, pauses=(), spec=SPEC, **fields):
    """A character a minute, as in MINUTES."""
    timeline = Timeline(start, tuple(MINUTES[mark] for mark in pattern), pauses)
    defaults = {"name": "night.edf", "sensor": Sensor.ECG, "zone": UTC}
    if "beats_s" not in fields:
        fields["beats_s"] = beats_of(pattern)
    return build_night(timeline, spec, alerts=night_alerts(timeline), **(defaults | fields))
