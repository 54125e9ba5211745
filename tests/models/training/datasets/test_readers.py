import edfio
import numpy as np
import pytest

from bedside_models.training.datasets import apnea_ecg, hugcdn, mmash, nsr2db, ucddb
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.datasets.wfdb_records import read_own
from bedside_proto.errors import InputError
from tests.models.workshop import write_notes, write_record


def counts(nights):
    labels = np.concatenate([night.labels for night in nights])
    return len(nights), len({n.person for n in nights}), (labels >= 0).sum(), (labels == 1).sum()


def test_apnea_ecg_has_35_nights_of_24_people_and_prefers_the_signal(data):
    nights = apnea_ecg.read_learning_set(data)
    assert counts(nights) == (35, 24, 17_045, 6_514)
    assert (nights[1].record, nights[1].ahi) == ("a02", 69.5)
    assert list(nights[1].sources) == ["signal", "beats", "qrs"]


def test_an_excerpt_belongs_to_the_person_of_its_night(data):
    people = {night.record: night.person for night in apnea_ecg.read_excerpts(data)}
    assert people["a14_m000_1min"] == people["a01_m060_20min"] == "apnea-ecg/a01"


def test_ucddb_has_its_known_count_of_apnea_minutes(data):
    assert counts(ucddb.read(data)) == (25, 25, 10_391, 2_781)


def test_ucddb_labels_sleep_where_a_minutes_two_stages_agree(data):
    sleep = np.concatenate([night.sleep for night in ucddb.read(data)])
    assert [(sleep == label).sum() for label in (0, 1)] == [1_912, 7_596]


@pytest.mark.parametrize("stages", ["Stages\n0\n0\n", "0\n\n0\n", "0\n12\n", ""])
def test_ucddb_stages_that_would_shift_in_time_are_refused(tmp_path, stages):
    (tmp_path / "stage.txt").write_text(stages)
    with pytest.raises(InputError, match="where a sleep stage"):
        ucddb._read_stages(tmp_path / "stage.txt", 1)


def test_ucddb_stages_that_a_spreadsheet_saved_give_the_same_labels(tmp_path):
    (tmp_path / "stage.txt").write_text('\ufeff0.0\n"0"\n3,\n5\n8\n2\n\n')
    assert ucddb._read_stages(tmp_path / "stage.txt", 4).tolist() == [0, 1, UNLABELLED, UNLABELLED]


@pytest.mark.parametrize("sleep", ["", "In Bed Time,Out Bed Time\n11:32:00 PM,6:36:00 AM\n"])
def test_mmash_bed_times_that_are_lost_or_by_twelve_hours_are_refused(tmp_path, sleep):
    (tmp_path / "RR.csv").write_text("ibi_s,time\n0.8,09:26:08\n")
    (tmp_path / "sleep.csv").write_text(sleep)
    with pytest.raises(InputError, match=r"sleep\.csv"):
        mmash.bed_times(tmp_path)


def test_mmash_bed_times_are_counted_from_the_first_row_even_where_its_days_are_wrong(data):
    assert mmash.bed_times(data / "mmash/user_2") == [(887, 1219)]  # from 10:03; 00:50 to 06:22
    [(first, end)] = mmash.bed_times(data / "mmash/user_8")
    assert 0 < first < end < 24 * 60


def test_a_days_slowest_hours_are_labelled_sleep_and_a_nap_is_not_labelled_wake():
    hours_bpm = [80] * 4 + [58] + [80] * 7 + [60, 60, 55, 55, 55, 55, 60, 60] + [85] * 4
    intervals_s = np.concatenate([np.full(60 * bpm, 60 / bpm) for bpm in hours_bpm])
    sleep = nsr2db.sleep_by_pulse(np.cumsum(intervals_s))
    assert [sleep[60 * hour + 30] for hour in (1, 4, 12, 15, 22)] == [0, -1, -1, 2, 0]


def test_hugcdn_labels_only_the_minutes_that_have_a_frame(data):
    nights = {night.record: night for night in hugcdn.read(data)}
    assert len(nights) == 57
    assert np.flatnonzero(nights["ND5"].labels >= 0).tolist() == list(range(2, 233))
    assert nights["ND5"].group == "ND"


@pytest.mark.parametrize("missing", [(), range(15, 22)])
def test_chained_frames_give_back_the_beats_they_were_cut_from(missing):
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.8, 1.0, 2700))
    frames = [np.empty(0)] * 40
    for minute in set(range(2, 38)) - set(missing):
        frame = np.diff(beats_s[np.abs(beats_s - 60 * minute - 30) < 150])
        frame[:3] = frame[-3:] = 0.9  # as a filter disturbs the ends
        frames[minute] = frame
    chained_s = hugcdn.chain_frames(frames).times_s
    for first in (600, 2000):
        at = np.searchsorted(chained_s, beats_s[first]) + np.arange(-3, 4)
        wanted = np.diff(beats_s[first : first + 200])
        misfits = [np.abs(np.diff(chained_s[i : i + 200]) - wanted).max() for i in at]
        assert min(misfits) < 0.005


def test_ucddb_as_published_is_read_past_midnight(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    pytest.importorskip("xlrd")
    folder = tmp_path / "ucddb"
    folder.mkdir()
    book = xlwt.Workbook()
    sheet = book.add_sheet("details")
    row = {
        "Study Number": "UCDDB002",
        "PSG Start Time": "23:58:00",
        "PSG AHI": 23,
        "No of data blocks in EDF": 330,
    }
    for column, (name, value) in enumerate(row.items()):
        sheet.write(0, column, name)
        sheet.write(1, column, value)
    book.save(folder / "SubjectDetails.xls")
    edfio.Edf([edfio.EdfSignal(np.sin(np.arange(330 * 128)), 128, label="ECG")]).write(
        folder / "ucddb002.rec"
    )
    (folder / "ucddb002_respevt.txt").write_text(
        "23:58:10  PB EVENT  PB      14\n"
        "23:59:50  HYP-C     CS      16       89.9\n"
        "00:01:45  APNEA-O           15\n"
    )
    (night,) = ucddb.read(tmp_path)
    assert (night.labels.tolist(), night.ahi) == ([0, 1, 1, 1, 0], 23)
    assert night.sources["signal"]().duration_s == 330


def test_own_records_take_people_and_ahi_from_their_table(tmp_path):
    for name in ("mon", "tue", "other"):
        write_record(tmp_path, name, minutes=3, seed=1)
    write_notes(tmp_path, "mon", "apn", [0, 12_000], "AN")
    (tmp_path / "records.csv").write_text("record,person,ahi\nmon,p,12\ntue,p,\n")
    monday, other, tuesday = read_own(tmp_path)
    assert monday.person == tuesday.person != other.person
    assert (monday.ahi, tuesday.ahi, monday.labels.tolist()) == (12, None, [1, -1, 0])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda f: (f / "n.apn").unlink(), "no labelled records"),
        (lambda f: (f / "n.qrs").unlink(), "neither a signal nor n.qrs"),
        (lambda f: (f / "n.hea").unlink(), "needs n.hea"),
        (lambda f: (f / "n.apn").write_bytes(b"abc"), "n.apn"),
        (lambda f: (f / "n.apn").write_bytes(b"\0\x58\4\xfc## x\0\4\0\0"), "WFDB reserves"),
        (lambda f: write_notes(f, "n", "apn", [0], "V"), "but holds V"),
        (lambda f: write_notes(f, "n", "apn", [0, 3000], "AN"), "minute 0 twice"),
        (lambda f: (f / "records.csv").write_text("record,person\nm,p\n"), "no m.apn"),
        (lambda f: (f / "records.csv").write_text("record,ahi\nn,high\n"), "a number"),
    ],
)
def test_a_bad_record_names_its_fault(tmp_path, spoil, cause):
    write_record(tmp_path, "n", minutes=3, seed=1)
    spoil(tmp_path)
    with pytest.raises(InputError, match=cause):
        read_own(tmp_path)
