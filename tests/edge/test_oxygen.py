from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bedside_edge.oxygen import OxygenPipeline, push_recording
from bedside_edge.pipeline import BeatsPipeline, PipelineOptions, recording_epochs
from bedside_edge.recording import Beats, Spo2
from bedside_proto.epoch import Sensor, State, at_wire_precision, to_message

START = datetime(2026, 1, 1, 22, tzinfo=UTC)
RUN = {"run": "offline", "start": START}
PLAIN = PipelineOptions(hrv=False)
GONE = np.nan


def cleaned(samples, rate_hz=1):
    epochs = recording_epochs(Spo2(samples, rate_hz))
    return np.concatenate(
        [np.full(int(e.duration_s), GONE) if e.spo2 is None else e.spo2 for e in epochs]
    )


def beside(beats_s, spo2, offset_s=0):
    pipeline = OxygenPipeline(Sensor.RR, **RUN)
    pipeline.push_epochs(recording_epochs(Beats(beats_s), options=PLAIN, **RUN))
    return list(push_recording(pipeline, Spo2(spo2, 1), offset_s))


@pytest.mark.parametrize("rate_hz", [0.1, 0.25, 0.5, 1, 3, 50])
def test_any_rate_gives_a_value_a_second(rate_hz):
    seconds = np.repeat([97.0, 94, 91, 95, 96, 97, 98], 20)
    samples = seconds[(np.arange(round(140 * rate_hz)) / rate_hz).astype(int)]
    assert cleaned(samples, rate_hz).tolist() == seconds.tolist()


@pytest.mark.parametrize(
    "artefact",
    [[0] * 40, [127] * 9, [255], [np.inf, -1], [88] * 4, [62] * 25, [80, 71, 0, 0, 66, 74]],
)
def test_a_probe_that_is_off_or_slips_gives_no_reading(artefact):
    found = cleaned([96] * 55 + artefact + [96] * 55)
    np.testing.assert_equal(found, [96] * 55 + [GONE] * len(artefact) + [96] * 55)


@pytest.mark.parametrize("event", [np.repeat([90, 82, 74, 66], 8), [85] * 12, [78] * 90])
def test_a_deep_desaturation_in_steps_is_kept(event):
    samples = [96] * 50 + list(event) + [96] * 50
    assert cleaned(samples).tolist() == samples


def test_a_reading_stands_for_ten_seconds_at_most():
    pipeline = OxygenPipeline(**RUN)
    [epoch] = pipeline.push([0, 30], [95, 96]) + pipeline.flush()
    np.testing.assert_equal(epoch.spo2, [95] * 10 + [GONE] * 20 + [96])


def test_an_oximeter_alone_gives_good_minutes_while_it_is_worn():
    epochs = list(recording_epochs(Spo2([96] * 80 + [0] * 100 + [95.55] * 10, 1)))
    assert [e.state for e in epochs] == [State.OK, State.NO_SIGNAL, State.NO_SIGNAL, State.OK]
    assert [(e.duration_s, e.last) for e in epochs] == [(60, False)] * 3 + [(10, True)]
    np.testing.assert_equal(epochs[3].spo2, at_wire_precision(epochs[3]).spo2)


@pytest.mark.parametrize(("beats_min", "oxygen_min"), [(1.5, 4), (4, 1.5)])
def test_the_run_lasts_as_long_as_the_longer_stream(beats_min, oxygen_min):
    epochs = beside(np.arange(0.5, 60 * beats_min), [96] * int(60 * oxygen_min))
    assert [at_wire_precision(e).last for e in epochs] == [False, False, False, True]
    assert sum(len(e.beats_s) for e in epochs) == 60 * beats_min
    assert sum(len(e.spo2) for e in epochs if e.spo2 is not None) == 60 * oxygen_min


@pytest.mark.parametrize(("offset_s", "first"), [(-20, [92] * 20), (20, [GONE] * 20)])
def test_oxygen_may_begin_before_the_beats_or_after(offset_s, first):
    epochs = beside(np.arange(0.5, 60), [95] * 20 + [92] * 40, offset_s)
    np.testing.assert_equal(epochs[0].spo2[:20], first)


@settings(max_examples=30, deadline=None)
@given(st.integers(0, 1000), st.lists(st.integers(1, 399), unique=True, max_size=60).map(sorted))
def test_chunks_of_any_size_give_the_same_epochs(seed, cuts):
    rng = np.random.default_rng(seed)
    spo2 = np.repeat(rng.choice([0, 60, 78, 90, 96, 97], 400), rng.integers(1, 35, 400))[:400]
    beats_s = np.r_[0.5:100, 290.5:400]
    heart, pipeline = BeatsPipeline(options=PLAIN, **RUN), OxygenPipeline(Sensor.RR, **RUN)
    epochs = []
    for times_s in np.split(np.arange(400), cuts):
        epochs += pipeline.push(times_s, spo2[times_s])
        epochs += pipeline.push_epochs(heart.push(beats_s[np.isin(beats_s // 1, times_s)]))
        epochs += pipeline.push_epochs(heart.skip_to(times_s[-1]))
    epochs += pipeline.push_epochs(heart.flush()) + pipeline.flush()
    assert list(map(to_message, epochs)) == list(map(to_message, beside(beats_s, spo2)))


def test_minutes_keep_coming_while_the_strap_is_away():
    heart, pipeline = BeatsPipeline(**RUN), OxygenPipeline(Sensor.RR, **RUN)
    pipeline.push_epochs(heart.push(np.arange(0.5, 60)) + heart.skip_to(125))
    epochs = pipeline.push(np.arange(125), [96] * 125)
    assert [(e.state, len(e.spo2)) for e in epochs] == [(State.OK, 60), (State.NO_SIGNAL, 60)]
