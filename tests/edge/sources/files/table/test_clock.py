"""Whatever the stamps do, a sample lands at its true time."""

import numpy as np
import pytest

from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import table

TRUE_S = np.arange(120 * 130) / 130.16
JITTER_S = np.random.default_rng(0).exponential(0.02, len(TRUE_S))
STAMPS = {
    "exact": (TRUE_S, 0.01),
    "milliseconds": (TRUE_S.round(3), 0.01),
    "jittered": (TRUE_S + JITTER_S, 0.03),
    "packets": (TRUE_S[np.arange(len(TRUE_S)) // 73 * 73], 0.6),
    "whole seconds": (np.floor(TRUE_S + 0.6), 0.2),
    "stalled, then caught up": (np.where(abs(TRUE_S - 100) < 2, 102, TRUE_S), 0.1),
}


def read_times(read, stamps_s, true_s):
    """Each sample's value is its true time, so the error of its place can be read off."""
    recording = read(table("time [s],ecg", stamps_s.round(6), true_s.round(6)))
    errors_s = recording.samples - np.arange(len(recording.samples)) / recording.rate_hz
    return recording, np.nanmax(abs(errors_s))


@pytest.mark.parametrize("kind", STAMPS)
def test_jitter_alone_makes_no_gap(read, kind):
    recording, error_s = read_times(read, STAMPS[kind][0], TRUE_S)
    np.testing.assert_array_equal(recording.samples, TRUE_S.round(6))
    assert error_s < STAMPS[kind][1]


@pytest.mark.parametrize("kind", STAMPS)
def test_lost_rows_become_missing_samples(read, kind, caplog):
    kept = (abs(TRUE_S - 30) > 1.7) & (abs(TRUE_S - 65) > 12.2)
    recording, error_s = read_times(read, STAMPS[kind][0][kept], TRUE_S[kept])
    assert np.isfinite(recording.samples).sum() == kept.sum()
    assert error_s < STAMPS[kind][1]
    assert "gap(s)" in caplog.text


def test_frequent_small_losses_do_not_bend_the_rate(read):
    kept = np.arange(len(TRUE_S)) % 100 < 90
    recording, error_s = read_times(read, TRUE_S[kept], TRUE_S[kept])
    assert recording.rate_hz == pytest.approx(130.16)
    assert error_s < 0.001


def test_a_clock_that_jumps_back_keeps_the_order_of_the_rows(read, caplog):
    recording, error_s = read_times(read, TRUE_S - 50 * (TRUE_S > 60), TRUE_S)
    assert (len(recording.samples), error_s < 0.01) == (len(TRUE_S), True)
    assert "jumps back 1 time(s), by up to 50 s" in caplog.text


@pytest.mark.parametrize("row", [0, 7000, -1])
def test_one_corrupt_stamp_changes_nothing(read, row):
    stamps_s = TRUE_S + 500_000
    stamps_s[row] = 17
    recording, error_s = read_times(read, stamps_s, TRUE_S)
    assert (len(recording.samples), error_s < 0.01) == (len(TRUE_S), True)


def test_a_rate_that_changes_is_stretched_to_the_stamps(read, caplog):
    true_s = np.append(0, np.cumsum(np.repeat([1 / 130, 1 / 120], 40_000)))
    assert read_times(read, true_s, true_s)[1] < 0.5
    assert "unsteady rate" in caplog.text


def test_newest_first_is_refused(read):
    with pytest.raises(InputError, match="oldest row first"):
        read_times(read, TRUE_S[::-1], TRUE_S)
