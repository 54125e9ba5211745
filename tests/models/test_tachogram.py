from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_bundle
from bedside_models.inputs.history import History
from bedside_models.inputs.tachogram import tachogram
from bedside_models.verdict import judge, judge_all
from bedside_proto.epoch import State


def test_the_series_is_the_log_interval_and_nothing_where_a_beat_is_in_doubt():
    logs, trusted = tachogram(np.delete(np.arange(0, 60.1, 0.8), 25), 1)
    assert (np.flatnonzero(trusted == 0) / 2).tolist() == [19, 19.5, 20, 20.5]
    assert logs == pytest.approx(np.log(0.8) * trusted)


@given(st.lists(st.sampled_from([0.2, 0.3, 0.7, 0.8, 1.0, 1.6, 2.2, 7, 40]), max_size=300))
def test_beats_over_fifteen_seconds_away_change_nothing(intervals_s):
    beats_s = np.cumsum(intervals_s).round(4) + 0.01
    near_s = beats_s[(beats_s > 45) & (beats_s < 135)]
    np.testing.assert_array_equal(*(tachogram(s, 3)[:, 120:240] for s in (beats_s, near_s)))


@pytest.mark.parametrize("name", ["rhythm-net", "sleep-net"])
def test_one_pass_over_a_night_gives_what_each_minutes_window_does(name):
    beats_s = simulate(Scenario(minutes=270, ahi=25, seed=4)).beats_s
    heard = (beats_s % 700 > 25) & ((beats_s < 3000) | (beats_s > 4300))
    epochs = [
        replace(epoch, state=State.MOVEMENT) if epoch.index % 37 == 5 else epoch
        for epoch in recording_epochs(Beats(beats_s[heard]))
    ]
    bundle, history, calls = load_bundle(name), History(epochs), []

    def predict(rows):
        calls.append(len(rows))
        return bundle.predict(rows)

    whole = [verdict.probability for verdict in judge_all(bundle.spec, predict, epochs)]
    live = judge(bundle.spec, bundle.predict, [(history, epoch) for epoch in epochs])
    assert calls == [1, 1]
    assert 200 < sum(p is not None for p in whole) < 250
    assert whole == pytest.approx([verdict.probability for verdict in live], abs=1e-5)
