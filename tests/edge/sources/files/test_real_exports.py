import numpy as np
import pytest

from bedside_edge.recording import Beats, Ecg
from bedside_edge.sources.files import read_recording
from bedside_edge.sources.files.beats.intervals import look_like_intervals
from bedside_proto.errors import InputError


@pytest.mark.parametrize(
    ("name", "rate_hz", "duration_s", "start"),
    [
        ("exports/polar-h10-ecg.csv", 130.16, 600, "2024-05-05T14:50:00+00:00"),
        ("exports/arduino-ecg.csv", 256.3, 10.6, None),
        ("textile/01_03_klud.csv", 497.85, 61.8, "2024-03-26T15:31:23"),
        ("textile/02_03_klud.csv", 498.6, 61.5, "2024-03-26T16:08:09"),
        ("exports/polar-ppi.txt", None, 509.4, "2022-04-25T11:39:40"),
        ("exports/polar.hrm", None, 2403, "2008-01-25T08:57:29"),
        ("exports/rr-ms.txt", None, 963.4, None),
        ("exports/rr-overnight.csv", None, 31_001.7, "2024-01-21T00:42:03"),
        ("apnea-ecg/a01_beats.txt", None, 29_564.5, None),
    ],
)
def test_an_export_is_read_without_options(data, name, rate_hz, duration_s, start):
    recording = read_recording(data / name)
    assert type(recording) is (Ecg if rate_hz else Beats)
    assert recording.duration_s == pytest.approx(duration_s, abs=0.1 if rate_hz else 1)
    assert (recording.start and recording.start.isoformat(timespec="seconds")) == start
    if rate_hz:
        assert recording.rate_hz == pytest.approx(rate_hz, rel=0.001)
        assert np.isfinite(recording.samples).all()


def test_a_heart_rate_alone_is_refused(data):
    with pytest.raises(InputError, match="can't be scored"):
        read_recording(data / "exports/polar-hr-only.txt")


def test_no_real_ecg_in_raw_counts_passes_for_intervals(data):
    records = sorted((data / "mitdb").glob("*.hea"))
    assert records
    for path in records:
        assert not look_like_intervals(read_recording(path).samples[:100_000] * 200 + 1024), path
