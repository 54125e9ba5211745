import struct

import numpy as np
import pytest
import wfdb

from bedside_edge.recording import Ecg, Spo2
from bedside_edge.sources.files import find_oxygen, read_oxygen, read_recording
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, ecg_uv, intervals_ms, moments, table
from tests.edge.sources.files.test_edf import signals_as_edf
from tests.edge.sources.files.test_wfdb_record import write_beats, write_record

ROWS = np.arange(300)
PERCENT = np.rint(94 + 4 * np.sin(ROWS / 5)).astype(int)
PULSE = np.rint(70 + 9 * np.sin(ROWS / 7)).astype(int)
OFF = (ROWS < 4) | (abs(ROWS - 100) < 9)
READ = np.where(OFF, np.nan, PERCENT)
ZEROS = ROWS * 0
ECG = ecg_uv(duration_s=300)


def marked(values, mark):
    return [mark if off else value for off, value in zip(OFF, values, strict=True)]


def stamps(form, step_s):
    return [at.strftime(form) for at in moments(ROWS * step_s)]


def phone_csv(step_s=4, form="%H:%M:%S %b %d %Y"):
    header = "Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder"
    columns = marked(PERCENT, "--"), marked(PULSE, "--"), ROWS % 7, ZEROS, ZEROS
    return table(header, stamps(form, step_s), *columns)


def desktop_csv(step_s):
    header = "Time,SpO2(%),Pulse Rate(bpm),Motion,SpO2 Reminder,PR Reminder,"
    columns = marked(PERCENT, 255), marked(PULSE, 65535), ROWS % 7, ZEROS, ZEROS, [""] * len(ROWS)
    return table(header, stamps('"%I:%M:%S%p %b %d, %Y"', step_s), *columns)


def contec_csv(step_s, form="%Y-%m-%d, %H:%M:%S"):
    columns = marked(PERCENT, 127), marked(PULSE, 255), PULSE / 10
    return table("DATE,TIME,SPO2,PULSE,PI", stamps(form, step_s), *columns, separator=", ")


def vld(step_s=4, *, version=3, duration_s=None):
    size, duration_s = 40 + 5 * len(ROWS), step_s * len(ROWS) if duration_s is None else duration_s
    header = struct.pack("<HH5BII", version, *START.timetuple()[:6], size, duration_s)
    records = [marked(PERCENT, 255), marked(PULSE, 255), marked(ZEROS, 255), ROWS % 7, ZEROS]
    return header.ljust(40, b"\0") + np.array(records, np.uint8).T.tobytes()


def psg(**signals):
    return signals_as_edf(signals, duration_s=len(ROWS))


def assert_is_the_oxygen(recording, step_s=1, start=START):
    assert (type(recording), recording.rate_hz, recording.start) == (Spo2, 1 / step_s, start)
    np.testing.assert_allclose(recording.samples, READ)


@pytest.mark.parametrize("step_s", [1, 2, 4])
@pytest.mark.parametrize("export", [phone_csv, desktop_csv, contec_csv, vld])
def test_an_oximeters_export_gives_its_oxygen_across_midnight(read, caplog, export, step_s):
    assert_is_the_oxygen(read(export(step_s), "20240326235950"), step_s)
    assert not caplog.text


@pytest.mark.parametrize(
    "content",
    [
        phone_csv(1, "%H:%M:%S %d/%m/%Y"),
        phone_csv(1, "%Y-%m-%d %H:%M:%S"),
        phone_csv(1, "%I:%M:%S %p %B %d %Y"),
        contec_csv(1, "%m/%d/%Y, %I:%M:%S %p"),
        table("Zeit;Sauerstoffsättigung", moments(ROWS), marked(PERCENT / 100, 0), separator=";"),
        table("pulse,SpO₂,time", PULSE, marked([f"{x}%" for x in PERCENT], ""), moments(ROWS)),
        table("time,RR,SpO2", moments(ROWS), PULSE // 5, marked(PERCENT, -1)),
        desktop_csv(1).replace('",', '", ').replace(",0", ", 0").replace(",\n", ", \n"),
        contec_csv(1).replace("2024-03-26", "45377").replace("2024-03-27", "45378"),
    ],
    ids=[
        "day first", "ISO", "12 hours", "US", "fractions", "percent signs", "breathing rate",
        "spaces", "Excel's days",
    ],
)  # fmt: skip
def test_another_spelling_gives_the_same_oxygen(read, content):
    assert_is_the_oxygen(read(content))


def test_a_column_of_dates_that_read_both_ways_is_settled_by_midnight(read, caplog):
    content = contec_csv(1).replace("2024-03-26", "04/03/2024").replace("2024-03-27", "05/03/2024")
    assert_is_the_oxygen(read(content), start=START.replace(day=4))
    assert not caplog.text


def test_an_oximeters_time_may_count_seconds(read):
    assert_is_the_oxygen(read(table("Time,SpO2", ROWS, marked(PERCENT, 0))), start=None)


def test_oxygen_without_times_asks_for_a_rate_that_suits_it(read):
    content = table("SpO2", marked(PERCENT, 0))
    with pytest.raises(InputError, match=r"as in --rate 1\."):
        read(content)
    assert_is_the_oxygen(read(content, rate_hz=1), start=None)


@pytest.mark.parametrize("lost", [1, 2, 40])
def test_rows_that_are_lost_become_no_reading(read, lost):
    lines = phone_csv().splitlines(keepends=True)
    samples = read("".join(lines[:201] + lines[201 + lost :])).samples
    np.testing.assert_array_equal(
        samples, np.where(abs(ROWS - 199.5 - lost / 2) < lost / 2, np.nan, READ)
    )


@pytest.mark.parametrize("mark", ["--", 127])
def test_an_oximeter_that_was_not_worn_says_so(read, mark):
    with pytest.raises(InputError, match=r"no .*reading.*worn"):
        read(table("Time,SpO2,Pulse", moments(ROWS), [mark] * len(ROWS), [mark] * len(ROWS)))


def test_a_ring_file_cut_short_keeps_its_rate(read, caplog):
    recording = read(vld()[: 40 + 5 * 150 + 2])
    assert (recording.rate_hz, len(recording.samples)) == (0.25, 150)
    assert "holds 150 of its 300 readings" in caplog.text


def test_a_ring_file_without_a_duration_needs_its_rate(read):
    with pytest.raises(InputError, match=r"--rate 0\.25"):
        read(vld(duration_s=0))
    assert_is_the_oxygen(read(vld(duration_s=0), rate_hz=0.25), 4)


def test_another_version_of_ring_file_is_not_guessed_at(read):
    with pytest.raises(InputError, match="version 3"):
        read(vld(version=9), "night.vld")


def test_an_edf_gives_its_ecg_first_and_its_oxygen_beside_it(tmp_path):
    path = tmp_path / "psg.edf"
    path.write_bytes(psg(SpO2_status=ZEROS, Pulse=PULSE, SaO2=marked(PERCENT, 0), ECG=ECG))
    assert type(read_recording(path)) is Ecg
    for oxygen in (find_oxygen(path), read_oxygen(path), read_recording(path, channel="sao2")):
        assert_is_the_oxygen(oxygen)


def test_an_edf_whose_ecg_is_flat_gives_its_oxygen_and_says_why(read, caplog):
    assert_is_the_oxygen(read(psg(ECG=ECG * 0, SpO2=marked(PERCENT, 127))))
    assert "is read from 'SpO2'. 'ECG' is flat." in caplog.text


def test_a_wfdb_record_gives_its_oxygen(tmp_path):
    oxygen = np.repeat(marked(PERCENT, 0), 250)
    wfdb.wrsamp(
        "night", 250, ["uV", "%"], ["II", "SpO2"], d_signal=np.column_stack([ECG, 10 * oxygen]),
        fmt=["16"] * 2, adc_gain=[1, 10], baseline=[0, 0], write_dir=str(tmp_path),
    )  # fmt: skip
    write_beats(tmp_path)
    for name in ("night.hea", "night.qrs"):
        np.testing.assert_array_equal(find_oxygen(tmp_path / name).samples[::250], READ)


def test_oxygen_on_some_rows_of_an_ecg_table_is_found(tmp_path):
    cells = np.full(len(ECG), "", object)
    cells[::250] = marked(PERCENT, 0)
    path = tmp_path / "night.csv"
    path.write_text(table("time,ecg,spo2", np.arange(len(ECG)) / 250, ECG, cells))
    assert_is_the_oxygen(find_oxygen(path), start=None)


@pytest.mark.parametrize(
    "content",
    [
        psg(ECG=ECG, Pulse=PULSE),
        table("", PULSE).encode(),
        table("rr", intervals_ms()).encode(),
        table("time,label", ROWS * 0.9, "N" * len(ROWS)).encode(),
    ],
    ids=["EDF", "bare values", "intervals", "beat times"],
)
def test_a_file_without_oxygen_has_none_beside_it(tmp_path, caplog, content):
    (tmp_path / "night").write_bytes(content)
    assert find_oxygen(tmp_path / "night") is None
    assert not caplog.text


def test_a_record_without_oxygen_is_refused_as_an_oximeters_file(tmp_path):
    with pytest.raises(InputError, match="has no SpO2 channel"):
        read_oxygen(write_record(tmp_path))


def test_a_dead_oxygen_channel_beside_an_ecg_costs_only_a_warning(tmp_path, caplog):
    (tmp_path / "night").write_bytes(psg(ECG=ECG, SpO2=ZEROS))
    assert find_oxygen(tmp_path / "night") is None
    assert "is scored without its oxygen" in caplog.text
