import numpy as np
import pytest
import pywt

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Bcg
from bedside_edge.signal.mat.front_end import detect_j_peaks
from bedside_edge.signal.mat.separation import breathing_band
from bedside_edge.sources.simulator import Span
from tests.edge.signal.mat.mats import mat_night


def found_share(found_s, true_s, within_s=0.03):
    return np.mean(np.abs(true_s[:, None] - found_s).min(axis=1) < within_s)


def test_the_breathing_band_is_the_db5_approximation_at_level_five():
    samples = np.random.default_rng(0).normal(size=2048)
    expected = pywt.mra(samples, "db5", 5, transform="swt")[0]
    np.testing.assert_allclose(breathing_band(samples)[300:-300], expected[300:-300], atol=1e-4)


@pytest.mark.parametrize(("seed", "rate_hz"), list(enumerate([50, 50.2, 64, 100, 250, 1000])))
def test_intervals_follow_apneas_swings_finer_than_a_sample_and_across_minutes(seed, rate_hz):
    night = mat_night(seed=seed, rate_hz=rate_hz, ahi=60, mains_hz=60)
    found_s = detect_j_peaks(night.recording().samples, rate_hz)
    true_s = night.beats_s[2:-2]
    offset_s = np.median([found_s[np.abs(found_s - t).argmin()] - t for t in true_s])
    found_s = found_s[(found_s > true_s[0] + offset_s - 0.2) & (found_s < true_s[-1] + 0.3)]
    assert abs(offset_s) < 0.12  # the K wave may be larger than the J
    assert len(found_s) == len(true_s)
    errors_s = np.abs(np.diff(found_s) - np.diff(true_s))
    assert errors_s.mean() < 0.004
    assert errors_s.max() < 0.025


@pytest.mark.parametrize("speed", [0.6, 1.9])
def test_a_slow_or_a_fast_pulse_is_neither_doubled_nor_halved(speed):
    night = mat_night(rate_hz=100)
    found_s = detect_j_peaks(night.recording().samples, 100 * speed)
    assert len(found_s) == pytest.approx(len(night.beats_s), rel=0.02)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-6, 0), (1e3, -4e9)])
def test_polarity_unit_and_offset_leave_the_beats_alone(gain, offset):
    samples = mat_night().recording().samples
    changed_s = detect_j_peaks(gain * samples + offset, 50)
    np.testing.assert_allclose(changed_s, detect_j_peaks(samples, 50), atol=1e-6)


@pytest.mark.parametrize("fault", [np.nan, np.inf, 0.0, 1e6, 1e300])
def test_beats_stop_in_a_fault_and_return_within_five_seconds(fault):
    samples = mat_night().recording().samples
    clean_s = detect_j_peaks(samples, 50)
    samples[85 * 50 : 100 * 50] = fault
    found_s = detect_j_peaks(samples, 50)
    assert not np.any((found_s > 85.1) & (found_s < 99.9))
    assert found_share(found_s, clean_s[(clean_s < 80) | (clean_s > 105)]) > 0.98


def test_single_lost_samples_cost_no_beat():
    samples = mat_night().recording().samples
    clean_s = detect_j_peaks(samples, 50)
    samples[::37] = np.nan
    assert found_share(detect_j_peaks(samples, 50), clean_s) > 0.99


@pytest.mark.parametrize("gain", [-0.1, 8])
def test_beats_go_on_after_a_turn_that_changes_their_size(gain):
    night = mat_night(minutes=5, movements=[Span(100, 8)])
    samples = night.recording().samples
    samples[108 * 50 :] *= gain
    later_s = night.beats_s[night.beats_s > 180]
    assert found_share(detect_j_peaks(samples, 50), later_s, within_s=0.12) > 0.98


def test_heart_rate_on_a_real_piezo_mat_is_within_two_beats(data):
    with np.load(data / "bcg/piezo.npz") as file:
        epochs = list(recording_epochs(Bcg(file["bcg"], file["fs"])))
        ends_s, intervals_s = file["ref_beats_s"][1:], np.diff(file["ref_beats_s"])
    errors = [
        epoch.heart_rate_bpm - 60 / intervals_s[(ends_s // 60 == i) & (intervals_s < 2)].mean()
        for i, epoch in enumerate(epochs[:21])
        if epoch.heart_rate_bpm
    ]
    assert len(errors) >= 0.8 * 21
    assert np.abs(errors).mean() < 2


def test_heart_rate_on_a_real_fibre_optic_mat_is_within_four_beats(data):
    with np.load(data / "bcg/fibre-optic.npz") as file:
        epochs = list(recording_epochs(Bcg(file["bcg"], file["fs"])))
        oximeter = file["ref_hr_bpm"][20 * 50 :][: 18 * 3000].reshape(18, -1).mean(axis=1)
    assert np.abs([epoch.heart_rate_bpm for epoch in epochs[:18]] - oximeter).mean() < 4
