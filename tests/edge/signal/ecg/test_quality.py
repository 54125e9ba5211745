import numpy as np
import pytest
from scipy.signal import butter, sawtooth, sosfilt, square

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats, Ecg
from bedside_edge.sources.files import read_recording
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.epoch import State
from tests.edge.signal.ecg.references import bidmc_rates_bpm, first_channel
from tests.edge.signal.ecg.traces import beat_times, trace

TIMES_S = np.arange(180 * 250) / 250
NOISE = np.random.default_rng(0).normal(size=len(TIMES_S))
NOT_A_HEART = {
    "flat line": np.full(len(TIMES_S), 512.0),
    "nothing but gaps": np.full(len(TIMES_S), np.nan),
    "one step": 1.0 * (TIMES_S > 70),
    "white noise": NOISE,
    "drift": NOISE.cumsum(),
    "enormous noise": NOISE * 1e300,
    "noise in the QRS band": sosfilt(butter(2, (5, 25), "bandpass", fs=250, output="sos"), NOISE),
    "a flickering bit": np.round(0.15 * NOISE),
    "50 Hz": np.sin(2 * np.pi * 50.1 * TIMES_S),
    "60 Hz": np.sin(2 * np.pi * 60 * TIMES_S) + 0.01 * NOISE,
    "sine at a heart's rate": np.round(20 * np.sin(2 * np.pi * 1.2 * TIMES_S)),
    "square wave": square(2 * np.pi * TIMES_S) + 0.02 * NOISE,
    "calibration pulses": square(2 * np.pi * TIMES_S, 0.1),
    "triangle wave": sawtooth(2 * np.pi * TIMES_S, 0.5),
}


def states(recording):
    return [epoch.state for epoch in recording_epochs(recording)]


def share_ok(recording):
    return np.mean([state == State.OK for state in states(recording)])


@pytest.mark.parametrize("name", NOT_A_HEART)
def test_no_heartbeat_is_found_in(name):
    for epoch in recording_epochs(Ecg(NOT_A_HEART[name], 250)):
        assert (epoch.state, len(epoch.beats_s), epoch.features) == (State.NO_SIGNAL, 0, {})
        assert epoch.heart_rate_bpm is epoch.breathing_rate_bpm is None


@pytest.mark.parametrize("record", ["b04", "c01", "c02", "c04", "c09", "c10"])
def test_a_real_calibration_minute_has_no_signal(data, record):
    (epoch,) = recording_epochs(first_channel(data / f"apnea-ecg-excerpts/{record}_m000_1min"))
    assert (epoch.state, epoch.heart_rate_bpm) == (State.NO_SIGNAL, None)


@pytest.mark.parametrize(("record", "most"), [("ma", 0), ("bw", 0), ("em", 0.1)])
def test_real_noise_alone_is_not_ok(data, record, most):
    assert share_ok(first_channel(data / "nstdb" / record)) <= most


def test_a_night_of_severe_apnea_is_scorable(data):
    assert share_ok(first_channel(data / "apnea-ecg/a02")) >= 0.95


@pytest.mark.parametrize("name", ["rr-overnight.csv", "polar-h10-ecg.csv"])
def test_drop_outs_and_ectopic_beats_leave_real_files_scorable(data, name):
    assert share_ok(read_recording(data / "exports" / name)) >= 0.9


def test_textile_electrodes_at_rest_are_ok(data):
    paths = sorted((data / "textile").glob("*_klud.csv"))
    assert [states(read_recording(path, signal="ecg"))[0] for path in paths] == [State.OK] * 3


def test_movement_and_an_empty_bed_are_told_apart():
    scenario = Scenario(minutes=6, ahi=40, movements=[Span(65, 45)], exits=[Span(170, 140)])
    found = states(Ecg(np.concatenate(list(simulate(scenario).chunks())), scenario.rate_hz))
    assert found[:2] == [State.OK, State.MOVEMENT]
    assert found[3:] == [State.NO_SIGNAL, State.NO_SIGNAL, State.OK]


def test_beats_that_noise_distorts_are_noisy():
    band = sosfilt(butter(2, (5, 25), "bandpass", fs=250, output="sos"), NOISE)
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.7, 1, 210))
    assert states(Ecg(trace(beats_s, 180) + 0.3 * band, 250)) == [State.NOISY] * 3


def test_a_short_gap_is_ok_and_a_long_one_is_no_signal():
    samples = trace(beat_times(180), 180)
    samples[70 * 250 : 80 * 250] = samples[130 * 250 : 170 * 250] = np.nan
    assert states(Ecg(samples, 250)) == [State.OK, State.OK, State.NO_SIGNAL]


def test_beat_times_are_judged_by_their_rhythm():
    bigeminy = np.cumsum(np.resize([0.5, 1.1], 74))
    swings = 60 + np.cumsum(0.85 + 0.25 * np.sin(np.arange(66) / 7))
    mostly_lost = 120 + np.cumsum(np.resize([0.8, 0.8, 4], 30))
    epochs = list(recording_epochs(Beats([*bigeminy, *swings, *mostly_lost, *range(240, 300)])))
    assert [e.state for e in epochs] == [State.OK, State.OK, State.NOISY, State.NO_SIGNAL, State.OK]
    assert epochs[0].heart_rate_bpm == pytest.approx(75, abs=0.5)
    assert epochs[2].heart_rate_bpm is None


@pytest.mark.parametrize("rate_bpm", [9, 14, 24])
def test_breathing_is_read_from_the_size_of_steady_beats(rate_bpm):
    beats_s = np.arange(0.5, 180, 0.8)
    sizes = 1 + 0.1 * np.sin(2 * np.pi * rate_bpm / 60 * beats_s)
    epochs = recording_epochs(Ecg(trace(beats_s, 180, sizes=sizes), 250))
    assert [e.breathing_rate_bpm for e in epochs] == pytest.approx([rate_bpm] * 3, abs=0.5)


def test_breathing_is_read_from_beat_times_alone():
    epochs = recording_epochs(Beats(beat_times(180, breaths_bpm=13)))
    assert [e.breathing_rate_bpm for e in epochs] == pytest.approx([13] * 3, abs=0.5)


def test_breathing_is_withheld_where_the_beats_vary_by_chance():
    random = np.random.default_rng(0)
    beats_s = np.cumsum(random.normal(0.8, 0.02, 3000))
    samples = trace(beats_s, 2400, sizes=random.normal(1, 0.05, 3000))
    for recording in Ecg(samples, 250), Beats(beats_s), Beats(np.arange(0, 600, 0.8)):
        given = [epoch.breathing_rate_bpm is not None for epoch in recording_epochs(recording)]
        assert np.mean(given) <= 0.1


def test_breathing_rate_on_bidmc_beats_a_constant_guess(data):
    ours, truth = bidmc_rates_bpm(data)
    given = np.isfinite(ours)
    assert given.mean() >= 0.6
    error = np.abs(ours - truth)[given].mean()
    assert error <= min(1.5, np.abs(truth - np.median(truth))[given].mean())
