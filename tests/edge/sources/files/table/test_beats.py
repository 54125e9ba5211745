import numpy as np
import pytest

from bedside_edge.recording import Beats
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, intervals_ms, moments, table

RR_MS = intervals_ms(900)
BEATS_S = np.append(0, np.cumsum(RR_MS)) / 1000
STAMPS = [at.isoformat(timespec="milliseconds") for at in moments(BEATS_S[1:])]
HRM = "[Params]\nDate=20240326\nStartTime=23:59:50.0\nLength=00:14:15.0\nInterval=238\n\n[HRData]"

SPELLINGS = {
    "bare ms": table("", RR_MS),
    "bare s": table("", RR_MS / 1000),
    "decimal commas": table("", RR_MS / 1000).replace(".", ","),
    "thousands commas": table("RR", [f'"{ms:,}"' for ms in RR_MS]),
    "thousands points": table("", [f"{ms:,}".replace(",", ".") for ms in RR_MS]),
    "thousands spaces": table("", [f"{ms:,}".replace(",", " ") for ms in RR_MS]),
    "title": table("Heart rate variability export of last night\n", RR_MS),
    "units in the cells": table("RR", [f"{ms} ms" for ms in RR_MS]),
    "counted": table("beat,ibi", range(len(RR_MS)), RR_MS),
    "elapsed": table("time,rr", BEATS_S[1:], RR_MS),
    "elapsed, unnamed": table("", BEATS_S[1:], RR_MS / 1000, separator=" "),
    "Polar Sensor Logger": table("Phone timestamp;RR-interval [ms]", STAMPS, RR_MS, separator=";"),
    "stamped, unnamed": table("", STAMPS, RR_MS),
    "Excel's serial days, unnamed": table("", 45377.5 + BEATS_S[1:] / 86400, RR_MS),
    "beat times": table("", BEATS_S),
    "beat times with commas": table("", BEATS_S).replace(".", ","),
    "beat times in ms": table("time [ms]", np.rint(BEATS_S * 1000).astype(int)),
    "beat times with labels": table("time,label", BEATS_S, ["N"] * len(BEATS_S)),
    "beat stamps": table("", [at.isoformat() for at in moments(BEATS_S)]),
    "Unix beat times": table("", BEATS_S + 1_711_497_590),
    "HRM": table(HRM, RR_MS),
    "HRM from Windows": table(HRM, RR_MS).replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_another_spelling_gives_the_same_beats(read, spelling):
    recording = read(SPELLINGS[spelling])
    assert type(recording) is Beats
    np.testing.assert_allclose(recording.times_s, BEATS_S, atol=1e-5)


@pytest.mark.parametrize("spelling", ["Polar Sensor Logger", "beat stamps", "HRM"])
def test_the_start_is_the_first_beat(read, spelling):
    assert read(SPELLINGS[spelling]).start == START


def test_sample_numbers_of_beats_need_their_rate(read):
    content = table("", np.rint(BEATS_S * 500).astype(int))
    with pytest.raises(InputError, match=r"by sample number.*--rate"):
        read(content)
    np.testing.assert_allclose(read(content, rate_hz=500).times_s, BEATS_S, atol=0.0011)


def test_unlabelled_intervals_of_a_fast_heart_need_to_be_named(read):
    content = table("", RR_MS // 2)
    with pytest.raises(InputError, match="pass --signal rr"):
        read(content)
    assert read(content, signal="rr").duration_s == pytest.approx((RR_MS // 2).sum() / 1000)


def stamped_to_the_second(kept, shift_s=0):
    delays_s = np.random.default_rng(0).uniform(0, 0.8, len(RR_MS))
    stamps = [f"{at:%Y/%m/%d %H:%M:%S}" for at in moments(BEATS_S[1:] + delays_s + shift_s)]
    return table("Timestamp,RR Interval in seconds", np.array(stamps)[kept], RR_MS[kept] / 1000)


def test_drop_outs_keep_true_intervals_and_stretches_follow_the_clock(read):
    kept = BEATS_S[1:] % 150 < 140
    times_s = read(stamped_to_the_second(kept)).times_s
    steps_s = np.diff(times_s)
    np.testing.assert_allclose(steps_s[steps_s < 3], RR_MS[kept] / 1000, atol=1e-5)
    np.testing.assert_allclose(times_s[1:][steps_s < 3], BEATS_S[1:][kept], atol=0.3)


def test_single_lost_beats_do_not_add_up_to_a_drift(read):
    recording = read(stamped_to_the_second(np.arange(len(RR_MS)) % 70 != 35))
    assert recording.duration_s == pytest.approx(BEATS_S[-1], abs=3)


def test_the_end_of_summer_time_leaves_the_intervals_alone(read, caplog):
    recording = read(stamped_to_the_second(slice(None), -3600 * (BEATS_S[1:] > 400)))
    np.testing.assert_allclose(recording.times_s, BEATS_S, atol=1e-5)
    assert "jumps back" in caplog.text


def test_a_blocked_pulse_loses_its_beat_and_keeps_its_time(read):
    blocked = np.isin(np.arange(len(RR_MS)), [50, 51, 300])
    header = "Phone timestamp;PP-interval [ms];error estimate [ms];blocker;hr [bpm]"
    recording = read(
        table(header, STAMPS, RR_MS, RR_MS // 90, blocked * 1, 60_000 // RR_MS, separator=";")
    )
    np.testing.assert_allclose(recording.times_s, BEATS_S[np.append(True, ~blocked)], atol=1e-5)


@pytest.mark.parametrize("cell", ["NaN", "0", "#N/A"])
def test_a_missing_interval_leaves_a_long_one(read, cell):
    recording = read(table("rr", [*RR_MS[:100], cell, *RR_MS[101:]]))
    np.testing.assert_allclose(recording.times_s, np.delete(BEATS_S, 101), atol=0.1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("Phone timestamp,HR [bpm]", STAMPS, 60_000 // RR_MS), "a heart rate but no single"),
        (table(HRM.replace("238", "5"), 60_000 // RR_MS), "a heart rate but no single"),
        (HRM[:50], "is truncated"),
        (table("time,RR", STAMPS, RR_MS // 60), "not beat-to-beat intervals"),
        (table("time [s],rr", np.arange(900) / 4, RR_MS), "one row for each beat"),
    ],
    ids=["heart rate", "HRM of heart rates", "HRM cut short", "breathing rate", "resampled"],
)
def test_what_is_not_one_interval_a_beat_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
