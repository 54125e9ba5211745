import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import freqz, welch

from bedside_edge.features import dfa, spectra
from bedside_edge.features.hrv import FAHRUZI_FEATURES, HRV_FEATURES, hrv_features
from bedside_edge.features.spread import spread_features, tinn_ms
from bedside_edge.signal.beats.intervals import normal_intervals

RANDOM_MS = np.random.default_rng(0).normal(800, 30, 600)
BIN_MS = 1000 / 128


def beats_of(lengths_ms):
    return np.cumsum([0, *lengths_ms]) / 1000


def swaying(*waves):
    """Five minutes of beats whose intervals are 800 ms plus sine waves of (Hz, ms)."""
    beats_s = [0.0]
    while beats_s[-1] < 300:
        sway_ms = sum(ms * np.sin(2 * np.pi * hz * beats_s[-1]) for hz, ms in waves)
        beats_s.append(beats_s[-1] + (800 + sway_ms) / 1000)
    return np.array(beats_s)


def test_spread_matches_a_worked_case():
    # Deviations from 800: 0, -50, 0, 60, -10. Steps: -50, 50, 60, -70, with a mean of -2.5.
    features = spread_features(normal_intervals(beats_of([800, 750, 800, 860, 790])))
    del features["tinn"]
    assert features == pytest.approx(
        {
            "rr": 800,
            "sdnn": (6200 / 4) ** 0.5,
            "sdhr": 3.6462,  # of 75, 80, 75, 69.767 and 75.949
            "rmssd": (13500 / 4) ** 0.5,
            "sdsd": (13475 / 3) ** 0.5,
            "pnn50": 50,
            "sd1": (13475 / 6) ** 0.5,
            "sd2": (3100 - 13475 / 6) ** 0.5,
        },
        rel=1e-4,
    )


def test_tinn_is_the_base_of_a_triangular_histogram_despite_an_outlier():
    counts = [10, 20, 30, 40, 35, 30, 25, 20, 15, 10, 5]  # zero 4 bins before and 8 after the apex
    lengths_ms = np.repeat((100.5 + np.arange(11)) * BIN_MS, counts)
    assert tinn_ms(np.append(lengths_ms, 1100)) == 12 * BIN_MS


def test_welch_matches_scipy():
    _, expected = welch(RANDOM_MS[:512], fs=2, window="hamming", nperseg=256)
    assert spectra.welch_density(RANDOM_MS[:512])[1:-1] == pytest.approx(expected[1:-1])


def test_the_autoregressive_spectrum_matches_scipy():
    centred = RANDOM_MS - RANDOM_MS.mean()
    covariance = np.correlate(centred, centred, "full")[599:616] / 600
    weights = solve_toeplitz(covariance[:-1], covariance[1:])
    density = spectra.autoregressive_density(RANDOM_MS)
    _, response = freqz(1, [1, *-weights], np.linspace(0, np.pi, len(density)))
    assert density == pytest.approx((covariance[0] - weights @ covariance[1:]) * abs(response) ** 2)
    assert np.trapezoid(density, dx=1 / (len(density) - 1)) == pytest.approx(centred.var())


def test_each_band_holds_half_the_square_of_its_sine_wave():
    features = hrv_features(swaying((0.02, 40), (0.1, 30), (0.22, 20)))
    expected = {"vlf": 800, "lf": 450, "hf": 200, "lfnu": 69.2, "hfnu": 30.8, "lfhf": 2.25}
    assert {name: features[name] for name in expected} == pytest.approx(expected, rel=0.07)
    # An autoregressive model of 8 s blurs the slowest peak across its band's edges.
    powers = [features[name] for name in ("arvlf", "arlf", "arhf")]
    assert powers == pytest.approx([800, 450, 200], rel=0.3)


@pytest.mark.parametrize("rate_bpm", [8, 15, 21])
def test_tachogram_peaks_give_the_breathing_rate(rate_bpm):
    assert hrv_features(swaying((rate_bpm / 60, 30)))["edr"] == pytest.approx(rate_bpm, abs=0.5)


@pytest.mark.parametrize(("number", "sizes"), [(1, dfa.SHORT_BOXES), (2, dfa.LONG_BOXES)])
def test_dfa_matches_a_line_fitted_to_each_box(number, sizes):
    profile, fluctuations = np.cumsum(RANDOM_MS - RANDOM_MS.mean()), []
    for size in sizes:
        boxes = profile[: len(profile) // size * size].reshape(-1, size).T
        errors = np.polyfit(np.arange(size), boxes, 1, full=True)[1]
        fluctuations.append(np.sqrt(errors.sum() / boxes.size))
    (slope, _), (error,), *_ = np.polyfit(np.log10(sizes), np.log10(fluctuations), 1, full=True)
    features = dfa.dfa_features(RANDOM_MS)
    assert features[f"dfa{number}"] == pytest.approx(slope)
    assert features[f"res{number}"] == pytest.approx(error / len(sizes))


def test_dfa_tells_white_noise_from_a_random_walk():
    assert dfa.dfa_features(RANDOM_MS)["dfa2"] == pytest.approx(0.5, abs=0.15)
    assert dfa.dfa_features(np.cumsum(RANDOM_MS - 800))["dfa2"] == pytest.approx(1.5, abs=0.15)


def test_ectopic_missed_and_false_beats_and_drop_outs_are_removed():
    calm = [800] * 5
    faults = [*calm, 500, 1100, *calm, 1600, *calm, 300, 500, *calm, 10_000, *[850] * 5]
    intervals = normal_intervals(beats_of(faults))
    assert intervals.lengths_ms == pytest.approx([800] * 20 + [850] * 5)
    assert intervals.steps_ms == pytest.approx([0] * 20, abs=1e-6)


def test_the_swings_of_apnea_are_kept():
    beats_s = swaying((0.025, 250))
    assert len(normal_intervals(beats_s).lengths_ms) == len(beats_s) - 1


def test_five_minutes_give_every_feature_and_two_give_none():
    assert len(set(FAHRUZI_FEATURES)) == 17
    assert set(hrv_features(beats_of(RANDOM_MS[:375]))) == set(HRV_FEATURES)
    assert hrv_features(beats_of(RANDOM_MS[:150])) == hrv_features(np.empty(0)) == {}


def test_a_metronome_has_no_spread_and_no_ratios():
    features = hrv_features(np.arange(0, 300, 0.8))
    assert (features["sdnn"], features["edr"]) == pytest.approx((0, 0), abs=1e-6)
    assert not {"lfhf", "arlf", "dfa1"} & set(features)
