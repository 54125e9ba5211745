"""An oximeter's night through `analyze`, alone and beside the heart's."""

import json
from datetime import UTC, datetime, timedelta, timezone

import edfio
import numpy as np
import pytest

import bedside
from bedside import Beats, InputError, Spo2
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_services.report.formats import to_csv, to_json
from bedside_services.report.page import to_html
from tests.models.workshop import run
from tests.oximetry import dipping, real_beats, real_spo2

START = datetime.fromisoformat("2026-03-06T22:30")  # by the wall clock, as a ring has it


def heart(minutes, spread_s=0.0, **given):
    count = 70 * minutes
    steps_s = 0.9 + 0.04 * np.sin(np.arange(count) * 1.3) + 0.03 * np.sin(np.arange(count) / 90)
    times_s = np.cumsum(steps_s + np.random.default_rng(0).uniform(-spread_s, spread_s, count))
    return Beats(times_s[times_s < 60 * minutes], **given)


def chances(night):
    return [minute.probability for minute in night.minutes]


@pytest.mark.parametrize(("record", "severity"), [("C13", "normal"), ("D10", "severe")])
def test_real_nights_are_graded_from_oxygen_alone_and_with_beats(record, severity, data):
    spo2 = real_spo2(data, record)
    alone, both = bedside.analyze(spo2), bedside.analyze(real_beats(data, record), spo2=spo2)
    assert (alone.severity, alone.model, alone.sensor) == (severity, "oxygen-trees", "spo2")
    assert (both.severity, both.model) == (severity, "oxygen-beats-trees")
    assert alone.oxygen == both.oxygen
    assert {minute.asleep for minute in alone.minutes} == {None}


@pytest.mark.parametrize(("every_s", "severity"), [(None, "normal"), (60, "severe")])
def test_a_flickering_ring_that_reads_every_four_seconds_is_graded(every_s, severity):
    samples = dipping(every_s=every_s)[::4] + np.random.default_rng(0).normal(0, 0.5, 4500)
    night = bedside.analyze(Spo2(samples.round(), 0.25))
    assert (night.severity, night.scored_minutes) == (severity, 300)
    assert bool(night.alerts) == (severity == "severe")


def test_two_nights_in_one_recording_are_graded_apart():
    samples = np.concatenate([dipping(3.5), np.zeros(16 * 3600), dipping(3.5, every_s=60)])
    night = bedside.analyze(Spo2(samples, 1))
    assert [period.severity for period in night.periods] == ["normal", "severe"]


def test_where_oxygen_drops_out_the_beats_carry_on_alone():
    samples = dipping(1, every_s=60)
    samples[1200:2400] = 0
    alone, both = bedside.analyze(heart(60)), bedside.analyze(heart(60), spo2=Spo2(samples, 1))
    assert chances(both)[20:40] == chances(alone)[20:40]
    assert all(minute.apnea for minute in both.minutes[3:18] + both.minutes[43:58])
    assert (alone.apnea_minutes, alone.oxygen, both.oxygen.recorded_min) == (0, None, 40)


def test_an_oximeter_that_was_never_worn_changes_nothing():
    both = bedside.analyze(heart(20), spo2=Spo2([np.nan] * 600 + [255] * 600, 1))
    assert to_json(both) == to_json(bedside.analyze(heart(20)))


def test_where_the_beats_end_oxygen_carries_on_alone():
    spo2 = Spo2(dipping(1, every_s=60), 1)
    both = bedside.analyze(heart(20), spo2=spo2)
    assert chances(both)[20:] == chances(bedside.analyze(spo2))[20:]
    assert (both.scored_minutes, both.minutes[40].state) == (60, "ok")


def test_oxygen_scores_a_heart_that_can_not_be_read_and_the_rhythm_is_still_told_of():
    spo2, fibrillating = Spo2(dipping(every_s=60), 1), heart(300, spread_s=0.35)
    both = bedside.analyze(fibrillating, spo2=spo2)
    assert (both.severity, both.model) == ("severe", "oxygen-trees")
    assert "too uneven" in to_html(both)


@pytest.mark.parametrize(
    ("own", "other", "lowest_at"),
    [
        (START, START + timedelta(minutes=5), 15),
        (START, START - timedelta(minutes=5), 5),
        (START.replace(tzinfo=timezone(timedelta(hours=9))), START + timedelta(minutes=5), 15),
        (
            START.replace(tzinfo=UTC),
            START.replace(hour=23, tzinfo=timezone(timedelta(hours=1))),
            10,
        ),
        (None, START, 10),
        (START, None, 10),
    ],
)
def test_two_recordings_are_aligned_by_their_starts(own, other, lowest_at):
    spo2 = Spo2([96] * 610 + [89] * 30 + [96] * 560, 1, start=other)
    night = bedside.analyze(heart(30, start=own), spo2=spo2)
    assert [i for i, minute in enumerate(night.minutes) if minute.spo2_lowest == 89] == [lowest_at]
    assert (len(night.minutes), night.oxygen) == (30, bedside.analyze(spo2).oxygen)


def test_a_chosen_model_of_beats_is_not_overruled():
    spo2 = Spo2(dipping(0.5, every_s=60), 1)
    night = bedside.analyze(heart(30), spo2=spo2, model="rhythm-net")
    assert (chances(night), night.oxygen.odi4) == (chances(bedside.analyze(heart(30))), 60)


@pytest.mark.parametrize(
    ("source", "given", "words"),
    [
        (Spo2([0.96] * 600, 1), {}, "not in percent"),
        (heart(9), {"spo2": [96] * 600}, "bedside.Spo2"),
        (Spo2([96] * 600, 1), {"spo2": Spo2([96] * 600, 1)}, "itself an oximeter's"),
        (Spo2([96] * 600, 1), {"model": "rhythm-net"}, "heartbeats"),
        (Spo2([96] * 600, 1), {"model": "oxygen-beats-trees"}, "heartbeats"),
        (heart(9), {"model": "oxygen-trees"}, "reads oxygen"),
        (
            heart(9, start=START),
            {"spo2": Spo2([96] * 600, 1, start=START + timedelta(days=1))},
            "share no time",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(source, given, words):
    with pytest.raises(InputError, match=words):
        bedside.analyze(source, **given)


def test_oxygen_that_stays_low_is_told_of_though_there_is_no_apnea():
    night = bedside.analyze(Spo2(dipping(level=86), 1))
    page = to_html(night)
    assert (night.severity, night.oxygen.below_90_min) == ("normal", 300)
    assert "Oxygen was under 90% for 5\xa0h" in page
    assert 'aria-label="Oxygen through the recording"' in page
    assert "oxygen and sleep stages are not measured" not in page
    assert to_csv(night).splitlines()[1].endswith(",86.0,86.0")


def test_the_command_prints_a_rings_figures_beside_a_straps(tmp_path):
    ring, strap = tmp_path / "ring.csv", tmp_path / "strap.txt"
    rows = [
        f"{START + timedelta(seconds=4 * i):%H:%M:%S %b %d %Y},{value:.0f},60,0,0,0\n"
        for i, value in enumerate(dipping(0.5, every_s=60)[::4])
    ]
    ring.write_text("Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder\n" + "".join(rows))
    np.savetxt(strap, 1000 * np.diff(heart(30).times_s), "%d")
    oxygen = json.loads(run("analyze", strap, "--spo2", ring, "--json").stdout)["oxygen"]
    assert [oxygen[name] for name in ("lowest", "below_90_min", "odi3", "odi4")] == [90, 0, 60, 60]
    assert "ODI 3% 60.0, ODI 4% 60.0 an hour" in run("analyze", str(ring)).stdout


def test_a_refusal_of_the_oximeters_file_offers_no_option_that_describes_the_other(tmp_path):
    np.savetxt(tmp_path / "bare.txt", dipping(0.1, every_s=60), "%.0f")
    with pytest.raises(InputError, match=r"rate is unknown\. Beside another recording") as refusal:
        bedside.analyze(heart(6), spo2=tmp_path / "bare.txt")
    assert "--rate" not in str(refusal.value)


def test_a_files_own_channel_of_spo2_is_read_beside_its_ecg(tmp_path):
    ecg = simulate(Scenario(minutes=6, rate_hz=100)).recording()
    signals = [
        edfio.EdfSignal(ecg.samples, 100, label="ECG"),
        edfio.EdfSignal(dipping(0.1, every_s=60), 1, label="SpO2", physical_range=(0, 100)),
    ]
    edfio.Edf(signals).write(tmp_path / "study.edf")
    night = bedside.analyze(tmp_path / "study.edf")
    assert (night.sensor, night.model, night.oxygen.lowest) == ("ecg", "oxygen-beats-trees", 90)
