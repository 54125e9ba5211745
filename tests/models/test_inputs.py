from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bedside_models.inputs import INPUTS, Needs, input_rows, missing_input, needs
from bedside_models.inputs.history import History
from bedside_models.inputs.rhythm import rhythm_series
from bedside_proto.epoch import Sensor, State
from tests import epochs as made_up
from tests.cloud import EVENING
from tests.models.graphs import spec

RHYTHM = spec("rhythm", (), before=3, after=2)
WAVEFORM = spec("waveform", ())
HHT = spec(features=("hht_femax",))
SECONDS = np.arange(6000) / 100


def epoch(index=0, **fields):
    return made_up.epoch(index, **({"beats_s": np.arange(0.5, 60)} | fields))


def rows_of(model, epochs, index):
    return input_rows(model, History(epochs.values()), epochs[index])


def test_the_series_is_the_log_interval_at_its_own_time():
    beats_s = np.concatenate([np.arange(0, 30, 1.0), np.arange(30, 61, 0.8)])
    logs, trusted = rhythm_series(beats_s, 1)
    assert np.exp(logs[:58]) == pytest.approx(1.0)
    assert np.exp(logs[62:]) == pytest.approx(0.8)
    assert trusted.all()


def test_a_missed_or_an_extra_beat_is_bridged_and_marked():
    beats_s = np.sort(np.append(np.delete(np.arange(61.0), 20), 40.5))
    logs, trusted = rhythm_series(beats_s, 1)
    assert not logs.any()
    assert (np.flatnonzero(trusted == 0) / 2).tolist() == [19, 19.5, 20, 20.5, 40, 40.5]


@given(st.lists(st.floats(0, 120), max_size=200, unique=True))
def test_any_beats_give_a_finite_series(times_s):
    assert np.isfinite(rhythm_series(np.sort(times_s), 2)).all()


@pytest.mark.parametrize("model", [RHYTHM, WAVEFORM, spec(after=2)], ids=lambda s: s.input.kind)
def test_nothing_outside_the_context_changes_the_rows(model):
    random = np.random.default_rng(0)
    night = {
        index: epoch(
            index,
            beats_s=np.arange(0.5, 60) + random.normal(0, 0.02, 60),
            features={"a": random.random()},
            waveform=random.random(6000, np.float32),
        )
        for index in range(20)
    }
    context = range(10 - model.context_before_min, 11 + model.context_after_min)
    rows = rows_of(model, night, 10)
    np.testing.assert_array_equal(rows, rows_of(model, {i: night[i] for i in context}, 10))
    assert rows.shape[1:] == INPUTS[model.input.kind].row_shape(model)
    assert rows.dtype == np.float32


def steady(*indices, **fields):
    return {index: epoch(index, **fields) for index in indices}


def test_a_nights_first_minute_is_scored_with_what_came_before_masked():
    trusted = rows_of(RHYTHM, steady(0, 1, 2), 0)[0, 1]
    assert trusted.reshape(6, -1).mean(axis=1) == pytest.approx([0, 0, 0, 1, 1, 1], abs=0.02)


def test_a_minute_with_too_little_around_it_is_not_scored():
    assert rows_of(RHYTHM, steady(0, 1), 0) is None
    assert rows_of(RHYTHM, steady(0, 1) | steady(2, state=State.NOISY), 0) is None


def test_a_bad_minute_is_not_scored_and_its_beats_are_not_context():
    night = steady(0, 2, 3, 4) | steady(1, state=State.MOVEMENT)
    assert rows_of(RHYTHM, night, 1) is None
    assert (rows_of(RHYTHM, night, 2) == rows_of(RHYTHM, steady(0, 2, 3, 4), 2)).all()


def test_a_minute_with_a_few_beats_is_not_scored():
    assert rows_of(RHYTHM, steady(1, 2) | steady(0, beats_s=np.arange(10.0)), 0) is None


def test_a_window_is_filled_from_whichever_runs_cover_it():
    whole = steady(*range(6))
    cut = {i: replace(whole[i], run=f"run-{i // 2}", index=i % 2) for i in whole}
    np.testing.assert_array_equal(rows_of(RHYTHM, cut, 3), rows_of(RHYTHM, whole, 3))


def test_another_runs_minutes_lie_where_its_clock_puts_them():
    later = epoch(run="later", run_start=EVENING + timedelta(seconds=190), features={"a": 7})
    night = steady(0, 1, 2) | {3: later}
    trusted = rows_of(RHYTHM, night, 1)[0, 1]
    assert trusted[-120:].tolist() == [0] * 21 + [1] * 98 + [0]
    assert rows_of(spec(after=2), night, 1)[0, 0] == 7


def test_a_few_seconds_lost_between_runs_are_bridged():
    later = epoch(run="later", run_start=EVENING + timedelta(seconds=184))
    logs, trusted = rows_of(RHYTHM, steady(0, 1, 2) | {3: later}, 1)[0]
    assert trusted[-140:-2].all()
    assert logs[-140:-2] == pytest.approx(0, abs=1e-6)


def test_a_run_that_recorded_the_same_time_changes_nothing():
    night = steady(*range(6))
    twin = {i + 6: epoch(i, run="twin", run_start=EVENING + timedelta(seconds=20.3)) for i in night}
    np.testing.assert_array_equal(rows_of(RHYTHM, night | twin, 3), rows_of(RHYTHM, night, 3))


def test_features_come_from_the_epoch_that_ends_the_window():
    night = {0: epoch(0, features={"a": 1}), 2: epoch(2, features={"a": 3})}
    np.testing.assert_array_equal(rows_of(spec(after=2), night, 0), [[3, np.nan]])
    assert rows_of(spec(after=2), night, 2) is None
    assert rows_of(spec(after=2, schema=9), night, 0) is None


def test_the_waveform_loses_its_drift_and_its_unit():
    wave = np.sin(2 * np.pi * 5 * SECONDS)
    recorded = np.float32(300 * wave + 900 * np.sin(2 * np.pi * 0.05 * SECONDS))
    rows = rows_of(WAVEFORM, {0: epoch(waveform=recorded)}, 0)
    assert rows[:, 500:-500] == pytest.approx(wave.reshape(2, -1)[:, 500:-500] * 2**0.5, abs=0.05)


def test_a_half_minute_with_a_long_drop_out_is_left_out():
    recorded = np.float32(np.where(SECONDS % 50 < 5, np.nan, np.sin(30 * SECONDS)))
    assert rows_of(WAVEFORM, {0: epoch(waveform=recorded)}, 0) is None
    recorded[:450] = 0
    assert len(rows_of(WAVEFORM, {0: epoch(waveform=recorded)}, 0)) == 1


def test_the_whole_minute_is_one_row_and_needs_both_halves():
    model, recorded = spec("minute-waveform", ()), np.float32(np.sin(30 * SECONDS))
    night = {0: epoch(waveform=recorded)}
    np.testing.assert_array_equal(rows_of(model, night, 0), [rows_of(WAVEFORM, night, 0).ravel()])
    assert needs(model).waveform
    recorded[:500] = np.nan
    assert rows_of(model, {0: epoch(waveform=recorded)}, 0) is None


@pytest.mark.parametrize(
    ("model", "sensor", "words"),
    [
        (WAVEFORM, Sensor.RR, "waveform, which only an ECG"),
        (WAVEFORM, Sensor.ECG, "opted in"),
        (HHT, Sensor.BCG, "Hilbert-Huang features, which only an ECG"),
        (HHT, Sensor.ECG, "settings"),
        (spec("breaths"), Sensor.ECG, "piezo"),
        (spec(schema=9), Sensor.ECG, "schema 9, not 1"),
    ],
)
def test_what_a_run_lacks_is_named(model, sensor, words):
    assert words in missing_input(model, epoch(sensor=sensor))


def test_one_bad_minute_does_not_condemn_its_run():
    assert missing_input(HHT, epoch(state=State.NOISY)) is None
    assert missing_input(HHT, replace(epoch(), duration_s=20, last=True)) is None
    assert missing_input(HHT, epoch(features={"hht_femax": 1})) is None


def test_a_model_asks_only_for_what_it_reads():
    assert [needs(model) for model in (RHYTHM, WAVEFORM, HHT, spec())] == [
        Needs(waveform=False, hilbert_huang=False, hrv=False),
        Needs(waveform=True, hilbert_huang=False, hrv=False),
        Needs(waveform=False, hilbert_huang=True, hrv=False),
        Needs(waveform=False, hilbert_huang=False, hrv=True),
    ]
