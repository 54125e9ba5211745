import io
import re

import edfio
import numpy as np
import pytest

from bedside_edge.recording import Bcg, Ecg
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, ecg_uv, intervals_ms

ECG = ecg_uv()


def edf_bytes(label="EKG", *, bdf=False, samples=ECG, dated=True, plus=True):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    span = (-(2**23), 2**23 - 1) if bdf else (-(2**15), 2**15 - 1)
    signals = [
        signal(np.zeros(len(samples) // 10), 25, label="Thorax piezo", physical_range=span),
        signal(
            samples.astype(float), 250, label=label, physical_dimension="uV", physical_range=span
        ),
    ]
    buffer = io.BytesIO()
    file(
        signals,
        recording=edfio.Recording(startdate=START.date() if dated else None),
        starttime=START.time(),
        annotations=[edfio.EdfAnnotation(1, None, "Lights off")] if plus else None,
    ).write(buffer)
    return buffer.getvalue()


def signals_as_edf(signals, duration_s, annotations=None):
    buffer = io.BytesIO()
    edfio.Edf(
        [
            edfio.EdfSignal(
                np.array(samples, float),
                len(samples) / duration_s,
                label=label,
                physical_range=(-32768, 32767),
            )
            for label, samples in signals.items()
        ],
        recording=edfio.Recording(startdate=START.date()),
        starttime=START.time(),
        annotations=annotations,
    ).write(buffer)
    return buffer.getvalue()


def with_field(content, at, text):
    return content[:at] + text + content[at + len(text) :]


def with_pause(content, seconds):
    """The last ten one-second records start later."""
    for second in range(19, 9, -1):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + seconds))
    return with_field(content, 196, b"D")


@pytest.mark.parametrize("plus", [False, True])
@pytest.mark.parametrize(("name", "bdf"), [("a.edf", False), ("a.BDF", True), ("a.rec", False)])
def test_the_ecg_is_found_among_other_signals(read, name, bdf, plus):
    recording = read(edf_bytes(bdf=bdf, plus=plus), name)
    assert (type(recording), recording.rate_hz, recording.start) == (Ecg, 250, START)
    np.testing.assert_array_equal(recording.samples, ECG)


def test_a_file_larger_than_one_batch_is_read_whole(read):
    samples = np.tile(ECG, 600)
    np.testing.assert_array_equal(
        read(edf_bytes(bdf=True, samples=samples, plus=False)).samples, samples
    )


def test_a_mat_is_known_by_its_label(read):
    assert type(read(edf_bytes("BCG"))) is Bcg


def test_a_latin_1_unit_is_accepted(read):
    np.testing.assert_array_equal(read(edf_bytes().replace(b"uV  ", b"\xb5V  ")).samples, ECG)


def test_an_anonymised_date_gives_no_start(read):
    assert read(edf_bytes(dated=False)).start is None


@pytest.mark.parametrize("bdf", [False, True])
def test_a_pause_becomes_missing_samples(read, bdf):
    samples = read(with_pause(edf_bytes(bdf=bdf), 70)).samples
    np.testing.assert_array_equal(samples, [*ECG[:2500], *[np.nan] * 70 * 250, *ECG[2500:]])


def test_records_out_of_order_are_refused(read):
    content = with_pause(edf_bytes(), 70).replace(b"+85\x14", b"+15\x14")
    with pytest.raises(InputError, match="out of order"):
        read(content)


def test_an_unfinished_file_gives_its_whole_records(read, caplog):
    recording = read(with_field(edf_bytes(), 236, b"-1      ")[:-100])
    np.testing.assert_array_equal(recording.samples, ECG[:-250])
    assert "was not closed by its recorder" in caplog.text


@pytest.mark.parametrize(
    ("size", "message"),
    [
        (-1000, "holds 18 data records of the 20"),
        (600, "within its header"),
        (30, "within its header"),
    ],
)
def test_a_truncated_file_is_refused(read, size, message):
    with pytest.raises(InputError, match=f"a.edf is truncated.*{message}"):
        read(edf_bytes()[:size], "a.edf")


def nul_padded(content):
    size = int(content[184:192])
    return re.sub(rb" {2,}", lambda found: b"\0" * len(found[0]), content[:size]) + content[size:]


AS_WRITTEN = {
    "NUL padding": nul_padded(edf_bytes()),
    "decimal commas": with_field(edf_bytes(), 244, b"1,000").replace(b"-32768  ", b"-32768,0", 2),
    "a wrong size of header": with_field(edf_bytes(), 184, b"256 "),
    "colons and slashes": with_field(edf_bytes(), 168, b"26/03/2423:59:50"),
    "a year of yy": with_field(edf_bytes(), 174, b"yy"),
    "no time notes": re.sub(rb"\+\d+\x14\x14", lambda x: b"\0" * len(x[0]), edf_bytes()),
    "no count of records": with_field(edf_bytes(), 236, b"        "),
    "a count left behind": with_field(edf_bytes(), 236, b"15      "),
    "a count left at 1": with_field(edf_bytes(plus=False), 236, b"1       "),
    "bytes after the records": edf_bytes(plus=False) + bytes(range(256)) * 9,
    "zeros after the records": edf_bytes() + bytes(40_000),
}


@pytest.mark.parametrize("name", AS_WRITTEN)
def test_a_header_as_recorders_write_it_gives_the_same_ecg(read, name):
    recording = read(AS_WRITTEN[name], "night")
    assert (recording.rate_hz, recording.start) == (250, START)
    np.testing.assert_array_equal(recording.samples, ECG)


def test_a_last_record_cut_short_is_left_out(read, caplog):
    np.testing.assert_array_equal(read(edf_bytes()[:-100]).samples, ECG[:-250])
    assert "last record cut short" in caplog.text


@pytest.mark.parametrize(("rate_hz", "read_hz"), [(1024, 1024), (2048, 512), (5000, 1000)])
def test_a_fast_ecg_is_averaged_down(read, rate_hz, read_hz):
    recording = read(signals_as_edf({"ECG": ecg_uv(rate_hz)}, duration_s=20))
    assert recording.rate_hz == read_hz
    np.testing.assert_allclose(recording.samples, ecg_uv(read_hz), atol=100)


def test_records_of_no_length_give_intervals_at_their_own_times(read):
    rr_ms = intervals_ms(40)
    ends_s = (5000 + np.cumsum(rr_ms) + 30_000 * (np.arange(40) >= 20)) / 1000
    notes = [edfio.EdfAnnotation(0, None, "room for a longer onset")]
    content = signals_as_edf({"RR": rr_ms}, duration_s=40, annotations=notes)
    size = (len(content) - 768) // 40
    records = [
        (int(ms).to_bytes(2, "little") + b"+%.3f\x14\x14" % end_s).ljust(size, b"\0")
        for ms, end_s in zip(rr_ms, ends_s, strict=True)
    ]
    recording = read(
        with_field(with_field(content[:768], 244, b"0"), 196, b"D") + b"".join(records)
    )
    assert recording.start == START
    np.testing.assert_allclose(recording.times_s, np.sort([5, ends_s[19] + 30, *ends_s]))
