import numpy as np
import pytest

from bedside_models.night.oxygen import stayed_low
from tests.oximetry import by_pobm, dipping, figures, real_spo2


@pytest.mark.parametrize(
    ("depth", "odis"), [(2, (0, 0)), (3, (30, 0)), (4, (30, 30)), (9, (30, 30))]
)
def test_a_dip_counts_from_its_full_depth_as_in_pobm(depth, odis):
    samples = dipping(1, every_s=120, depth=depth).round()
    found = figures(samples)
    assert (found.odi3, found.odi4) == odis
    assert list(vars(found).values())[:5] == pytest.approx(by_pobm(samples))


@pytest.mark.parametrize("record", ["C10", "D13", "D22", "ND4"])
def test_real_nights_agree_with_pobm(record, data):
    """pobm passes over a dip that begins with a large step, as this oximeter's often do."""
    samples = real_spo2(data, record).samples
    found, (mean, lowest, below_90_min, odi3, odi4) = figures(samples), by_pobm(samples)
    assert (found.mean, found.lowest) == (pytest.approx(mean, abs=0.05), lowest)
    assert found.below_90_min == pytest.approx(below_90_min, rel=0.02)
    assert (found.odi3, found.odi4) == pytest.approx((odi3, odi4), rel=0.3, abs=1.5)


def test_time_without_a_reading_counts_in_no_figure():
    samples = dipping(1, every_s=120, depth=8).round()
    off = np.concatenate([samples[:1800], [0] * 600, [127] * 600, [np.nan] * 600, samples[1800:]])
    assert figures(off) == figures(samples)


def test_a_reading_every_four_seconds_gives_the_same_dips():
    found = figures(dipping(1, every_s=60).round()[::4], 0.25)
    assert (found.odi3, found.odi4, found.lowest, found.recorded_min) == (60, 60, 90, 60)
    assert found.below_90_min == 0


@pytest.mark.parametrize(
    "samples",
    [
        np.tile([96] * 100 + [93] * 6, 30),
        np.interp(np.arange(3600) % 1200, (0, 900, 1200), (97, 91, 97)).round(),
        (96 + np.random.default_rng(0).normal(0, 0.6, 3600)).round(),
        np.tile([97] * 60 + [0] * 60 + [92] * 60 + [0] * 60, 15),
    ],
    ids=["brief", "drift", "flicker", "across a gap"],
)
def test_what_is_no_desaturation_is_not_counted(samples):
    assert figures(samples).odi3 == 0


def test_under_a_minute_of_readings_gives_no_figures():
    assert figures([96] * 59 + [0] * 600) is None


def test_low_oxygen_is_told_of_from_a_tenth_of_the_time_or_half_an_hour():
    cases = [(29, 480), (30, 480), (11, 120), (13, 120), (4, 10)]
    assert [stayed_low(*case) for case in cases] == [False, True, False, True, False]
