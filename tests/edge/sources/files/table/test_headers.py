"""Tables whose columns are described in another way than by a header row."""

import json
from datetime import UTC

import numpy as np
import pytest

from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, ecg_uv, moments, table
from tests.edge.sources.files.table.test_samples import ECG, ROWS, TIMES_S, assert_is_the_ecg

BELT = np.rint(500 * np.sin(TIMES_S * 1.5)).astype(int)
OTHER = ECG[::-1] // 2  # as good an ECG, so that only the header can tell them apart
IDE = [f"{at:%H:%M:%S.%f}"[:-3] + " -> " for at in moments(TIMES_S // 0.033 * 0.033)]


def tabbed(header, *columns):
    return table(header, *columns, separator="\t")


def opensignals(*sensors):
    devices = {
        f"00:0{number}": {
            "sensor": names,
            "label": [f"CH{i}" for i in range(len(names))],
            "column": ["nSeq", "DI", *(f"CH{i}" for i in range(len(names)))],
            "sampling rate": 250,
            "date": "2024-3-26",
            "time": "23:59:50.0",
        }
        for number, names in enumerate(sensors)
    }
    return f"# OpenSignals Text File Format\n# {json.dumps(devices)}\n# EndOfHeader"


def labchart(*titles, interval="0.004 s"):
    units = "\t*" * len(titles)
    return (
        f"Interval=\t{interval}\nExcelDateTime=\t4.5377999e+004\t03/26/2024 23:59:50.000000\n"
        "ChannelTitle=\t" + "\t".join(titles) + f"\nUnitName={units}\nBottomValue={units}"
    )


def biopac(columns, lengths="5000\t5000"):
    names = "2 channels\nEMG - Leg\nmV\nECG (.05 - 35 Hz)\nmV"
    return f"night.acq\n4 msec/sample\n{names}\n{columns}\n{lengths}".strip()


DATED = {
    "OpenSignals": tabbed(opensignals(["EMG", "ECG"]), ROWS % 16, ROWS * 0, OTHER, ECG),
    "OpenSignals, two devices": tabbed(
        opensignals(["EMG"], ["ECGBIT", "RESP"]), ROWS, ROWS * 0, OTHER, ROWS, ROWS * 0, ECG, BELT
    ),
    "OpenSignals, unnamed sensors": tabbed(opensignals(["RAW", "RAW"]), ROWS, ROWS * 0, BELT, ECG),
    "LabChart": tabbed(labchart("EMG", "ECG", "Resp"), TIMES_S, OTHER, ECG, BELT),
    "LabChart, no times": tabbed(labchart("EMG", "ECG", interval="4 ms"), OTHER, ECG),
    "LabChart, one channel": tabbed(labchart("ECG"), ECG),
    "LabChart, unnamed": tabbed(labchart("Channel 1", "Channel 2"), TIMES_S, BELT, ECG),
    "LabChart, comments": tabbed(
        labchart("ECG", "EMG"), TIMES_S, ECG, OTHER, np.where(ROWS % 900 == 7, "#* turned", "")
    ),
    "LabChart, decimal commas": tabbed(labchart("EMG", "ECG"), TIMES_S, OTHER, ECG).replace(
        ".", ","
    ),
}
UNDATED = {
    "Biopac": tabbed(biopac("CH1\tCH2\t"), OTHER, ECG),
    "Biopac, minutes": tabbed(biopac("min\tCH1\tCH9", "\t5000\t5000"), TIMES_S / 60, OTHER, ECG),
    "Biopac, ms": tabbed(biopac("milliSec\tCH1\tCH2", "\t5000\t5000"), ROWS * 4, OTHER, ECG),
    "Biopac, commas": tabbed(biopac("CH1\tCH2"), OTHER, ECG).replace("\t", ","),
    "Biopac, no lengths": tabbed(biopac("CH1\tCH2", ""), OTHER, ECG),
    "Biopac, one channel": tabbed(
        "a.acq\n250 samples/sec\n1 channels\nECG100C\nmV\nCH1\t\n5000\t", ECG
    ),
    "a count of channels as a title": table("2 channels\ntime,emg,ecg", TIMES_S, OTHER, ECG),
    "a count above other keys": table(
        "2 channels\nName: A\nBed: 1\ntime,ecg,b", TIMES_S, ECG, OTHER
    ),
    "columns in a comment": table(
        "# Columns: time, emg, ecg\n# Units: s, uV, uV", TIMES_S, OTHER, ECG
    ),
    "IDE stamps": table("", IDE, ECG, separator=""),
    "IDE stamps and millis": table("", IDE, ROWS * 4, [f",{uv}" for uv in ECG], separator=""),
    "IDE stamps and spaces": table("", IDE, ROWS * 4, [f" {uv}" for uv in ECG], separator=""),
    "IDE stamps and a header": table(
        f"{IDE[0]}Starting up\n{IDE[0]}emg,ecg", IDE, OTHER, [f",{uv}" for uv in ECG], separator=""
    ),
    "IDE stamps and labels": table("", IDE, [f"ECG:{uv}" for uv in ECG], separator=""),
    "labelled time": table("", [f"millis={4 * row} ecg={uv}" for row, uv in enumerate(ECG)]),
}


@pytest.mark.parametrize("name", [*DATED, *UNDATED])
def test_the_described_column_is_read_at_the_described_rate(read, name):
    recording = read((DATED | UNDATED)[name])
    np.testing.assert_array_equal(recording.samples, ECG)
    assert recording.rate_hz == pytest.approx(250, rel=1e-3)
    assert recording.start == (START if name in DATED else None)


@pytest.mark.parametrize(
    "line",
    [
        "ECG:{0}",
        "ECG: {0}.00",
        "Signal = {0}",
        "EMG:{1},ECG:{0}",
        "Min:0\tECG:{0}\tMax:1023",
        "EMG:{1} ECG:{0} ",
        ">emg:{1}\n>ecg:{0}",
    ],
)
def test_a_plotters_labelled_values_are_read(read, line):
    lines = [line.format(*row) for row in zip(ECG, OTHER, strict=True)]
    lines[700] += "\nBPM:70"
    assert_is_the_ecg(read(table("Setup done", lines), rate_hz=250))


def test_leads_that_are_off_among_labelled_values_keep_their_time(read):
    off = abs(ROWS - 3000) < 50
    lines = np.where(off, "!", [f"ECG:{uv}" for uv in ECG])
    assert_is_the_ecg(read(table("", lines), rate_hz=250), np.where(off, np.nan, ECG))


def test_a_start_and_a_rate_on_the_first_two_lines_are_no_samples(read):
    recording = read(table(f"{START.replace(tzinfo=UTC).timestamp():f}\n250.000000", ECG))
    assert_is_the_ecg(recording)
    assert recording.start == START.replace(tzinfo=UTC)


@pytest.mark.parametrize("size", [4, 8, 25])
@pytest.mark.parametrize("form", ["numbered", "one name", "no header", "one cell"])
def test_a_packet_of_samples_on_each_row_is_laid_end_to_end(read, form, size):
    packets = [",".join(map(str, packet)) for packet in ECG.reshape(-1, size)]
    header = {
        "numbered": "timestamp," + ",".join(f"ecg{i}" for i in range(size)),
        "no header": "",
    }.get(form, "timestamp,samples")
    cells = [f'"[{packet}]"' for packet in packets] if form == "one cell" else packets
    assert_is_the_ecg(read(table(header, ROWS[::size] * 4, cells)))


def test_several_leads_are_no_packet(read):
    leads = [ECG, ECG * 0.9, ECG * 0.8, ECG * 0.7, ECG * 0.95]
    assert_is_the_ecg(read(table("time,ecg1,ecg2,ecg3,ecg4,ecg5", TIMES_S, *leads)))


@pytest.mark.parametrize("seconds", [20, 200])
def test_a_whole_recording_in_one_cell_is_given_as_the_cause(read, seconds):
    with pytest.raises(InputError, match=r"samples .*in one cell"):
        read(f'date,signal,frequency\n{START},"{ecg_uv(250, seconds).tolist()}",250\n')


def test_packets_in_another_order_are_given_as_the_cause(read):
    header = "timestamp," + ",".join(f"ecg{i}" for i in range(8))
    with pytest.raises(InputError, match="several samples on a row"):
        read(table(header, ROWS[::8] * 4, *ECG.reshape(-1, 8).T[::-1]))
