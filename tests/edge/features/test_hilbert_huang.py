import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import argrelextrema, sawtooth

from bedside_edge.features import emd
from bedside_edge.features.hilbert_huang import (
    HHT_FEATURES,
    denoised,
    hilbert_huang_features,
    marginal_spectrum,
)
from bedside_edge.features.ica import independent_components
from tests.edge.signal.ecg.traces import beat_times, trace

TIMES_S = np.arange(3000) / 100
FAST, SLOW = np.sin(2 * np.pi * 9 * TIMES_S), 2 * np.sin(2 * np.pi * 1.1 * TIMES_S)
MINUTE = trace(beat_times(60), 60, 100).astype(np.float32)


def test_the_first_mode_matches_sifting_with_scipy_splines():
    signal = np.random.default_rng(0).normal(size=1000)
    mode, places = signal.copy(), np.arange(1000)
    for _ in range(emd.SIFTS):
        knots = [argrelextrema(mode, side)[0] for side in (np.greater, np.less)]
        mode = mode - sum(CubicSpline(k, mode[k])(places) for k in knots) / 2
    assert emd.empirical_modes(signal, 3)[0, 200:-200] == pytest.approx(mode[200:-200], abs=1e-6)


def test_two_tones_come_apart():
    modes = emd.empirical_modes(FAST + SLOW, 4)
    assert np.abs(modes[:2] - [FAST, SLOW])[:, 300:-300].max() < 0.1


def test_ensemble_modes_sum_to_the_signal_and_follow_their_seed():
    first, again, other = (
        emd.ensemble_modes(FAST + SLOW, modes=6, trials=4, seed=seed) for seed in (1, 1, 2)
    )
    assert first.sum(axis=0) == pytest.approx(FAST + SLOW, abs=1e-9)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_decomposition_runs_where_nothing_can_be_cached():
    # With only this locator, numba finds no cache folder, as on a read-only system.
    environment = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    code = (
        "import numpy, bedside_edge.features.emd as emd;"
        "print(emd.empirical_modes(numpy.ones(9), 1).sum(), emd.empirical_modes.stats.cache_path)"
    )
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output.split() == ["9.0", "None"]


def test_ica_recovers_mixed_sources():
    random = np.random.default_rng(0)
    truth = np.array([FAST, sawtooth(7 * TIMES_S), random.laplace(size=3000)])
    mixtures = random.normal(size=(3, 3)) @ truth
    sources, mixing = independent_components(mixtures)
    assert np.abs(np.corrcoef(truth, sources)[:3, 3:]).max(axis=1).min() > 0.99
    assert mixing @ sources == pytest.approx(mixtures - mixtures.mean(axis=1, keepdims=True))


def test_a_tone_has_its_amplitude_at_its_frequency():
    spectrum = marginal_spectrum(SLOW[None])
    assert (spectrum.argmax(), spectrum.max()) == (11, pytest.approx(2))


def test_denoising_removes_the_baseline_and_keeps_the_beats():
    clean = MINUTE[:3000].astype(float)
    wandering = clean + 0.5 * np.sin(2 * np.pi * 0.1 * TIMES_S)
    assert np.corrcoef(wandering, clean)[0, 1] < 0.5
    assert np.corrcoef(denoised(wandering), clean)[0, 1] > 0.9


def test_the_slow_mode_follows_the_heart_in_any_unit():
    features = hilbert_huang_features(MINUTE)
    assert tuple(features) == HHT_FEATURES
    assert features["hht_mode_hz"] == pytest.approx(1 / 0.85, abs=0.15)
    assert hilbert_huang_features(1024 * MINUTE) == pytest.approx(features)


def test_a_half_with_a_gap_is_left_out():
    broken = MINUTE.copy()
    broken[4000] = np.nan
    assert hilbert_huang_features(broken) == hilbert_huang_features(MINUTE[:3000])
    assert hilbert_huang_features(np.zeros(6000, np.float32)) == {}
