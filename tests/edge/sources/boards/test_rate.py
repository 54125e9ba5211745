import numpy as np
import pytest

from bedside_edge.sources.boards.rate import Arrival, measure_rate


def arrivals(rate_hz, *, hold_s=0.016, lose=(0, 0), seconds=60, seed=0):
    """Reads four times a second, of a link that delivers every `hold_s`."""
    reads_s = np.cumsum(np.random.default_rng(seed).uniform(0.25, 0.26, 4 * seconds))
    taken_s = np.arange(0, seconds + 5, 1 / rate_hz)
    taken_s = taken_s[(taken_s < lose[0]) | (taken_s >= lose[1])]
    counts = np.searchsorted(np.ceil(taken_s / hold_s) * hold_s, reads_s)
    sizes = np.diff(counts, prepend=0)
    return [Arrival(np.zeros(n), at_s) for n, at_s in zip(sizes, reads_s, strict=True) if n]


@pytest.mark.parametrize("rate_hz", [50.0, 99.3, 190.4, 250.0, 1000.0])
@pytest.mark.parametrize("seed", range(3))
def test_a_minute_over_usb_gives_the_rate_to_300_parts_in_a_million(rate_hz, seed):
    assert measure_rate(arrivals(rate_hz, seed=seed)) == pytest.approx(rate_hz, rel=3e-4)


def test_a_link_that_delivers_in_bursts_still_gives_the_rate():
    assert measure_rate(arrivals(250, hold_s=0.4)) == pytest.approx(250, rel=2e-3)


@pytest.mark.parametrize("at_s", [1, 30, 56])
def test_samples_lost_in_a_stall_do_not_lower_the_rate(at_s):
    assert measure_rate(arrivals(250, lose=(at_s, at_s + 2))) == pytest.approx(250, rel=1e-3)


def test_a_few_seconds_give_a_rough_rate():
    assert measure_rate(arrivals(250, seconds=3)) == pytest.approx(250, rel=0.01)


def test_too_few_reads_give_no_rate():
    assert measure_rate([]) is None
    assert measure_rate(arrivals(250)[:3]) is None
    assert measure_rate([Arrival(np.zeros(9), 1.0)] * 50) is None
