import subprocess
import sys
import tracemalloc
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bedside_edge.features.hilbert_huang import HHT_FEATURES
from bedside_edge.features.hrv import HRV_FEATURES
from bedside_edge.pipeline import (
    BeatsPipeline,
    Pipeline,
    PipelineOptions,
    detect_beats,
    recording_epochs,
)
from bedside_edge.recording import Bcg, Beats, Ecg
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.epoch import Sensor, State, to_message
from bedside_proto.errors import InputError
from tests.edge.signal.ecg.traces import beat_times, trace

START = datetime(2026, 1, 1, 23, tzinfo=UTC)
WAVEFORM = PipelineOptions(waveform=True)


def wire(epochs):
    return [to_message(epoch).SerializeToString(deterministic=True) for epoch in epochs]


def streamed(recording, size, options):
    pipeline = Pipeline(recording.sensor, recording.rate_hz, run="r", start=START, options=options)
    chunks = (recording.samples[i : i + size] for i in range(0, len(recording.samples), size))
    return [epoch for chunk in chunks for epoch in pipeline.push(chunk)] + pipeline.flush()


def rough_night(kind, rate_hz, minutes):
    scenario = Scenario(
        sensor=kind.sensor, rate_hz=rate_hz, minutes=minutes, ahi=30, movements=[Span(110, 25)]
    )
    samples = np.concatenate(list(simulate(scenario).chunks()))
    samples[20_000:21_500] = np.nan
    return kind(samples, rate_hz)


@pytest.mark.parametrize(("kind", "rate_hz"), [(Ecg, 250), (Ecg, 130.02), (Bcg, 100)])
def test_chunk_size_changes_nothing(kind, rate_hz):
    night = rough_night(kind, rate_hz, 18.05)
    offline = wire(recording_epochs(night, run="r", start=START, options=WAVEFORM))
    assert len(offline) == 19
    for size in 37, 15_000, 70_001:
        assert wire(streamed(night, size, WAVEFORM)) == offline


def test_one_sample_at_a_time_changes_nothing():
    ecg, options = Ecg(trace(beat_times(70), 70, 100), 100), PipelineOptions(hilbert_huang=True)
    assert wire(streamed(ecg, 1, options)) == wire(streamed(ecg, 7000, options))


@pytest.mark.parametrize("size", [1, 7, 500])
def test_beats_give_the_same_epochs_however_they_are_chunked(size):
    times_s = np.concatenate([beat_times(300), [420], 420.5 + beat_times(175), [600]])
    pipeline = BeatsPipeline(run="r", start=START)
    live = [e for i in range(0, len(times_s), size) for e in pipeline.push(times_s[i : i + size])]
    offline = recording_epochs(Beats(times_s), run="r", start=START)
    assert wire(live + pipeline.flush()) == wire(offline)


def test_leaving_out_the_hrv_features_changes_nothing_else():
    beats = Beats(beat_times(300))
    full = list(recording_epochs(beats))
    assert full[-1].features
    bare = recording_epochs(beats, options=PipelineOptions(hrv=False))
    assert wire(bare) == wire(replace(epoch, features={}) for epoch in full)


def test_detect_beats_gives_the_beats_of_the_epochs():
    night = rough_night(Ecg, 250, 5)
    in_epochs = np.concatenate([e.beats_s + 60 * e.index for e in recording_epochs(night)])
    assert detect_beats(night) == pytest.approx(in_epochs, abs=1e-4)


@pytest.mark.parametrize(
    ("seconds", "durations_s"),
    [(0.004, [0.004]), (60, [60]), (62, [60, 2]), (120, [60, 60]), (130, [60, 60, 10])],
)
def test_only_the_last_epoch_is_marked_and_may_be_short(seconds, durations_s):
    epochs = streamed(Ecg(trace(beat_times(seconds), seconds), 250), 1000, WAVEFORM)
    assert [e.duration_s for e in epochs] == durations_s
    assert [e.last for e in epochs] == [False] * (len(epochs) - 1) + [True]
    assert [e.start for e in epochs] == [START + timedelta(minutes=e.index) for e in epochs]


def test_a_run_without_samples_has_no_epochs():
    assert Pipeline(Sensor.ECG, 250, run="r", start=START).flush() == []


def test_ten_seconds_give_a_heart_rate():
    (epoch,) = recording_epochs(Ecg(trace(beat_times(10), 10), 250))
    assert epoch.heart_rate_bpm == pytest.approx(60 / 0.85, abs=1)


def test_features_cover_the_five_minutes_that_end_with_the_epoch():
    epochs = list(recording_epochs(Beats([*np.arange(0, 300, 0.9), *np.arange(300.6, 660, 1.0)])))
    assert [bool(e.features) for e in epochs[:3]] == [False, False, True]
    assert [round(epochs[i].features["rr"]) for i in (4, 5, 8, 9)] == [900, 918, 978, 1000]


@pytest.mark.parametrize("times_s", [[0], [5, 6], [59.99999, 120], np.arange(0, 90, 0.01)])
def test_odd_beat_times_give_unscored_epochs(times_s):
    epochs = list(recording_epochs(Beats(times_s)))
    assert epochs[-1].last
    assert State.OK not in {epoch.state for epoch in epochs}


def test_raw_signal_and_costly_features_are_there_only_when_asked_for():
    ecg = Ecg(trace(beat_times(60), 60), 250)
    (plain,) = recording_epochs(ecg)
    (costly,) = recording_epochs(ecg, options=PipelineOptions(hilbert_huang=True))
    assert plain.waveform is costly.waveform is None
    assert (set(plain.features), set(costly.features)) == (set(), set(HHT_FEATURES))


@pytest.mark.parametrize("rate_hz", [100, 130.02, 250, 1000])
def test_the_waveform_is_the_minute_at_100_hz_without_mains(rate_hz):
    def signal(times_s):
        return np.sin(2 * np.pi * 1.3 * times_s) + np.sin(2 * np.pi * 21 * times_s)

    times_s = np.arange(round(180 * rate_hz)) / rate_hz
    mains = np.sin(2 * np.pi * 50 * times_s + 1) + np.sin(2 * np.pi * 60 * times_s)
    samples = np.where((times_s > 150) & (times_s < 160), np.nan, 1e6 + signal(times_s) + mains)
    _, whole, broken = recording_epochs(Ecg(samples, rate_hz), options=WAVEFORM)
    assert np.ptp(whole.waveform - signal(np.arange(6000, 12000) / 100)) < 0.02
    assert np.isnan(broken.waveform).sum() == pytest.approx(1000, abs=2)


def test_an_epoch_with_every_feature_stays_under_a_kilobyte():
    night = rough_night(Ecg, 250, 8)
    epoch = list(recording_epochs(night, options=PipelineOptions(hilbert_huang=True)))[-1]
    assert set(epoch.features) == {*HRV_FEATURES, *HHT_FEATURES}
    assert to_message(epoch).ByteSize() < 1000


def test_memory_does_not_grow_with_the_run():
    pipeline, minute = Pipeline(Sensor.ECG, 250, run="r", start=START), trace(beat_times(60), 60)
    tracemalloc.start()
    try:
        held = []
        for _ in range(2):
            for _ in range(60):
                pipeline.push(minute)
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 30_000


def test_an_ecg_gateway_loads_neither_numba_nor_scipy():
    code = (
        "import sys, numpy; from bedside_edge.pipeline import Ecg, recording_epochs;"
        "list(recording_epochs(Ecg(numpy.ones(999), 250)));"
        "print({'numba', 'scipy'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("sensor", "rate_hz", "cause"), [(Sensor.RR, 250, "ECG or BCG"), (Sensor.ECG, 50, "100-1000")]
)
def test_a_stream_that_cannot_be_read_is_refused(sensor, rate_hz, cause):
    with pytest.raises(InputError, match=cause):
        Pipeline(sensor, rate_hz, run="r", start=START)


@settings(max_examples=60)
@given(
    rate_hz=st.floats(95, 1050),
    seconds=st.floats(0.02, 70),
    faults=st.lists(st.tuples(st.floats(0, 1), st.integers(1, 5000), st.floats()), max_size=6),
)
def test_any_values_give_valid_epochs(rate_hz, seconds, faults):
    samples = trace(beat_times(seconds), seconds, rate_hz)
    for place, length, value in faults:
        samples[int(place * len(samples)) :][:length] = value
    epochs = list(recording_epochs(Ecg(samples, rate_hz), options=WAVEFORM))
    assert sum(e.duration_s for e in epochs) == pytest.approx(len(samples) / rate_hz, abs=0.002)
