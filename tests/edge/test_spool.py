import logging
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from bedside.cli import app
from bedside_edge.spool import Spool, claim
from bedside_proto.errors import InputError
from bedside_proto.v1 import epoch_pb2
from tests.cloud import EVENING
from tests.epochs import epoch

PAGE = 4096


@pytest.fixture
def path(tmp_path):
    return tmp_path / "spool.db"


def indexes(entries):
    return [epoch_pb2.Epoch.FromString(entry.message).index for entry in entries]


def fill(path, count):
    with Spool(path) as spool:
        spool.add([epoch(index) for index in range(count)], live=True)


def edit(path, sql):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(sql)


def test_a_spool_can_be_carried_to_another_place(path, tmp_path):
    fill(path, 3)
    assert path.stat().st_mode & 0o077 == 0
    with Spool(path.rename(tmp_path / "elsewhere.db")) as spool:
        assert indexes(spool.oldest(10)) == [0, 1, 2]
        assert indexes(spool.newest(2)) == [1, 2]


def test_a_power_cut_in_the_middle_of_a_write_keeps_every_earlier_minute(path, tmp_path):
    log = path.with_name("spool.db-wal")
    with Spool(path) as spool:
        committed = []
        for index in range(6):
            spool.add([epoch(index)])
            committed.append(log.stat().st_size)
        for size in np.random.default_rng(0).integers(committed[0], committed[-1], 12):
            copy = shutil.copy(path, tmp_path / f"cut-{size}.db")
            (tmp_path / f"cut-{size}.db-wal").write_bytes(log.read_bytes()[:size])
            with Spool(copy) as after:
                assert indexes(after.oldest(10)) == list(range(sum(c <= size for c in committed)))


def test_only_live_minutes_count_as_covered_and_they_do_so_after_they_are_sent(path):
    fill(path, 2)
    with Spool(path) as spool:
        spool.add([epoch(500)])
        spool.acknowledge([entry.seq for entry in spool.oldest(10)], {})
    with Spool(path) as spool:
        assert spool.contents().waiting == 0
        assert spool.covered_until() == EVENING + timedelta(minutes=2)


def test_thirty_days_fit(path):
    with Spool(path) as spool:
        spool.add([epoch(beats_s=np.empty(0))] * 30 * 24 * 60)
        assert (spool.contents().waiting, spool.contents().dropped) == (43_200, 0)


def test_past_its_cap_it_drops_the_oldest_and_says_so_once(path, caplog):
    with Spool(path, days=5 / 1440) as spool:
        for index in range(9):
            spool.add([epoch(index)])
        assert indexes(spool.oldest(10)) == [4, 5, 6, 7, 8]
        assert spool.contents().dropped == 4
    assert caplog.text.count("drops the oldest") == 1


def test_a_refused_minute_is_kept_with_its_reason_and_can_be_tried_again(path):
    fill(path, 3)
    with Spool(path) as spool:
        first, second, _ = spool.oldest(10)
        spool.acknowledge([first.seq], {second.seq: "Too odd."})
        assert indexes(spool.oldest(10)) == [2]
        assert spool.contents().refused == {"Too odd.": 1}
        assert spool.retry_refused() == 1
        assert indexes(spool.oldest(10)) == [1, 2]


def test_a_file_of_garbage_is_set_aside_and_never_overwritten(path, caplog):
    for number in (1, 2):
        path.write_bytes(garbage := bytes([number]) * 9000)
        fill(path, 1)
        assert path.with_name(f"spool.db.corrupt-{number}").read_bytes() == garbage
    assert caplog.text.count("set aside") == 2


def test_a_bad_page_costs_only_the_minutes_on_it(path):
    fill(path, 600)
    data = bytearray(path.read_bytes())
    page = len(data) // PAGE // 2
    data[page * PAGE : (page + 1) * PAGE] = b"\xff" * PAGE
    path.write_bytes(data)
    with Spool(path) as spool:
        assert 570 < len(spool.oldest(1000)) < 600
        assert spool.covered_until() == EVENING + timedelta(minutes=600)
    assert path.with_name("spool.db.corrupt-1").exists()


def test_a_truncated_spool_gives_up_its_first_half(path):
    fill(path, 600)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with Spool(path) as spool:
        assert indexes(spool.oldest(200)) == list(range(200))


@pytest.mark.parametrize("seed", range(48))
def test_no_damage_stops_the_spool_or_gets_a_changed_minute_sent(path, seed, caplog):
    caplog.set_level(logging.CRITICAL)
    fill(path, 40)
    with Spool(path) as spool:
        originals = {entry.message for entry in spool.oldest(100)}
    random, data = np.random.default_rng(seed), np.frombuffer(path.read_bytes(), np.uint8).copy()
    reach = [100, PAGE, len(data)][seed % 3]  # the header, the schema, anywhere
    data[random.integers(0, reach, reach // 40)] = random.integers(0, 256, reach // 40)
    path.write_bytes(data.tobytes())
    with Spool(path) as spool:
        spool.covered_until()
        spool.add([epoch(99)], live=True)
        assert spool.problem is None
        sent = []
        while entries := spool.oldest(7):
            sent += entries
            spool.acknowledge([entry.seq for entry in entries], {})
            assert len(sent) < 100
    assert indexes(entry for entry in sent if entry.message not in originals) == [99]


def test_a_minute_changed_on_disk_is_set_aside(path):
    fill(path, 3)
    edit(path, "UPDATE epochs SET message = x'00' WHERE seq = 2")
    with Spool(path) as spool:
        assert indexes(spool.oldest(10)) == [0, 2]
        assert "damaged" in next(iter(spool.contents().refused))


def test_while_the_disk_is_full_minutes_wait_in_memory_and_can_be_sent(path, full_disk):
    with Spool(path) as spool:
        with full_disk():
            spool.add([epoch(0), epoch(1)])
            assert "held in memory" in spool.problem
            first, _ = spool.unsaved(10)
            spool.acknowledge([first.seq], {})
        spool.add([epoch(2)])
        assert spool.problem is None
        assert indexes(spool.oldest(10)) == [1, 2]


def test_a_newer_format_is_refused_and_left_alone(path):
    fill(path, 1)
    edit(path, "PRAGMA user_version = 2")
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        Spool(path)
    assert path.read_bytes() == before


def test_another_programs_database_is_refused(path):
    edit(path, "CREATE TABLE recipes (name)")
    with pytest.raises(InputError, match="another program's"):
        Spool(path)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="can't be used"):
        Spool(tmp_path)


def test_two_agents_cannot_share_a_spool(path):
    with claim(path), pytest.raises(InputError, match="Another agent"), claim(path):
        pass


def test_upload_leaves_a_file_that_is_no_spool_alone(tmp_path):
    path = tmp_path / "night.csv"
    path.write_text("time,ecg\n0,512\n")
    with pytest.raises(InputError, match="is not a spool"):
        CliRunner().invoke(app, ["edge", "upload", "--spool", str(path)], catch_exceptions=False)
    assert list(tmp_path.iterdir()) == [path]
