import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from bedside_services.report.peaks import prominent_peaks


@pytest.mark.parametrize("length", [1, 2, 3, 40, 600])
def test_peaks_and_their_prominences_are_scipys(length):
    for seed in range(40):
        curve = gaussian_filter1d(np.random.default_rng(seed).normal(60, 12, length), 3)
        curve = curve.repeat(1 + seed % 3)  # flat tops
        places, found = find_peaks(curve, distance=20, prominence=4)
        assert prominent_peaks(curve, 20, 4) == dict(zip(places, found["prominences"], strict=True))
