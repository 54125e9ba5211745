"""Many minutes share each array, and each must come out as if it were alone."""

from dataclasses import asdict
from itertools import product

import numpy as np
import pytest

from bedside_edge.signal.ecg import wavelets
from bedside_edge.signal.ecg.filters import correlate, phases, stretches
from bedside_edge.signal.ecg.front_end import EcgFrontEnd
from bedside_edge.signal.ecg.peak_selection import likeliest_beats
from bedside_edge.signal.ecg.rows import Rows
from tests.edge.signal.ecg.traces import beat_times, trace


def read(samples, rate_hz, chunk):
    front_end = EcgFrontEnd(rate_hz)
    chunks = (samples[first : first + chunk] for first in range(0, len(samples), chunk))
    readings = [reading for part in chunks for reading in front_end.push(part)]
    return [asdict(reading) for reading in readings + front_end.flush()]


@pytest.mark.parametrize("rate_hz", [100, 250, 512.3])
def test_no_minute_is_changed_by_the_others_in_its_batch(rate_hz):
    rng = np.random.default_rng(0)
    minute = trace(beat_times(60), 60, rate_hz)
    kinds = [
        lambda: minute,
        lambda: minute + rng.normal(0, 0.15, len(minute)),
        lambda: minute + 0.8 * (rng.random(len(minute)) < 1 / rate_hz),
        lambda: np.where(np.arange(len(minute)) < 3 * rate_hz, minute, 0),
        lambda: minute * np.nan,
        lambda: minute * 1e30,
        lambda: rng.normal(0, 1, len(minute)),
    ]
    samples = np.concatenate([kinds[i]() for i in rng.integers(len(kinds), size=100)])
    together = read(samples, rate_hz, len(samples))
    assert {reading["state"] for reading in together} >= {"ok", "no_signal"}
    np.testing.assert_equal(together, read(samples, rate_hz, len(minute) // 2))


def test_the_rhythm_drops_a_false_peak_and_keeps_a_faint_beat_in_each_row():
    beats_s = np.arange(1.0, 21)
    times_s = np.sort(np.append(beats_s, [0.55, 7.4, 20.45]))
    true = np.isin(times_s, beats_s)
    evidence = np.where(true, 2.0, 0.1)
    evidence[times_s == 14] = -0.1
    rows = Rows(np.array([0, len(times_s), len(times_s), 2 * len(times_s)]))
    times_s, evidence = np.tile(times_s, 2), np.tile(evidence, 2)
    weights = np.full(len(times_s), 0.9, np.float32)
    chosen = likeliest_beats(rows, times_s, evidence, weights, evidence > 1)
    assert times_s[chosen].tolist() == 2 * beats_s.tolist()


def test_marks_that_span_two_rows_count_for_neither():
    rows = Rows(np.array([0, 4, 4, 5, 8]))
    assert rows.count(np.ones(8, bool)).tolist() == [4, 0, 1, 3]
    assert rows.count(np.ones(6, bool), span=3).tolist() == [2, 0, 0, 1]


def test_the_quick_filters_give_what_numpys_own_do():
    signal = np.random.default_rng(0).normal(size=40).astype(np.float32)
    np.testing.assert_equal(phases(signal), (signal[::2], signal[1::2]))
    starts = np.array([0, 7, 35])
    np.testing.assert_equal(stretches(signal, starts, 5), signal[starts + np.arange(5)[:, None]])
    for taps in np.float32([1, 3, 3, 1]), np.float32([1, -2, 5, -2, 1]):
        correlate(signal, taps, out := np.empty(len(signal) - len(taps) + 1, np.float32))
        np.testing.assert_allclose(out, np.correlate(signal, taps), atol=1e-5)


@pytest.mark.parametrize(("width", "pairs"), wavelets._SORTING_NETWORKS.items())
def test_a_sorting_network_sorts_every_row_of_bits_and_so_everything(width, pairs):
    for bits in map(list, product((0, 1), repeat=width)):
        for i, j in pairs:
            bits[i], bits[j] = sorted((bits[i], bits[j]))
        assert bits == sorted(bits)
