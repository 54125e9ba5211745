"""A label nominates a channel, and its samples confirm it, in every format."""

import logging

import numpy as np
import pytest
import wfdb

from bedside_edge.recording import Beats, Ecg
from bedside_edge.sources.files import read_recording
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import ecg_uv, intervals_ms, moments, table
from tests.edge.sources.files.test_edf import signals_as_edf

ECG = ecg_uv()
ROWS = np.arange(len(ECG))
NOISE = np.random.default_rng(0).normal(0, 200, len(ECG)).astype(int)
PULSE_WAVE = np.rint(900 * np.exp(-(ROWS % 230) / 70) * (1 - np.exp(-(ROWS % 230) / 12))).astype(
    int
)
NO_ECG = {
    "flat": ROWS * 0,
    "railed": ROWS * 0 + 32767,
    "a flag": ROWS // 700 % 2,
    "an index": ROWS,
    "a counter": ROWS % 256,
    "noise": NOISE,
    "hum": np.rint(900 * np.sin(ROWS * 2 * np.pi * 50.02 / 250)).astype(int),
    "a pulse wave": PULSE_WAVE,
}


@pytest.fixture(params=["CSV", "EDF", "WFDB"])
def read_signals(request, read, tmp_path):
    def write_and_read(signals, **options):
        if request.param == "CSV":
            return read(
                table(",".join(["time", *signals]), ROWS / 250, *signals.values()), **options
            )
        if request.param == "EDF":
            return read(signals_as_edf(signals, duration_s=20), **options)
        count = len(signals)
        wfdb.wrsamp(
            "night", 250, ["uV"] * count, list(signals), fmt=["16"] * count, adc_gain=[1] * count,
            d_signal=np.column_stack([*signals.values()]), baseline=[0] * count,
            write_dir=str(tmp_path),
        )  # fmt: skip
        return read_recording(tmp_path / "night", **options)

    return write_and_read


@pytest.mark.parametrize("kind", NO_ECG)
def test_a_first_lead_without_a_heart_is_passed_over_and_both_are_named(read_signals, caplog, kind):
    np.testing.assert_array_equal(read_signals({"ECG1": NO_ECG[kind], "ECG2": ECG}).samples, ECG)
    assert "is read from 'ECG2'. 'ECG1'" in caplog.text


@pytest.mark.parametrize("label", ["ECG Imp", "ECG Impedance", "ecg_valid", "ECG flag", "ECG SQI"])
def test_a_channel_about_the_ecg_is_not_the_ecg(read_signals, caplog, label):
    with caplog.at_level(logging.INFO):
        np.testing.assert_array_equal(read_signals({label: -ECG, "EKG": ECG}).samples, ECG)
    assert "is read from 'EKG'." in caplog.text


@pytest.mark.parametrize("label", ["X1", "heartrate", "Pulse"])
def test_an_ecg_under_another_name_is_known_by_its_samples(read_signals, caplog, label):
    signals = {"Aux": NOISE, "Pleth": PULSE_WAVE, "Cannula": PULSE_WAVE, label: ECG}
    np.testing.assert_array_equal(read_signals(signals).samples, ECG)
    assert f"is read from {label!r}" in caplog.text


@pytest.mark.parametrize("label", ["Chin", "Kinn", "Tibialis"])
def test_an_unknown_name_among_other_signals_is_no_ecg(read_signals, label):
    with pytest.raises(InputError, match="has no ECG channel"):
        read_signals({"EEG C3": NOISE, label: NOISE[::-1]})


def test_a_channel_that_was_asked_for_is_read_whatever_it_holds(read_signals):
    assert not read_signals({"ECG1": ROWS * 0, "ECG2": ECG}, channel="ecg1").samples.any()


def test_a_flat_ecg_with_nothing_better_is_read_with_a_warning(read_signals, caplog):
    assert type(read_signals({"ECG": ROWS * 0, "Resp": NOISE})) is Ecg
    assert "is read from 'ECG'. That is flat." in caplog.text


def test_a_slow_channel_is_passed_over_whatever_its_name(read, caplog):
    content = signals_as_edf({"ECG R": NOISE[:20], "ECG": ECG}, duration_s=20)
    np.testing.assert_array_equal(read(content).samples, ECG)
    assert "'ECG R' is sampled at 1 Hz" in caplog.text


def test_intervals_are_read_where_the_ecg_column_is_dead(read):
    rr_ms = intervals_ms()
    assert (
        type(read(table("time,ecg,rr", moments(np.cumsum(rr_ms) / 1000), rr_ms * 0, rr_ms)))
        is Beats
    )


def test_a_lead_that_is_put_on_late_is_not_flat(read):
    late = np.append(np.zeros(120_000), np.tile(ECG, 10))
    content = table("ecg1,ecg2", late, np.resize(NOISE, len(late)))
    np.testing.assert_array_equal(read(content, rate_hz=250).samples, late)


def test_the_first_lead_of_each_real_record_is_kept(data, caplog):
    records = sorted((data / "mitdb").glob("*.hea"))
    assert records
    for path in records:
        caplog.clear()
        read_recording(path)
        assert f"is read from {wfdb.rdheader(path.with_suffix('')).sig_name[0]!r}" in caplog.text
