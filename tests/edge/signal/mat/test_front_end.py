import tracemalloc
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import iirpeak, lfilter, square

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Bcg
from bedside_edge.signal.mat.front_end import BcgFrontEnd
from bedside_edge.sources.simulator import Span
from bedside_proto.epoch import State, to_message
from tests.edge.signal.mat.mats import mat_night, read

TIMES_S = np.arange(0, 180, 1 / 50)
NOISE = np.random.default_rng(0).normal(size=len(TIMES_S))
NO_HEART = {
    "flat": np.full(len(TIMES_S), 512.0),
    "missing": np.full(len(TIMES_S), np.nan),
    "drift": TIMES_S,
    "white noise": NOISE,
    "brown noise": NOISE.cumsum(),
    "a ringing bed frame": lfilter(*iirpeak(3, 15, fs=50), NOISE),
    "aliased hum": np.sin(2 * np.pi * 60 * TIMES_S) + 0.1 * NOISE,
    "a tone at a pulse's rate": np.sin(7.5 * TIMES_S) + 0.1 * NOISE,
    "a calibration wave": square(6.1 * TIMES_S) + 0.3 * NOISE,
    "an air pump's slow swell": 30 * np.sin(1.5 * TIMES_S) + NOISE,
}


@pytest.mark.parametrize("name", NO_HEART)
def test_what_is_no_heartbeat_gives_no_beats_rate_or_frames(name):
    readings = read(NO_HEART[name])
    assert [reading.state for reading in readings] == [State.NO_SIGNAL] * 3
    for reading in readings:
        assert len(reading.beats_s) == len(reading.breaths.starts_s) == 0
        assert reading.breathing_rate_bpm is None


def test_minutes_tell_rest_from_movement_and_an_empty_bed():
    night = mat_night(minutes=9, movements=[Span(130, 40)], exits=[Span(290, 135)], mains_hz=60)
    states = [reading.state for reading in read(night.recording().samples)]
    assert states[:4] == [State.OK, State.OK, State.MOVEMENT, State.OK]
    assert states[5:7] == [State.NO_SIGNAL] * 2
    assert states[8] == State.OK


def test_a_sleeper_drowned_in_noise_is_noisy_and_not_absent():
    samples = mat_night(noise=0.1).recording().samples
    lively = np.std(np.diff(samples))
    samples[120 * 50 :] = 1.8 * lively * NOISE[: 120 * 50]
    assert read(samples)[-1].state == State.NOISY


@pytest.mark.parametrize("size", [7, 1000, 3263])
def test_chunking_changes_nothing(size):
    samples = mat_night(rate_hz=50.2, holds=[Span(50, 25)], turns_s=[150]).recording().samples
    samples[6000:6100] = np.nan
    front_end, readings = BcgFrontEnd(50.2), []
    for first in range(0, len(samples), size):
        readings += front_end.push(samples[first : first + size])
    readings += front_end.flush()
    np.testing.assert_equal([*map(asdict, readings)], [*map(asdict, read(samples, 50.2))])


def test_a_reading_comes_five_seconds_after_its_minute():
    samples, front_end = mat_night().recording().samples, BcgFrontEnd(50)
    assert front_end.push(samples[: 65 * 50 - 1]) == []
    assert len(front_end.push(samples[65 * 50 - 1 : 65 * 50])) == 1


@pytest.mark.parametrize(("count", "minutes"), [(0, 0), (1, 1), (3000, 1), (3001, 2), (3250, 2)])
def test_each_minute_that_holds_a_sample_is_read_and_the_last_on_flush(count, minutes):
    front_end = BcgFrontEnd(50)
    early, late = front_end.push(mat_night().recording().samples[:count]), front_end.flush()
    assert len(early) + len(late) == minutes
    assert bool(late) == bool(minutes)


def test_memory_does_not_grow_with_the_night():
    front_end, held = BcgFrontEnd(50), []
    tracemalloc.start()
    for chunk in mat_night(minutes=30).chunks():
        front_end.push(chunk)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[14] < 100_000  # those minutes' samples take 360,000 bytes


@pytest.mark.parametrize("speed", [1, 1.15, 1.3, 1.6])
def test_an_epoch_stays_under_a_kilobyte_however_fast_the_breathing(speed):
    samples = mat_night(seed=1, minutes=12, rate_hz=100).recording().samples
    epochs = list(recording_epochs(Bcg(samples, 100 * speed), run="r" * 32))
    assert min(len(epoch.breaths.starts_s) for epoch in epochs[1:-1]) >= 10
    assert max(to_message(epoch).ByteSize() for epoch in epochs) < 1000


@settings(max_examples=60)
@given(
    st.sampled_from([47.5, 50, 77.7]),
    st.integers(1, 9000),
    st.lists(
        st.tuples(st.integers(0, 9000), st.integers(1, 3000), st.floats(), st.booleans()),
        max_size=5,
    ),
)
def test_any_damage_still_gives_valid_epochs(rate_hz, count, faults):
    samples = mat_night(minutes=3, holds=[Span(50, 25)]).recording().samples[:count]
    for first, length, value, scales in faults:
        part = samples[first : first + length]
        with np.errstate(all="ignore"):
            part[:] = part * value if scales else value
    epochs = list(recording_epochs(Bcg(samples, rate_hz)))
    assert len(epochs) == (count - 1) / rate_hz // 60 + 1
    for epoch in epochs:
        ends_s = epoch.breaths.starts_s + epoch.breaths.lengths_s
        assert np.all((ends_s > 0) & (ends_s < epoch.duration_s + 0.002))
