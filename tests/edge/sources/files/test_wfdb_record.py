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
