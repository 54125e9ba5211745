import numpy as np
import pytest

from bedside_models.training.networks.augment import CELLS, Crop, blend, random_crop, spoil


def test_labels_stay_on_their_beats_however_a_crop_is_stretched():
    random = np.random.default_rng(0)
    labels = random.integers(2, size=40)
    beats_s = np.concatenate(
        [
            60 * minute + np.arange(0, 60, 1.5 if label else 0.5)
            for minute, label in enumerate(labels)
        ]
    )
    crops = [random_crop(beats_s, labels, 20, random) for _ in range(100)]
    logs, trusted = np.hstack([c.series.reshape(2, 20 * CELLS, -1).sum(axis=2) for c in crops])
    slow = logs > -0.15 * trusted
    given = np.concatenate([crop.labels for crop in crops])
    assert (given >= 0).mean() == pytest.approx(0.35, abs=0.05)
    assert (slow == given)[given >= 0].mean() > 0.99


def test_spoiling_loses_adds_and_moves_beats_but_often_leaves_them():
    random, beats_s = np.random.default_rng(0), np.arange(600.0)
    spoilt = [spoil(beats_s, 600, random) for _ in range(200)]
    assert {np.sign(len(times_s) - 600) for times_s in spoilt} == {-1, 0, 1}
    assert all((np.diff(times_s) > 0).all() for times_s in spoilt)
    assert 55 < sum(np.array_equal(times_s, beats_s) for times_s in spoilt) < 100


def test_blending_never_carries_apnea_into_a_crop_that_is_labelled_normal():
    random, steps = np.random.default_rng(0), np.arange(1200)
    cycles = [10, 150]  # of apnea, and of calm breathing
    apneic, calm = (
        Crop(np.array([np.sin(2 * np.pi * count * steps / 1200), steps**0]), np.full(30, label))
        for count, label in zip(cycles, [1, 0], strict=True)
    )
    blended = np.array([[c.series[0] for c in blend([apneic, calm], random)] for _ in range(50)])
    sizes = np.abs(np.fft.rfft(blended))[..., cycles] / 600
    assert sizes[:, 1, 0].max() < 1e-4
    assert sizes[:, 0, 0].min() > 0.7
    assert 0.4 < (sizes[:, 0, 1] > 1e-4).mean() < 0.8
