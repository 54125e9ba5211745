"""The gateway's small stand-ins give what the libraries' functions give."""

import numpy as np
import pytest
from scipy.fft import next_fast_len

from bedside_edge.signal.mat.window import fast_length
from bedside_edge.signal.order import median, medians, quantiles


@pytest.mark.parametrize("count", [1, 2, 3, 10, 101])
def test_medians_and_quantiles_are_numpys(count):
    rows, shares = np.random.default_rng(count).normal(size=(3, count)), (0, 0.25, 0.35, 0.75, 1)
    assert median(rows[0]) == np.median(rows[0])
    np.testing.assert_array_equal(medians(rows), np.median(rows, axis=1))
    assert quantiles(rows[0], *shares) == pytest.approx(np.quantile(rows[0], shares), abs=1e-15)


def test_fast_lengths_are_scipys():
    for least in (*range(1, 300), *range(300, 100_000, 97)):
        assert fast_length(least) == next_fast_len(least, real=True)
