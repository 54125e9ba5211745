"""Tables whose rows are not one to a beat."""

from datetime import UTC

import numpy as np
import pytest

from bedside_edge.signal.beats.intervals import heart_rate_bpm
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START, ecg_uv, intervals_ms, moments, table

RR_MS = intervals_ms(400)
ENDS_S = np.cumsum(RR_MS) / 1000
UNIX_S = int(START.replace(tzinfo=UTC).timestamp())


def assert_has_the_intervals(recording, rr_ms=RR_MS, atol=0.01):
    np.testing.assert_allclose(1000 * np.diff(recording.times_s), rr_ms, atol=atol)


def by_the_second(rr_ms):
    """Each second's stamp, and the intervals that ended in it."""
    seconds = np.ceil(np.cumsum(rr_ms) / 1000).astype(int)
    ticks = range(1, seconds[-1] + 1)
    return zip(moments(ticks), (rr_ms[seconds == tick].tolist() for tick in ticks), strict=True)


def joined(values, mark):
    return mark.join(map(str, values))


def padded(values, filler):
    return joined([*values, *[filler] * 3][:3], ",")


A_ROW_A_SECOND = {
    "further fields": ("time,hr,rr", lambda at, rr: f"{at},70,{joined(rr, ',')}"),
    "fields before others": ("time,rr,hr", lambda at, rr: f"{at},{joined(rr, ',')},70"),
    "fields before the time": ("rr;time", lambda at, rr: f"{joined(rr, ';')};{at}"),
    "fields after others": (
        "time,rr,note",
        lambda at, rr: f"{at},{joined(rr[:1], '')},fine,{joined(rr[1:], ',')}",
    ),
    "semicolons in tabs": ("time\trr", lambda at, rr: f"{at}\t{joined(rr, ';')}"),
    "Excel's days": (
        "",
        lambda at, rr: f"{45377 + (at - START).seconds / 86400:.10f},70,On,,{joined(rr, ',')}",
    ),
    "quoted": ("time,hr,rr", lambda at, rr: f'{at},70,"{joined(rr, ",")}"'),
    "semicolons in commas": ("time,hr,rr", lambda at, rr: f"{at},70,{joined(rr, ';')}"),
    "commas in semicolons": ("time;hr;rr", lambda at, rr: f"{at};70;{joined(rr, ',')}"),
    "bars": ("time,rr,hr", lambda at, rr: f"{at},{joined(rr, '|')},70"),
    "spaces": ("time,hr,rr", lambda at, rr: f"{at},70,{joined(rr, ' ')}"),
    "colons": ("time,rr", lambda at, rr: f"{at},{joined(rr, ':')}"),
    "a Python tuple": ("time,rr", lambda at, rr: f'{at},"{tuple(rr)}"'),
    "tabs": ("time\thr\trr", lambda at, rr: f"{at}\t70\t" + joined(rr, "\t")),
    "a Python list": ("time,hr,rr_intervals", lambda at, rr: f'{at},70,"{rr}"'),
    "an unquoted list": ("time,hr,rr", lambda at, rr: f"{at},70,{rr}"),
    "seconds": ("time,RR [s]", lambda at, rr: f'{at},"{joined(np.divide(rr, 1000), ",")}"'),
    "decimals": ("time,rr", lambda at, rr: f"{at},{joined(map(float, rr), ';')}"),
    "numbered columns": ("time,rr1,rr2,rr3,hr", lambda at, rr: f"{at},{padded(rr, '')},70"),
    "padded with 0": ("time,RR 1,RR 2,RR 3", lambda at, rr: f"{at},{padded(rr, 0)}"),
    "0 for none": ("time,rr", lambda at, rr: f"{at},{joined(rr or [0], ',')}"),
    "no header": ("", lambda at, rr: f"{at},70,Contact,,{joined(rr, ',')}"),
    "no header, semicolons": ("", lambda at, rr: f"{at},70,{joined(rr, ';')}"),
    "no clock": ("hr,rr", lambda _, rr: f"70,{joined(rr, ',')}"),
}


@pytest.mark.parametrize("pace", [0.62, 1, 1.3], ids=["102 bpm", "63 bpm", "49 bpm"])
@pytest.mark.parametrize("spelling", A_ROW_A_SECOND)
def test_a_row_a_second_gives_every_beat_once(read, spelling, pace):
    header, row = A_ROW_A_SECOND[spelling]
    rr_ms = np.rint(RR_MS * pace).astype(int)
    assert_has_the_intervals(read(table(header, [row(*x) for x in by_the_second(rr_ms)])), rr_ms)


@pytest.mark.parametrize("spelling", ["further fields", "quoted", "spaces", "no clock"])
@pytest.mark.parametrize("heart", ["a false beat", "fibrillation"])
def test_unlike_intervals_of_one_second_are_still_a_list(read, spelling, heart):
    header, row = A_ROW_A_SECOND[spelling]
    rr_ms = np.where(np.arange(400) % 40 == 9, 260, RR_MS)
    if heart == "fibrillation":
        rr_ms = np.random.default_rng(0).integers(300, 1200, 400)
    assert_has_the_intervals(read(table(header, [row(*x) for x in by_the_second(rr_ms)])), rr_ms)


def test_a_drop_out_among_idle_rows_is_one_gap(read):
    rr_ms = RR_MS + 250
    rows = [f"{at},{joined(rr, ',')}" for at, rr in by_the_second(rr_ms)]
    rows[200:320] = [row.partition(",")[0] + "," for row in rows[200:320]]
    recording = read(table("time,rr", rows))
    assert recording.duration_s == pytest.approx(rr_ms.sum() / 1000, abs=1)
    assert np.count_nonzero(np.diff(recording.times_s) > 1.5) == 1


def test_several_intervals_first_met_late_in_the_file_are_kept(read):
    rr_ms = np.append(np.tile(RR_MS + 300, 5), RR_MS - 200)
    for mark, quote in [(",", ""), (",", '"'), (";", "")]:
        rows = [f"{at},{quote}{joined(rr, mark)}{quote}" for at, rr in by_the_second(rr_ms)]
        assert_has_the_intervals(read(table("time,rr", rows)), rr_ms)


def test_milliseconds_with_a_decimal_comma_are_no_list(read):
    rr_ms = np.rint(RR_MS * 1.024) / 1.024
    cells = [f"{ms:.3f}".replace(".", ",") for ms in rr_ms]
    assert_has_the_intervals(read(table("time;rr", moments(ENDS_S), cells, separator=";")), rr_ms)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(("rate_hz", "stamped"), [(4, True), (18, True), (18, False), (100, True)])
def test_a_value_held_until_the_next_beat_counts_once(read, rate_hz, stamped, signed):
    rr_ms = RR_MS.copy()
    rr_ms[51] = rr_ms[50]
    times_s = np.arange(rr_ms[0], rr_ms.sum() + 900, 1000 / rate_hz) / 1000
    beats = np.searchsorted(np.cumsum(rr_ms) / 1000, times_s + 1e-6) - 1
    values = rr_ms[beats] * (-1) ** (beats * signed)
    content = table("time [s],R-to-R", times_s, values) if stamped else table("R-to-R", values)
    assert_has_the_intervals(read(content), rr_ms)


def test_a_slow_hearts_latest_interval_each_second_counts_once(read):
    rr_ms = RR_MS + 300
    ticks = np.arange(2, rr_ms.sum() // 1000 + 2)
    values = rr_ms[np.searchsorted(np.cumsum(rr_ms), ticks * 1000, "right") - 1]
    recording = read(table("time,rr", moments(ticks), values))
    assert recording.duration_s == pytest.approx(rr_ms.sum() / 1000, abs=2)
    assert len(recording.times_s) == pytest.approx(len(rr_ms), abs=6)


def test_a_value_that_froze_makes_no_beats(read):
    times_s = np.arange(1, ENDS_S[-1], 0.1)
    values = RR_MS[np.searchsorted(ENDS_S, np.where(abs(times_s - 150) < 30, 120, times_s)) - 1]
    assert np.diff(read(table("time [s],rr", times_s, values)).times_s).max() > 55


def test_a_list_whose_sign_flips_gives_every_beat(read):
    assert_has_the_intervals(read(table("rr", RR_MS * (-1) ** np.arange(len(RR_MS)))))


def heart_rates_bpm(recording):
    minutes = recording.times_s // 60
    rates = [heart_rate_bpm(recording.times_s[minutes == minute], 60) for minute in range(6)]
    return [rate for rate in rates if rate]


@pytest.mark.parametrize("pattern", ["10", "110", "100", "11010"])
@pytest.mark.parametrize("blank", [True, False], ids=["empty cells", "rows left out"])
@pytest.mark.parametrize("clock", ["exact", "late", "whole seconds"])
def test_missing_beats_are_never_taken_for_a_slow_heart(read, pattern, blank, clock):
    kept = np.resize([mark == "1" for mark in pattern], len(RR_MS))
    late_s = ENDS_S + np.random.default_rng(0).uniform(0, 0.2, len(RR_MS))
    stamps = np.array(moments({"exact": ENDS_S, "late": late_s}.get(clock, np.ceil(ENDS_S))))
    columns = (stamps, np.where(kept, RR_MS, "")) if blank else (stamps[kept], RR_MS[kept])
    recording = read(table("time,rr", *columns))
    assert recording.duration_s == pytest.approx(ENDS_S[-1], abs=4)
    assert all(55 < rate < 72 for rate in heart_rates_bpm(recording))


@pytest.mark.parametrize("header", ["rr,blocker", "rr,artifact", "duration,offline"])
@pytest.mark.parametrize("marks", [("0", "1"), ("false", "true")])
def test_flagged_beats_are_dropped_and_many_leave_no_slow_heart(read, header, marks):
    flags = [marks[beat == 50] for beat in range(len(RR_MS))]
    np.testing.assert_allclose(read(table(header, RR_MS, flags)).times_s[1:], np.delete(ENDS_S, 50))
    assert not heart_rates_bpm(read(table(header, RR_MS, marks * 200)))


def test_exact_stamps_give_back_the_beat_of_a_single_lost_row(read):
    recording = read(table("time,rr", moments(ENDS_S), np.where(np.arange(400) % 2, "", RR_MS)))
    assert_has_the_intervals(recording, RR_MS[:-1])


OVERLAP = np.r_[:250, 200:400]
CORRECTED = np.delete(np.where(np.arange(400) % 5 == 2, RR_MS + 7, RR_MS), 1)


@pytest.mark.parametrize(
    ("content", "rr_ms"),
    [
        (table("RR raw", [*RR_MS, "", "RR corrected", *CORRECTED]), CORRECTED),
        (table("rr", [*RR_MS, "rr", *RR_MS]), RR_MS),
        (table("", [*RR_MS, *RR_MS]), RR_MS),
        (table("rr", np.repeat(RR_MS, 2)), RR_MS),
        (table("time,rr", moments(np.tile(ENDS_S, 2)), np.tile(RR_MS, 2)), RR_MS),
        (table("time,rr", moments(np.repeat(ENDS_S, 2)), np.repeat(RR_MS, 2)), RR_MS),
        (table("time,rr", moments(ENDS_S[OVERLAP]), RR_MS[OVERLAP]), RR_MS),
        (table("", np.repeat([0, *ENDS_S], 2)), RR_MS),
        (table("", np.add.outer([0, *ENDS_S], [0, 0.012]).ravel()), RR_MS),
    ],
    ids=[
        "raw and corrected", "joined twice", "pasted twice", "each row twice", "stamped twice",
        "each stamped row twice", "overlapping files", "each time twice", "each time in two leads",
    ],
)  # fmt: skip
def test_the_same_beats_twice_count_once(read, content, rr_ms):
    assert_has_the_intervals(read(content), rr_ms)


@pytest.mark.parametrize("times", [3, 30])
def test_a_series_that_comes_round_many_times_is_read_whole(read, times):
    assert_has_the_intervals(read(table("rr", np.tile(RR_MS, times))), np.tile(RR_MS, times))


def test_two_different_lists_are_both_read(read):
    rr_ms = np.append(RR_MS, intervals_ms(400, seed=1))
    assert_has_the_intervals(read(table("rr", rr_ms)), rr_ms)


@pytest.mark.parametrize(
    ("label", "ticks"), [("RR_interval [s/256](/api/18/)", 256), ("RR (1/1024 s)", 1024)]
)
def test_a_unit_of_ticks_in_the_label_is_followed(read, label, ticks):
    counts = np.rint(RR_MS * ticks / 1000)
    assert_has_the_intervals(
        read(table(f"time [s],{label}", ENDS_S, counts)), counts * 1000 / ticks
    )


def test_a_start_in_place_of_a_label_is_what_the_times_count_from(read):
    recording = read(table(f"{UNIX_S}.000000, IBI", ENDS_S[30:], RR_MS[30:] / 1000))
    assert recording.start == START.replace(tzinfo=UTC)
    np.testing.assert_allclose(recording.times_s, ENDS_S[29:])


def test_unix_time_beside_the_intervals_own_sum_shows_the_drop_out(read):
    unix_ms = 1000 * (UNIX_S + np.ceil(ENDS_S).astype(int) + 90 * (ENDS_S > 200))
    recording = read(table("timestamp, rr, since_start", unix_ms, RR_MS, np.cumsum(RR_MS)))
    assert recording.duration_s == pytest.approx(ENDS_S[-1] + 90, abs=0.5)
    assert abs((recording.start - START.replace(tzinfo=UTC)).total_seconds()) < 1


@pytest.mark.parametrize("rate_hz", [100, 250, 500])
def test_a_waveform_is_neither_offered_nor_taken_as_intervals(read, rate_hz):
    content = table("", 500 + ecg_uv(rate_hz) // 5)
    with pytest.raises(InputError, match=r"--rate 250\.$"):
        read(content)
    with pytest.raises(InputError, match="look like a waveform, not intervals"):
        read(content, signal="rr")
    with pytest.raises(InputError, match=r"look like a waveform.*--signal ecg --channel 'rr'"):
        read(f"rr\n{content}")


@pytest.mark.parametrize(
    "content",
    [table("", 60_000 // RR_MS), table("time,value", moments(range(400)), 60_000 // RR_MS)],
    ids=["bare", "stamped"],
)
def test_an_unnamed_heart_rate_is_given_as_the_cause(read, content):
    with pytest.raises(InputError, match=r"heart rate.* can't be scored"):
        read(content)


@pytest.mark.parametrize("clock", [45365.9 + ENDS_S / 86400, UNIX_S + np.arange(400) / 4])
def test_a_time_cut_at_its_decimal_comma_is_given_as_the_cause(read, clock):
    with pytest.raises(InputError, match="commas are both"):
        read(table("", [f"{time:.7f}".replace(".", ",") for time in clock], RR_MS))
