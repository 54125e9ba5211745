import tracemalloc

import numpy as np
import pytest

from bedside_edge.recording import Bcg, Ecg
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError


def samples_of(**fields):
    return simulate(Scenario(**fields)).recording().samples


def test_a_seed_gives_the_same_night_every_time_and_another_seed_another_sleeper():
    np.testing.assert_array_equal(samples_of(minutes=2, seed=3), samples_of(minutes=2, seed=3))
    rates = [len(simulate(Scenario(minutes=10, seed=seed)).beats_s) / 10 for seed in range(10)]
    assert 45 < min(rates) < max(rates) - 10 < 80


@pytest.mark.parametrize(("sensor", "kind"), [(Sensor.ECG, Ecg), (Sensor.BCG, Bcg)])
def test_a_recording_is_whole_counts_of_the_asked_length(sensor, kind):
    recording = simulate(Scenario(sensor=sensor, minutes=2.5, rate_hz=128.2)).recording()
    assert isinstance(recording, kind)
    assert len(recording.samples) == round(150 * 128.2)
    np.testing.assert_array_equal(recording.samples, recording.samples.astype(np.int16))


def test_each_true_beat_is_an_r_peak_even_where_chunks_and_postures_meet():
    night = simulate(Scenario(minutes=5, rate_hz=500, turns_s=[130]))
    samples = night.recording().samples
    beats_s = night.beats_s[1:-1]
    places = np.rint(500 * beats_s[(beats_s < 128) | (beats_s > 140)]).astype(int)
    around = samples[places[:, None] + np.arange(-100, 101)]
    assert np.abs(around.argmax(axis=1) - 100).max() <= 2


@pytest.mark.parametrize("ahi", [0, 10, 50, 120])
def test_a_night_has_as_many_events_as_its_ahi_and_labels_to_match(ahi):
    night = simulate(Scenario(ahi=ahi))
    assert len(night.events) == 8 * ahi
    assert all(event.length_s >= 10 and event.end_s <= 480 * 60 for event in night.events)
    assert all(night.apnea[int(event.start_s // 60)] for event in night.events)
    assert 0.4 * ahi <= night.apnea.sum() / 8 <= 1.5 * ahi


def test_the_heart_slows_in_an_event_and_races_after_it():
    night = simulate(Scenario(minutes=60, ahi=30))
    ends_s = np.array([event.end_s for event in night.events])
    late, after = np.interp([ends_s - 2, ends_s + 8], night.beats_s[1:], np.diff(night.beats_s))
    assert np.median(late / after) > 1.12


def test_the_chest_rests_for_just_as_long_as_a_hold():
    night = simulate(Scenario(sensor=Sensor.BCG, minutes=3, rate_hz=50, holds=[Span(60, 30)]))
    seconds = night.recording().samples.reshape(-1, 50).mean(axis=1)
    assert np.ptp(seconds[60:90]) < 0.25 * min(np.ptp(seconds[55:60]), np.ptp(seconds[90:95]))
    assert not np.any((night.breaths_s > 60) & (night.breaths_s < 90))


def test_an_empty_bed_has_only_noise_and_hum():
    night = simulate(Scenario(minutes=3, exits=[Span(60, 60)], mains_hz=50))
    spectrum = np.abs(np.fft.rfft(night.recording().samples[65 * 250 : 115 * 250])) ** 2
    assert spectrum[50 * 50] > 0.95 * spectrum.sum()
    assert not np.any((night.beats_s > 61) & (night.beats_s < 119))


def test_chunks_take_far_less_memory_than_the_night():
    night = simulate(Scenario(minutes=120))
    tracemalloc.start()
    total = sum(chunk.nbytes for chunk in night.chunks())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < total / 5


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"sensor": Sensor.RR}, "ecg or bcg"),
        ({"rate_hz": 50}, "100-1000 Hz"),
        ({"minutes": float("nan")}, "length in minutes"),
        ({"ahi": -1}, "AHI"),
        ({"seed": -1}, "seed"),
        ({"minutes": 1, "holds": [Span(90, 10)]}, "hold starts"),
        ({"exits": [Span(90, 0)]}, "length of each exit"),
    ],
)
def test_an_impossible_scenario_is_refused_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(**fields)


def test_happenings_may_overlap_and_touch_the_ends_of_the_night():
    spans = [Span(0, 20), Span(10, 30), Span(60, 500)]
    samples = samples_of(minutes=1, ahi=120, holds=spans, exits=spans, turns_s=[0, 0, 60])
    assert len(samples) == 15_000
    assert np.isfinite(samples).all()
