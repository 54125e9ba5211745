from datetime import UTC, datetime

import numpy as np
import pytest

from bedside_edge.recording import Bcg, Ecg
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, ecg_uv, moments, table

ECG = ecg_uv()
ROWS = np.arange(len(ECG))
TIMES_S = ROWS / 250
UNIX_S = int(START.replace(tzinfo=UTC).timestamp())
PLAIN = table("time,ecg", TIMES_S, ECG)


def assert_is_the_ecg(recording, samples=ECG, rate_hz=250):
    assert type(recording) is Ecg
    assert recording.rate_hz == pytest.approx(rate_hz, rel=1e-4)
    np.testing.assert_allclose(recording.samples, samples)


def grouped(values, mark):
    return [f"{value:,}".replace(",", mark) for value in values]


SPELLINGS = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "code page": PLAIN.replace("ecg", "ÉCG [µV]").encode("cp1252"),
    "Mac line ends": PLAIN.replace("\n", "\r"),
    "German": PLAIN.replace(",", ";").replace(".", ",").replace("time;ecg", "Zeit;EKG"),
    "unknown language": PLAIN.replace("time,ecg", "aika,arvo"),
    "spaces": PLAIN.replace(",", "   ").replace("time", "time (s)"),
    "spaces and decimal commas": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": table(
        '"time","ecg"', [f'"{t}"'.replace(".", ",") for t in TIMES_S], ECG
    ),
    "title": f"Night 3 of 7,,\n,,\n{PLAIN}",
    "units row": PLAIN.replace("ecg\n", "ecg\ns,uV\n"),
    "empty rows": PLAIN.replace("\n1.0,", "\n\n , \n# a note\n1.0,") + ",\n,\n",
    "joined files": PLAIN.replace("\n10.0,", "\n\ufefftime,ecg\n10.0,"),
    "totals": f"{PLAIN}Total,123456\n",
    "zeros after a power cut": PLAIN + "\0" * 500,
    "columns swapped": table("ECG,Remarks,TIME", ECG, ["fine"] * len(ECG), TIMES_S),
    "pandas index": table(",time,value", ROWS, TIMES_S, ECG),
    "no header": table("", ROWS * 4, ECG),
    "thousands commas": table("ms;ecg", grouped(ROWS * 4, ","), grouped(ECG, ","), separator=";"),
    "thousands points": table("ms;ecg", grouped(ROWS * 4, "."), grouped(ECG, "."), separator=";"),
    "thousands spaces": table("us,ecg", grouped(ROWS * 4000, "\xa0"), grouped(ECG, "\xa0")),
    "unclosed quote": table(
        "time,ecg,note", TIMES_S, ECG, ['"x' if i == 3000 else "" for i in ROWS]
    ),
    "rate above one column": table("# Sampling rate (Hz): 250\nECG", ECG),
    "keys padded by Excel": table("Sample Rate,250 hertz\nLead,Lead I\n,", ECG, [""] * len(ECG)),
    "period above one column": table("Sampling interval: 4 ms", ECG),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_another_spelling_gives_the_same_samples(read, spelling):
    assert_is_the_ecg(read(SPELLINGS[spelling]))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M:%S,%f",
        "%d/%m/%y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%B %d, %Y %H:%M:%S.%f",
        "%Y年%m月%d日 %H:%M:%S.%f",
        "%Y-%m-%d;%H:%M:%S.%f",
        "%Y-%m-%d %H:%M:%S",
    ],
)
def test_any_spelling_of_dates_is_followed_across_midnight(read, form):
    recording = read(table("", [at.strftime(form) for at in moments(TIMES_S)], ECG, separator=";"))
    assert_is_the_ecg(recording)
    assert recording.start == START


def test_stamps_that_excel_cut_to_minutes_and_tenths_still_give_the_rate(read):
    recording = read(table("time,ecg", [f"{at:%M:%S.%f}"[:7] for at in moments(TIMES_S)], ECG))
    assert_is_the_ecg(recording)
    assert recording.start is None


def test_a_date_that_reads_both_ways_is_settled_by_midnight_or_announced(read, caplog):
    def start(first):
        stamps = [f"{at:%d/%m/%Y %H:%M:%S.%f}" for at in moments(TIMES_S, first)]
        return read(table("time,ecg", stamps, ECG)).start

    assert start(START.replace(day=4)) == START.replace(day=4)
    assert not caplog.text
    start(START.replace(day=4, hour=1))
    assert "04/03/2024, which is read month first" in caplog.text


def test_a_change_of_zone_leaves_no_gap(read):
    stamps = [f"{at.isoformat()}+01:00" for at in moments(TIMES_S[:2500])]
    stamps += [f"{at.isoformat()}+02:00" for at in moments(TIMES_S[2500:] + 3600)]
    recording = read(table("time,ecg", stamps, ECG))
    assert_is_the_ecg(recording)
    assert recording.start.isoformat() == "2024-03-26T23:59:50+01:00"


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_unix_time_in_any_unit_gives_the_rate_and_the_start(read, per_second):
    recording = read(table("timestamp,ecg", UNIX_S * per_second + TIMES_S * per_second, ECG))
    assert_is_the_ecg(recording)
    assert recording.start == START.replace(tzinfo=UTC)


def test_microseconds_since_boot_are_not_unix_seconds(read):
    recording = read(table("timestamp,ecg", 1_700_000_000 + ROWS * 4000, ECG))
    assert_is_the_ecg(recording)
    assert recording.start is None


def test_excel_serial_days_give_the_rate_and_the_start(read):
    recording = read(table("time,ecg", 45377.5 + TIMES_S / 86400, ECG))
    assert_is_the_ecg(recording)
    assert recording.start == START.replace(hour=12, minute=0, second=0)


@pytest.mark.parametrize(
    ("content", "lacks"),
    [
        (table("", ECG), "one column and no times"),
        (table("sample,ecg", ROWS, ECG), "no times"),
        (table("time,ecg", ROWS, ECG), "no times"),
        (table("time,ecg", ["1.71492E+18"] * len(ECG), ECG), "times too coarse"),
        (table("Low-pass filter: 150 Hz\nHeart rate: 120", ECG), "one column and no times"),
    ],
    ids=["bare", "counted", "count called time", "rounded by Excel", "other figures"],
)
def test_a_rate_is_never_guessed(read, content, lacks):
    with pytest.raises(InputError, match=f"night.csv has {lacks}.*Pass it, as in --rate 250"):
        read(content)
    assert_is_the_ecg(read(content, rate_hz=250))


@pytest.mark.parametrize("rate_hz", [100, 250, 1000])
def test_raw_counts_in_the_range_of_intervals_are_not_taken_for_them(read, rate_hz):
    with pytest.raises(InputError, match="sampling rate is unknown"):
        read(table("", 800 + ecg_uv(rate_hz) // 5))


def test_a_given_rate_wins_over_the_file_and_says_so(read, caplog):
    assert_is_the_ecg(read(PLAIN, rate_hz=500), rate_hz=500)
    assert "gives 250 Hz, but is read at --rate 500" in caplog.text


def test_a_slow_unnamed_signal_is_read_once_it_is_called_a_mat(read):
    content = table("time,value", ROWS / 50, ECG)
    with pytest.raises(InputError, match="If this is a mat, pass --signal bcg"):
        read(content)
    assert type(read(content, signal="bcg")) is Bcg


@pytest.mark.parametrize("cell", ["NaN", "!", "inf", "#DIV/0!", '""', "lead off"])
def test_a_cell_without_a_number_keeps_its_place(read, cell):
    cells, expected = list(ECG), ECG.astype(float)
    cells[3000], expected[3000] = cell, np.nan
    assert_is_the_ecg(read(table("time,ecg", TIMES_S, cells)), expected)
    assert_is_the_ecg(read(table("ecg", cells), rate_hz=250), expected)


def test_a_column_that_is_largely_unreadable_is_refused_with_a_line(read):
    with pytest.raises(InputError, match="first '1x' on line 3002"):
        read(table("time,ecg", TIMES_S, [*ECG[:3000], *["1x"] * 2000]))


def test_commas_as_both_separator_and_decimal_mark_are_refused(read):
    with pytest.raises(InputError, match="save it with semicolons"):
        read(PLAIN.replace(".", ","))


def test_a_last_line_cut_short_is_left_out(read, caplog):
    assert_is_the_ecg(read(f"{PLAIN}20."))
    assert "ends in the middle of a line" in caplog.text


def test_several_unnamed_columns_need_a_choice(read):
    content = table("", TIMES_S, -ECG, ECG)
    with pytest.raises(InputError, match="--channel"):
        read(content)
    assert_is_the_ecg(read(content, channel="3"))


@pytest.mark.parametrize("leap_s", [0, -3600, 7e8])
def test_polar_sensor_logger_is_followed_through_a_jump_of_its_sensor_clock(read, leap_s):
    times_s = ROWS / 130.2 + 5 * (ROWS >= 3000)
    sensor_s = times_s + leap_s * (ROWS >= 3000)
    content = table(
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]",
        [at.isoformat(timespec="milliseconds") for at in moments(times_s)],
        599_616_000_000_000_000 + (sensor_s * 1e9).astype(int),
        (sensor_s * 1e3).round(4),
        ECG,
        separator=";",
    )
    recording = read(content)
    assert_is_the_ecg(recording, [*ECG[:3000], *[np.nan] * 651, *ECG[3000:]], 130.2)
    assert recording.start == START


def test_ecg_logger_gives_its_ecg_or_its_intervals_from_ragged_rows(read):
    cells = [
        f"{uv / 1000}" + (",60,1000" if row % 250 == 249 else "") for row, uv in enumerate(ECG)
    ]
    content = table("time,ecg,hr,rr,marker", UNIX_S * 10**9 + ROWS * 4_000_000, cells)
    assert_is_the_ecg(read(content), ECG / 1000)
    np.testing.assert_allclose(read(content, signal="rr").times_s, np.arange(21))


@pytest.mark.parametrize("unstamped", ["{stamp},", ",", "0,", ""])
def test_movesense_packets_with_one_stamp_keep_their_gaps(read, unstamped):
    lost = (ROWS >= 1600) & (ROWS < 1632)
    lines = [
        (unstamped if row % 16 else "{stamp},").format(stamp=81_000 + row // 16 * 64)
        + str(ECG[row])
        for row in ROWS[~lost]
    ]
    recording = read(table("Movesense ECG log      \nTimestamp,Sample", lines))
    assert_is_the_ecg(recording, np.where(lost, np.nan, ECG))


@pytest.mark.parametrize(
    "header", ["Sample Index, EXG Channel 0, EXG Channel 1, Other, Timestamp", ""]
)
def test_openbci_bursts_are_no_gaps_and_a_railed_input_is_passed_over(read, header):
    arrival_s = (ROWS // 120 + 1) * 0.48 + ROWS % 120 * 2e-5
    columns = ROWS % 256, [-187500.02] * len(ECG), ECG + 61379.5, ROWS * 0, UNIX_S + arrival_s
    title = "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
    recording = read(title + table(header, *columns, separator=", "))
    assert_is_the_ecg(recording, ECG + 61379.5)


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        (
            'Date of Birth,"Feb 5, 1952"\nRecorded Date,{}\nSample Rate,512.844 hertz\n\nUnit,µV\n',
            ".",
        ),
        ('Aufzeichnungsdatum,{}\nGerät,"Watch5,4"\nMessrate,"512,844 Hertz"\n\nEinheit,µV\n', ","),
        ("Datum,{}\nMätfrekvens,512,844 hertz\n\nAvledning,Avledning I\nEnhet,µV\n", ","),
    ],
)
def test_apple_watch_headers_give_the_rate_and_the_start_in_any_locale(read, header, mark):
    recorded = "2020-02-05 09:14:40 -0400"
    values = ECG * 0.937
    cells = [f"{value:.3f}".replace(".", mark) for value in values]
    recording = read(table(f"Name,A\n{header.format(recorded)}", cells))
    assert_is_the_ecg(recording, values, 512.844)
    assert recording.start == datetime.fromisoformat("2020-02-05T09:14:40-04:00")


def test_leads_that_are_off_at_the_start_keep_their_time(read):
    expected = np.where(ROWS < 3000, np.nan, ECG)
    assert_is_the_ecg(read(table("", [*"!" * 3000, *ECG[3000:]]), rate_hz=250), expected)
    assert_is_the_ecg(read(table("time,ecg", TIMES_S, [*[""] * 3000, *ECG[3000:]])), expected)


def test_decimals_that_a_spreadsheet_split_into_two_columns_give_their_whole_parts(read, caplog):
    header = "Messrate;512 Hertz\nAbleitung;Ableitung I\nEinheit;µV"
    recording = read(table(header, [f"{uv * 0.937:.3f}".replace(".", ";") for uv in ECG]))
    np.testing.assert_allclose(recording.samples, ECG * 0.937, atol=1)
    assert "is read from" in caplog.text


def test_excels_fractions_of_a_day_give_the_rate_across_midnight(read):
    days = (TIMES_S - TIMES_S.mean()) / 86_400 % 1
    recording = read(table("time,ecg", [f"{day:.9f}" for day in days], ECG))
    assert_is_the_ecg(recording)
    assert recording.start is None


def test_negatives_in_brackets_are_refused(read):
    with pytest.raises(InputError, match="unreadable"):
        read(table("time,ecg", TIMES_S, [f"({-uv})" if uv < 0 else uv for uv in ECG]))
