"""Files shaped like public reports and devices' exports, against their known readings."""

import json
import re
from datetime import datetime

import numpy as np
import pytest

from bedside_edge.pipeline import detect_beats
from bedside_edge.recording import Beats
from bedside_edge.sources.files import read_recording
from bedside_proto.errors import InputError

CAUSES = {
    "heartrate-oa-commas.csv": "commas are both its separator and its decimal mark",
    "ecg-as-rr.txt": "look like a waveform, not intervals",
    "edf-unknown-only.edf": "no ECG channel",
    "withings.csv": "samples of a recording in one cell",
}
# This one may be read or refused.
PACKETS = {"signal": "ecg", "duration_s": 64, "median_heart_rate_bpm": 70, "start": None}
OPTIONS = {"--signal": "signal", "--rate": "rate_hz"}


def test_each_is_read_right_or_refused_with_its_true_cause(data):
    cases = json.loads((data / "misread/expected.json").read_text())
    assert len(cases) == 41
    for name, case in cases.items():
        path = data / "misread" / name
        options = {
            OPTIONS[flag]: value for flag, value in re.findall(r"(\S+) (\S+)", case["flags"])
        }
        if name in CAUSES:
            with pytest.raises(InputError, match=CAUSES[name]):
                read_recording(path, **options)
            continue
        right = PACKETS if name == "movesense-packets.csv" else case["right"]
        recording = read_recording(path, **options)
        assert type(recording).__name__.lower() == right["signal"], name
        assert recording.duration_s == pytest.approx(right["duration_s"], abs=1), name
        beats_s = recording.times_s if type(recording) is Beats else detect_beats(recording)
        if heart_bpm := right["median_heart_rate_bpm"]:
            assert 60 / np.median(np.diff(beats_s)) == pytest.approx(heart_bpm, abs=0.3), name
        if right["start"]:
            off = recording.start.replace(tzinfo=None) - datetime.fromisoformat(right["start"])
            assert abs(off.total_seconds()) < 1, name
