import struct
import tracemalloc

import cbor2
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bedside_edge.recording import MAX_DURATION_S
from bedside_edge.sources.files import read_recording
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import ecg_uv, intervals_ms, moments, table
from tests.edge.sources.files.table.test_beats import HRM
from tests.edge.sources.files.table.test_headers import DATED, UNDATED
from tests.edge.sources.files.table.test_rows_and_beats import A_ROW_A_SECOND, by_the_second
from tests.edge.sources.files.test_edf import edf_bytes, signals_as_edf, with_field, with_pause
from tests.edge.sources.files.test_eight_sleep import LEFT, RIGHT, UNIX_S, envelopes
from tests.edge.sources.files.test_oximeters import contec_csv, desktop_csv, phone_csv, vld
from tests.edge.sources.files.test_wfdb_record import write_beats, write_record

ECG = ecg_uv()[:40]
ROWS = np.arange(40)
RR_MS = intervals_ms(40)
VALID = [
    edf_bytes(samples=ecg_uv()[:500]),
    with_pause(edf_bytes(bdf=True), 5),
    with_field(signals_as_edf({"RR": RR_MS}, 40, annotations=[]), 244, b"0"),
    signals_as_edf({"ECG1": ECG * 0, "X": ECG, "SpO2": ROWS + 60}, duration_s=2),
    vld(),
    b"".join(envelopes(LEFT[:4, :50], RIGHT[:4, :50])).replace(b"\x19\x01\xf4", b"\x19\x00\x32"),
    *(
        text.encode()
        for text in [
            table("time,ecg", ROWS / 250, ECG),
            table("", moments(ROWS / 250), ECG, separator=" ; "),
            table(
                "Phone timestamp,sensor timestamp [ns],ecg", moments(ROWS / 250), ROWS * 4e6, ECG
            ),
            table("Start,2024-01-03 08:00:00 +0100\nSample Rate,512 hertz", ECG / 7),
            table(
                "time;rr;blocker",
                moments(np.cumsum(RR_MS) // 1000),
                RR_MS,
                ROWS % 9 // 8,
                separator=";",
            ),
            table("", RR_MS),
            table("", np.cumsum(RR_MS) / 1000),
            table(HRM, RR_MS),
            phone_csv()[:1500],
            desktop_csv(2)[:1500],
            contec_csv(1)[:1500],
            *(content[:1500] for content in (DATED | UNDATED).values()),
            *(
                table(header, [row(*each) for each in by_the_second(RR_MS - 200)])
                for header, row in A_ROW_A_SECOND.values()
            ),
            table("time [s],rr", np.arange(160) / 4, np.repeat(RR_MS * (-1) ** ROWS, 4)),
            table("time [s],rr", np.arange(160) / 4, np.repeat(RR_MS, 4)),
            table("1711497590.0, IBI", np.cumsum(RR_MS)[::2] / 1000, RR_MS[::2] / 1000),
            table("rr", [*intervals_ms(60), "corrected", *intervals_ms(60)]),
            table("t,a0,a1,a2,a3", ROWS * 16, *ecg_uv()[:160].reshape(-1, 4).T),
        ]
    ),
]
TOKENS = st.sampled_from(
    [
        *(bytes([c]) for c in b'\n\r\t ,;."-:09\0#[|=&{'),
        b"nan",
        b"1e308",
        b"1e-320",
        b"9" * 25,
        b"e9",
        b"time",
    ]
)
EDITS = st.lists(
    st.tuples(
        st.integers(0, 1500), st.integers(0, 12) | st.just(10**6), TOKENS | st.binary(max_size=4)
    ),
    max_size=5,
)
OPTIONS = st.sampled_from(
    [
        {},
        {},
        {"rate_hz": 250},
        {"signal": "rr"},
        {"signal": "bcg"},
        {"signal": "spo2"},
        {"signal": "ecg"},
        {"channel": "1"},
        {"channel": "2"},
    ]
)
fuzzed = settings(max_examples=200, suppress_health_check=list(HealthCheck))


def edited(content, edits, *, overwrite=False):
    for place, length, new in edits:
        at = place % (len(content) + 1)
        content = content[:at] + new + content[at + (len(new) if overwrite else length) :]
    return content


def assert_read_or_refused(path, options):
    try:
        recording = read_recording(path, **options)
    except InputError as error:
        message = str(error)
    else:
        assert 0 <= recording.duration_s <= MAX_DURATION_S
        return
    assert message.startswith(str(path))


@fuzzed
@given(
    st.binary() | st.lists(TOKENS, max_size=60).map(b"".join),
    st.sampled_from(["a.csv", "a.edf", "a.vld", "a.hea"]),
    OPTIONS,
)
def test_any_bytes_are_read_or_refused(tmp_path, content, name, options):
    (tmp_path / name).write_bytes(content)
    assert_read_or_refused(tmp_path / name, options)


@settings(fuzzed, max_examples=2 * fuzzed.max_examples)
@given(st.sampled_from(range(len(VALID))), EDITS, st.booleans(), OPTIONS)
def test_any_damage_to_a_valid_file_is_read_or_refused(tmp_path, index, edits, overwrite, options):
    (tmp_path / "a").write_bytes(edited(VALID[index], edits, overwrite=overwrite))
    assert_read_or_refused(tmp_path / "a", options)


@fuzzed
@given(
    st.lists(st.tuples(st.floats() | st.integers(0, 40), st.floats() | st.just(900)), max_size=30),
    OPTIONS,
)
def test_any_times_and_values_are_read_or_refused(tmp_path, rows, options):
    (tmp_path / "a").write_text(table("time,value", *zip(*rows, strict=True)))
    assert_read_or_refused(tmp_path / "a", options)


@fuzzed
@given(
    st.binary(min_size=5, max_size=5),
    st.integers(0, 2**32 - 1),
    st.integers(0, 600),
    st.binary(),
    OPTIONS,
)
def test_any_ring_file_is_read_or_refused(tmp_path, moment, size, duration_s, records, options):
    header = struct.pack("<HH5sII23x", 3, 2024, moment, size % 700 or size, duration_s)
    (tmp_path / "a").write_bytes(header + records * 20)
    assert_read_or_refused(tmp_path / "a", options)


ANY = st.none() | st.integers() | st.floats() | st.text(max_size=3) | st.binary(max_size=9)
SECONDS = st.fixed_dictionaries(
    {
        "type": st.just("piezo-dual"),
        "ts": st.integers(UNIX_S, UNIX_S + 20) | ANY,
        "freq": st.just(500) | ANY,
        "left1": st.just(LEFT[0].astype("<i4").tobytes()) | ANY,
        "right1": ANY,
    }
)


@settings(fuzzed, max_examples=fuzzed.max_examples // 2)
@given(st.lists(SECONDS.map(cbor2.dumps) | ANY, max_size=8), OPTIONS)
def test_any_smart_beds_records_are_read_or_refused(tmp_path, records, options):
    (tmp_path / "a").write_bytes(b"".join(cbor2.dumps({"seq": 1, "data": x}) for x in records))
    assert_read_or_refused(tmp_path / "a", options)


@fuzzed
@given(st.sampled_from([".hea", ".dat", ".qrs"]), EDITS, OPTIONS)
def test_any_damage_to_a_wfdb_record_is_read_or_refused(tmp_path, suffix, edits, options):
    path = tmp_path / f"night{suffix}"
    if not path.exists():
        write_record(tmp_path)
        write_beats(tmp_path)
    whole = path.read_bytes()
    path.write_bytes(edited(whole, edits))
    try:
        assert_read_or_refused(path, options)
    finally:
        path.write_bytes(whole)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,ecg\n", "has no rows of numbers"),
        (b"PK\x03\x04....", "is a workbook.*Save it as CSV"),
        (bytes(range(256)), "is not text, EDF, BDF or WFDB"),
    ],
)
def test_a_file_without_a_recording_says_what_it_is(read, content, message):
    with pytest.raises(InputError, match=f"night.csv {message}"):
        read(content)


@pytest.mark.parametrize(
    ("name", "kind"), [("night.JSON", "JSON"), ("night.npz", "NumPy"), ("night.mat", "MATLAB")]
)
def test_a_format_that_is_not_read_is_named_with_a_way_out(read, name, kind):
    with pytest.raises(InputError, match=f"{kind}.*as CSV"):
        read(str(RR_MS.tolist()), name)


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match=r"night\.hea does not exist"):
        read_recording(tmp_path / "night.hea")
    with pytest.raises(InputError, match="is a folder"):
        read_recording(tmp_path)


@pytest.mark.parametrize("options", [{"signal": "eeg"}, {"rate_hz": 0}, {"rate_hz": float("nan")}])
def test_a_bad_option_is_named_as_its_flag(read, options):
    with pytest.raises(InputError, match=r"^--(signal|rate) must be"):
        read(VALID[2], **options)


def paused(days):
    return table("time,ecg", np.append(ROWS, ROWS + days * 86_400_000) / 1000, [*ECG, *ECG])


@pytest.mark.parametrize(
    ("content", "size", "message"),
    [
        (paused(9), None, "lasts 9 days; the most is 8"),
        (paused(7), None, "nearly all gaps"),
        ("1," * 40_000, 10**9, "line of over 65,536 characters"),
        (
            table("Sample rate: 44100 Hz", [1, 2] * 10_000),
            10**8,
            "44100 Hz, but ECG needs 100-1000",
        ),
        (table("Sample rate: 100 Hz", [1, 2] * 10_000), 10**9, "days; the most is 8"),
        (with_field(edf_bytes(), 236, b"-1      "), 10**9, "days; the most is 8"),
        (with_field(edf_bytes(), 244, b"0.001   "), None, "but ECG needs 100-1000"),
        (vld()[:9] + struct.pack("<II", 10**9, 8 * 10**8), 10**9, "days; the most is 8"),
    ],
    ids=["span", "gaps", "line", "rate", "rows", "EDF duration", "EDF rate", "ring"],
)
def test_a_limit_is_refused_before_memory_is_taken(tmp_path, read, content, size, message):
    read(paused(0.0001))  # so that imports are not counted
    path = tmp_path / "large"
    with path.open("wb") as file:
        file.write(content if isinstance(content, bytes) else content.encode())
        file.truncate(size)  # sparse, so it takes no room
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def test_seven_days_of_intervals_are_within_the_limits(read):
    assert read("rr\n" + "1000\n" * 7 * 86_400).duration_s == 7 * 86_400


@pytest.mark.parametrize(
    "content",
    [
        table("time,ecg", ["1e308", "-1e308"] * 20, ECG),
        table("time,ecg", ROWS * 1e-310, ECG),
        table("", moments(ROWS * 9), [900] + [0] * 39),
    ],
    ids=["huge times", "tiny times", "mostly zeros"],
)
def test_numbers_that_would_overflow_are_refused(read, content):
    with pytest.raises(InputError, match=r"night\.csv"):
        read(content)
