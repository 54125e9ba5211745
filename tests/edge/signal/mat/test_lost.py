import edfio
import numpy as np
import pytest

import bedside
from bedside_edge.signal.mat.lost import lost_samples
from bedside_edge.sources.boards.text import TextDecoder
from bedside_proto.epoch import State
from tests.edge.signal.mat.mats import mat_night, read

SAMPLES = mat_night(minutes=3).recording().samples


def marked(marker, dtype=np.int64, offset=0):
    samples = (SAMPLES + offset).astype(dtype)
    samples[250::500] = marker
    return samples


def assert_read_as_if_whole(minutes):
    assert [minute.state for minute in minutes] == [State.OK] * 3
    whole = [reading.heart_rate_bpm for reading in read(SAMPLES)]
    assert [minute.heart_rate_bpm for minute in minutes] == pytest.approx(whole, abs=0.1)


@pytest.mark.parametrize("end", ["min", "max"])
@pytest.mark.parametrize("dtype", [np.int16, np.uint16, np.int32, np.uint32, np.int64])
def test_an_integer_types_ends_are_lost_samples(dtype, end):
    limits = np.iinfo(dtype)
    samples = marked(getattr(limits, end), dtype, offset=0 if limits.min else 30000)
    assert np.flatnonzero(lost_samples(samples.astype(float))).tolist() == [*range(250, 9000, 500)]
    assert_read_as_if_whole(bedside.analyze(bedside.Bcg(samples, 50)).minutes)


def test_a_mark_is_known_beside_a_movement_that_nearly_reaches_it():
    samples = marked(32767).astype(float)
    samples[[10, 11]] = 32000, -32000
    assert np.flatnonzero(lost_samples(samples)).tolist() == [*range(250, 9000, 500)]


def test_no_sample_of_a_sleeper_is_lost():
    assert not lost_samples(SAMPLES).any()


def test_marks_in_a_text_file_are_lost_samples(tmp_path):
    np.savetxt(path := tmp_path / "mat.csv", marked(2**31 - 1), "%d")
    assert_read_as_if_whole(bedside.analyze(path, signal="bcg", rate_hz=50).minutes)


def test_marks_that_a_files_gain_has_scaled_are_lost_samples(tmp_path):
    signal = edfio.EdfSignal(marked(32767) / 32767, 50, label="BCG", physical_range=(-1, 1))
    edfio.Edf([signal]).write(path := tmp_path / "mat.edf")
    assert_read_as_if_whole(bedside.analyze(path, signal="bcg").minutes)


@pytest.mark.parametrize("marker", [2**31 - 1, -(2**23)])
def test_marks_from_a_board_are_lost_samples(marker):
    lines = b"".join(b"%d\r\n" % sample for sample in marked(marker))
    assert_read_as_if_whole(read(TextDecoder().decode(lines)))
