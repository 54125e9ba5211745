import numpy as np
import pytest

from bedside_edge.features.breath_frames import pulse_features, similarity
from bedside_edge.sources.simulator import Span
from tests.edge.signal.mat.mats import frames_of, mat_night, read

RESTING = 0.15


def test_similarity_is_the_share_of_a_usual_breath_wherever_it_lies_in_the_frame():
    usual = np.array([-1.0, 2.0, -1.0])
    assert similarity(usual + 7, usual) == pytest.approx(1)
    assert similarity(np.array([0, 0, -0.4, 0.8, -0.4]), usual) == pytest.approx(0.4)
    assert similarity(np.full(5, 3.0), usual) == 0


def test_a_frames_pulse_counts_the_intervals_that_end_in_it_and_none_over_a_gap():
    beats_s = np.array([0.0, 0.9, 1.7, 2.7, 3.9, 9.0, 9.5])
    assert pulse_features(beats_s, 1, 9.2) == pytest.approx((60, 200))
    assert np.isnan(pulse_features(beats_s, 4, 9.6)).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_breathing_rate_is_within_half_a_breath(seed):
    night = mat_night(seed=seed)
    ends_s, periods_s = night.breaths_s[1:], np.diff(night.breaths_s)
    for minute, reading in enumerate(read(night.recording().samples)):
        true_bpm = 60 / periods_s[ends_s // 60 == minute].mean()
        assert reading.breathing_rate_bpm == pytest.approx(true_bpm, abs=0.5)


@pytest.mark.parametrize(("seed", "start_s"), list(enumerate([70, 100, 113, 117, 119, 121])))
def test_frames_touch_and_go_on_through_a_hold_from_its_start_to_its_end(seed, start_s):
    readings = read(mat_night(seed=seed, holds=[Span(start_s, 40)]).recording().samples)
    starts_s, ends_s, depths = frames_of(readings)
    np.testing.assert_allclose(starts_s[1:], ends_s[:-1])
    assert (ends_s - starts_s).max() < 9
    resting = np.flatnonzero(depths < RESTING)
    assert np.all(np.diff(resting) == 1)
    assert starts_s[resting[0]] == pytest.approx(start_s, abs=3)
    assert ends_s[resting[-1]] == pytest.approx(start_s + 40, abs=3)


def test_polarity_and_unit_leave_the_frames_alone():
    samples = mat_night(holds=[Span(70, 20)]).recording().samples
    changed = frames_of(read(5 - samples / 1000))
    np.testing.assert_allclose(changed, frames_of(read(samples)), atol=1e-5)


def test_no_frame_covers_movement_or_an_empty_bed():
    night = mat_night(minutes=7, movements=[Span(70, 20)], exits=[Span(190, 100)])
    starts_s, ends_s, depths = frames_of(read(night.recording().samples))
    for span in (*night.movements, *night.exits):
        assert not np.any((ends_s > span.start_s + 0.5) & (starts_s < span.end_s - 0.5))
    assert ends_s[-1] > 400
    assert depths.min() > RESTING


@pytest.mark.parametrize("seed", range(4))
def test_a_mat_that_falls_quiet_without_movement_shows_no_rest(seed):
    samples = mat_night(seed=seed).recording().samples
    cut = (100 + 13 * seed) * 50
    samples[cut:] = samples[cut] + np.random.default_rng(seed).normal(0, 15, len(samples) - cut)
    starts_s, ends_s, depths = frames_of(read(samples))
    assert ends_s[-1] < cut / 50 + 5
    assert (ends_s - starts_s)[depths < RESTING].sum() < 5


def test_faint_breathing_after_a_turn_is_learned_anew_and_is_no_rest():
    samples = mat_night(minutes=5, movements=[Span(100, 8)]).recording().samples
    samples[108 * 50 :] *= 0.1
    _, ends_s, depths = frames_of(read(samples))
    assert ends_s[-1] > 280
    assert depths.min() > RESTING


def test_a_rest_is_followed_for_three_minutes_and_is_then_unknown():
    _, ends_s, _ = frames_of(read(mat_night(minutes=8, holds=[Span(70, 400)]).recording().samples))
    assert 70 + 180 <= ends_s[-1] <= 70 + 250
