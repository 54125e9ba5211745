import numpy as np
import pytest
import wfdb

from bedside_edge.pipeline import detect_beats
from bedside_edge.recording import Ecg
from tests.edge.signal.ecg.references import (
    CHANGES,
    Score,
    first_channel,
    mitdb_records,
    score,
    score_record,
)
from tests.edge.signal.ecg.traces import beat_times, trace

BEATS_S = beat_times(200)
SAMPLES = trace(BEATS_S, 200)
TIMES_S = np.arange(len(SAMPLES)) / 250


def test_mit_bih_beats_reach_their_f1(data):
    scores = [score_record(r, detect_beats(first_channel(r))) for r in mitdb_records(data)]
    assert sum(scores, Score()).f1 >= 0.995


def test_beats_in_electrode_motion_reach_their_f1(data):
    record = data / "nstdb/118e06"
    assert score_record(record, detect_beats(first_channel(record))).f1 >= 0.93


def test_wide_paced_beats_are_not_taken_for_a_calibration_wave(data):
    record = data / "mitdb/102"
    beats_s = detect_beats(Ecg(wfdb.rdsamp(str(record))[0][:, 1], 360))
    assert score_record(record, beats_s).f1 > 0.98


@pytest.mark.parametrize("rate_hz", [96, 100, 130.02, 219, 250, 256, 360, 512.844, 1000])
def test_beats_are_timed_to_a_millisecond_at_any_rate(rate_hz):
    beats_s = detect_beats(Ecg(trace(BEATS_S, 200, rate_hz, noise=0.003), rate_hz))
    assert len(beats_s) == len(BEATS_S)
    assert np.abs(beats_s - BEATS_S).max() < 0.003
    assert (beats_s - BEATS_S).std() < 0.001


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("record", ["mitdb/106", "apnea-ecg-excerpts/a01_m060_20min"])
def test_a_changed_real_lead_gives_the_same_beats(data, record, change):
    ecg = first_channel(data / record)
    changed = Ecg(*CHANGES[change](ecg.samples, ecg.rate_hz))
    assert score(detect_beats(changed), detect_beats(ecg)).f1 >= 0.995


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_lead_gives_the_same_beats(change):
    beats_s = beat_times(600)
    changed = Ecg(*CHANGES[change](trace(beats_s, 600), 250))
    assert score(detect_beats(changed), beats_s).f1 >= 0.995


@pytest.mark.parametrize("end_s", [58, 61, 90.7])
@pytest.mark.parametrize(
    ("length_s", "fill"),
    [(100, 0), (40, np.nan), (40, np.inf), (0.3, 50), (20, 50 * np.sin(TIMES_S**2))],
    ids=["flat start", "NaN", "infinity", "jolt", "long shaking"],
)
def test_beats_return_within_five_seconds(end_s, length_s, fill):
    spoilt = np.where((end_s - length_s < TIMES_S) & (end_s > TIMES_S), fill, SAMPLES)
    beats_s = detect_beats(Ecg(spoilt, 250))
    result = score(beats_s[beats_s > end_s + 5], BEATS_S[end_s + 5 < BEATS_S])
    assert (result.false, result.missed) == (0, 0)


def test_scattered_lost_samples_lose_no_beats():
    lost = np.random.default_rng(1).random(len(SAMPLES)) < 0.05
    assert score(detect_beats(Ecg(np.where(lost, np.nan, SAMPLES + 500), 250)), BEATS_S).f1 == 1


@pytest.mark.parametrize("t_height", [1, 3, -1.5])
def test_tall_t_waves_are_not_beats(t_height):
    beats_s = detect_beats(Ecg(trace(BEATS_S, 200, t_height=t_height), 250))
    assert score(beats_s, BEATS_S).f1 == 1


@pytest.mark.parametrize("rate_bpm", [30, 45, 120, 180])
def test_slow_and_fast_hearts_are_followed(rate_bpm):
    truth_s = beat_times(130, 60 / rate_bpm)
    assert score(detect_beats(Ecg(trace(truth_s, 130), 250)), truth_s).f1 == 1


def test_small_beats_between_giant_ones_are_found():
    sizes = np.resize([1, 4], len(BEATS_S))
    assert score(detect_beats(Ecg(trace(BEATS_S, 200, sizes=sizes), 250)), BEATS_S).f1 > 0.99


def test_pauses_stay_empty():
    truth_s = np.cumsum(np.random.default_rng(2).choice([0.7, 0.7, 0.7, 1.8, 2.8, 5], 150))
    samples = trace(truth_s, truth_s[-1] + 1, noise=0.02)
    assert score(detect_beats(Ecg(samples, 250)), truth_s).f1 > 0.98


@pytest.mark.parametrize("rate_hz", [250, 130.02])
@pytest.mark.parametrize("shift_s", np.linspace(-0.001, 0.001, 11))
def test_a_beat_on_the_border_of_two_minutes_is_found_once(rate_hz, shift_s):
    truth_s = np.arange(1, 190.0) + shift_s
    assert score(detect_beats(Ecg(trace(truth_s, 190.5, rate_hz), rate_hz)), truth_s).f1 == 1
