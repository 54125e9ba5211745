from dataclasses import replace

import numpy as np
import pytest

from bedside_models.inputs import INPUTS, input_rows
from bedside_models.inputs.history import History
from bedside_proto.epoch import State
from tests.epochs import epoch
from tests.models.graphs import spec

MODEL = spec("context", ("a",), before=20, after=5, schema=1)


def night(minutes=40):
    return [epoch(i, features={"a": i, "b": 2}, heart_rate_bpm=50 + i) for i in range(minutes)]


def row_of(epochs, judged, model=MODEL):
    rows = input_rows(model, History(epochs), judged)
    return None if rows is None else rows[0]


def test_a_row_holds_the_minute_its_neighbours_and_what_is_usual():
    epochs = night()
    features = [27, 24, 30, 25, 29, 17, 27 / 17, np.mean((np.arange(5, 31) - 17) ** 2) ** 0.5 / 17]
    rates = [*np.arange(70, 81) / 67, 67, 1 / 67]
    assert row_of(epochs, epochs[25]) == pytest.approx(features + rates)


def test_a_name_with_a_slash_is_a_quotient_and_one_over_zero_is_unknown():
    epochs, model = night(), spec("context", ("a/b", "b/a", "a/c"), before=20, after=5)
    assert row_of(epochs, epochs[10], model)[:2] == pytest.approx([6, 1 / 6])
    assert np.isnan(row_of(epochs, epochs[10], model)[2::3][:8]).all()
    assert not np.isinf(row_of(epochs, epochs[0], model)).any()


@pytest.mark.parametrize(("before", "after"), [(20, 5), (0, 2), (3, 3)])
def test_nothing_outside_the_context_changes_the_row(before, after):
    epochs, model = night(), spec("context", ("a", "b"), before=before, after=after)
    row = row_of(epochs, epochs[25], model)
    np.testing.assert_array_equal(row, row_of(epochs[25 - before : 26 + after], epochs[25], model))
    assert (row.shape, row.dtype) == (INPUTS["context"].row_shape(model), np.float32)


def test_the_context_crosses_runs():
    whole = night()
    cut = [replace(one, run=f"run-{one.index // 8}", index=one.index % 8) for one in whole]
    np.testing.assert_array_equal(row_of(cut, cut[25]), row_of(whole, whole[25]))


def test_a_lost_minute_leaves_a_gap_and_moves_nothing():
    epochs = night()
    row = row_of(epochs[:24] + epochs[25:], epochs[25])
    np.testing.assert_array_equal(row[:3], [27, np.nan, 30])
    assert np.isnan(row).sum() == 2  # its features and its heart rate


def test_a_bad_minute_or_one_without_features_of_the_schema_is_not_scored():
    epochs = night()
    assert row_of(epochs, replace(epochs[25], state=State.NOISY)) is None
    assert row_of(epochs, epochs[38]) is None
    assert row_of(epochs, epochs[25], spec("context", before=20, after=5, schema=9)) is None
