import numpy as np
import pytest
import wfdb

from bedside_edge.recording import Bcg, Beats, Ecg
from bedside_edge.sources.files import read_recording
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, ecg_uv

ECG = ecg_uv()
BEATS = np.array([100, 350, 600, 200_000, 200_250])


def write_record(folder, name="night", labels=("Resp", "MLII"), form="16"):
    count = len(labels)
    wfdb.wrsamp(
        name,
        fs=250,
        units=["uV"] * count,
        sig_name=list(labels),
        d_signal=np.column_stack([ECG // (count - i) for i in range(count)]),
        fmt=[form] * count,
        adc_gain=[1] * count,
        baseline=[0] * count,
        base_datetime=START,
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def write_beats(folder, **options):
    samples = np.array([50, *BEATS])
    notes = ["(N", *[""] * len(BEATS)]
    wfdb.wrann(
        "night", "qrs", samples, list("+NVNNA"), aux_note=notes, write_dir=str(folder), **options
    )


@pytest.mark.parametrize("name", ["NIGHT.HEA", "NIGHT.DAT"])
def test_names_in_capitals_are_given_as_the_cause(tmp_path, name):
    write_record(tmp_path)
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_name(path.name.upper()))
    with pytest.raises(InputError, match=r"lower case, as in night\.hea"):
        read_recording(tmp_path / name)


@pytest.mark.parametrize("name", ["night.hea", "night.dat", "night"])
@pytest.mark.parametrize("form", ["16", "212", "516"])
def test_any_name_of_a_record_gives_its_ecg(tmp_path, name, form):
    write_record(tmp_path, form=form)
    recording = read_recording(tmp_path / name)
    assert (type(recording), recording.rate_hz, recording.start) == (Ecg, 250, START)
    np.testing.assert_array_equal(recording.samples, ECG)


def test_a_channel_is_picked_by_name_or_number_and_a_choice_is_announced(tmp_path, caplog):
    path = write_record(tmp_path, labels=("V5", "MLII", "BCG"))
    np.testing.assert_array_equal(read_recording(path).samples, ECG // 3)
    assert "is read from 'V5'. --channel can pick 'MLII'" in caplog.text
    for channel in ("mlii", "2"):
        np.testing.assert_array_equal(read_recording(path, channel=channel).samples, ECG // 2)
    assert type(read_recording(path, signal="bcg")) is Bcg
    with pytest.raises(InputError, match=r"no channel called 'V1'.*'V5', 'MLII', 'BCG'"):
        read_recording(path, channel="V1")


def test_a_record_of_other_signals_is_not_taken_for_an_ecg(tmp_path):
    with pytest.raises(InputError, match=r"no ECG channel.*'PLETH'. Export"):
        read_recording(write_record(tmp_path, labels=("PLETH",)))


def test_a_header_without_its_signal_gives_the_annotated_beats(tmp_path, caplog):
    path = write_record(tmp_path)
    path.with_suffix(".dat").unlink()
    with pytest.raises(InputError, match=r"lacks its signal file night\.dat"):
        read_recording(path)
    write_beats(tmp_path)
    recording = read_recording(path)
    assert type(recording) is Beats
    np.testing.assert_array_equal(recording.times_s, BEATS / 250)
    assert "the beats in night.qrs are used" in caplog.text


def test_annotations_keep_their_own_time_resolution(tmp_path):
    write_record(tmp_path)
    write_beats(tmp_path, fs=1000)
    np.testing.assert_array_equal(read_recording(tmp_path / "night.qrs").times_s, BEATS / 1000)


def test_the_gap_between_segments_is_missing_samples(tmp_path):
    for name in ("one", "two"):
        write_record(tmp_path, name, labels=("II",))
    (tmp_path / "layout.hea").write_text("layout 1 250 0\n~ 16 1/uV 16 0 0 0 0 II\n")
    (tmp_path / "all.hea").write_text("all/4 1 250 10500\nlayout 0\none 5000\n~ 500\ntwo 5000\n")
    np.testing.assert_array_equal(
        read_recording(tmp_path / "all").samples, [*ECG, *[np.nan] * 500, *ECG]
    )


@pytest.mark.parametrize(
    ("suffix", "size", "message"),
    [
        (".dat", 4000, "is truncated: night.dat holds 1,000 of the 5,000 samples"),
        (".dat", 0, "is truncated: night.dat holds 0 of"),
        (".hea", 0, "has an empty header"),
        (".hea", 11, "is truncated or damaged"),
        (".qrs", 9, "night.qrs has no end mark"),
    ],
)
def test_a_file_cut_short_is_named(tmp_path, suffix, size, message):
    path = write_record(tmp_path).with_suffix(suffix)
    write_beats(tmp_path)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(InputError, match=message):
        read_recording(path)


def test_a_signal_file_alone_asks_for_its_header(tmp_path):
    write_record(tmp_path).unlink()
    with pytest.raises(InputError, match=r"Put night\.hea in the same folder"):
        read_recording(tmp_path / "night.dat")


def test_real_annotations_match_the_wfdb_library(data):
    labels = wfdb.rdann(str(data / "mitdb/208"), "atr")
    beats = labels.sample[np.isin(labels.symbol, list("NLRBAaJSVrFejnE/fQ?"))]
    np.testing.assert_array_equal(read_recording(data / "mitdb/208.atr").times_s, beats / 360)


SIGNAL = "night.dat 16 1/uV 16 0 0 0 0 ECG"
AS_WRITTEN = {
    "date first": (f"night 1 250 5000 2024-03-26 23:59:50\n{SIGNAL}", START),
    "date first, day first": (f"night 1 250 5000 26-Mar-2024 23:59:50\n{SIGNAL}", START),
    "the standard": (f"night 1 250/1000(0) 5000 23:59:50.000 26/3/2024\n{SIGNAL}", START),
    "a bare year": (f"night 1 250 5000 2006\n{SIGNAL}", None),
    "a date of zeros": (f"night 1 250 5000 0:0:0 0/0/0\n{SIGNAL}", None),
    "a length of 0": (f"night 1 250 0\n{SIGNAL}", None),
    "no length or rate": (f"night 1\n{SIGNAL}", None),
    "exponents": (f"night 1 2.500000e+02 5e+03\n{SIGNAL.replace('1/', '1.0E+00/')}", None),
    "extra lines": (f"# made by\n\nnight 1 250 5000\n{SIGNAL}\n{SIGNAL}\nAge: 50", None),
    "another name": (f"other.rec\t1\t250\t5000\r\nC:\\data\\{SIGNAL}\r\n\0\0\0", None),
    "a short line": ("night 1 250 5000\nnight.dat 16 1(0)/µV Lead II", None),
    "a monitor's chest lead": (f"night 1 250 5000\n{SIGNAL.replace('ECG', 'V')}", None),
}


@pytest.mark.parametrize("name", AS_WRITTEN)
def test_a_header_as_databases_write_it_gives_the_same_ecg(tmp_path, caplog, name):
    header, start = AS_WRITTEN[name]
    write_record(tmp_path, labels=("ECG",)).write_text(header)
    recording = read_recording(tmp_path / "night")
    assert (type(recording), recording.rate_hz, recording.start) == (Ecg, 250, start)
    np.testing.assert_array_equal(recording.samples, ECG)
    assert not caplog.text


def test_a_matlab_signal_file_is_read_through_its_header(tmp_path):
    (tmp_path / "a1.mat").write_bytes(bytes(24) + ECG.astype("<i2").tobytes())
    (tmp_path / "a1.hea").write_text("a1 1 250 5000\na1.mat 16+24 1/mV 16 0 0 0 0 ECG")
    np.testing.assert_array_equal(read_recording(tmp_path / "a1.mat").samples, ECG)


@pytest.mark.parametrize("symbols", ["+", "+V"], ids=["rhythms", "rhythms and one odd beat"])
def test_the_annotations_that_list_the_beats_are_found(tmp_path, caplog, symbols):
    (tmp_path / "night.hea").write_text("night 0 250")
    wfdb.wrann("night", "atr", BEATS[: len(symbols)], list(symbols), write_dir=str(tmp_path))
    write_beats(tmp_path)
    np.testing.assert_array_equal(read_recording(tmp_path / "night").times_s, BEATS / 250)
    assert "is read from night.qrs" in caplog.text


@pytest.mark.parametrize("leads", [[0, 1], [2, 0, 1], [0, 0]])
def test_a_beat_marked_in_each_lead_counts_once(tmp_path, leads):
    (tmp_path / "night.hea").write_text("night 0 250")
    marks = np.add.outer(BEATS, 3 * np.arange(len(leads))).ravel()
    chan = np.tile(leads, len(BEATS))
    wfdb.wrann("night", "qrs", marks, ["N"] * len(marks), chan=chan, write_dir=str(tmp_path))
    np.testing.assert_allclose(
        np.diff(read_recording(tmp_path / "night").times_s), np.diff(BEATS) / 250
    )


def test_beats_that_move_from_lead_to_lead_are_all_kept(tmp_path):
    (tmp_path / "night.hea").write_text("night 0 250")
    write_beats(tmp_path, chan=np.array([0, 0, 1, 1, 0, 1]))
    np.testing.assert_array_equal(read_recording(tmp_path / "night").times_s, BEATS / 250)
