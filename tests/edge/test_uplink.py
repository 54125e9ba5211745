"""The uplink against a real gRPC server that fails on cue. tests/system has the real ingest."""

import os
import select
import time
import tty
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import grpc
import numpy as np
import pytest
from grpc import StatusCode

from bedside_edge.agent import Agent
from bedside_edge.cloud import Cloud, UploadError
from bedside_edge.health import read_status
from bedside_edge.settings import load_settings
from bedside_edge.spool import Spool
from bedside_edge.uplink import Timing, Uplink
from bedside_proto.errors import InputError
from bedside_proto.v1 import ingest_pb2, ingest_pb2_grpc
from tests.cloud import EVENING, wait_for
from tests.epochs import epoch

BRISK = Timing(first_retry_s=0.005, longest_retry_s=0.02)


class Ingest(ingest_pb2_grpc.IngestServiceServicer):
    def __init__(self):
        self.fault = lambda _indexes: None
        self.refuse = set()
        self.calls, self.taken = [], []

    def Upload(self, request, context):
        indexes = [each.index for each in request.epochs]
        code = self.fault(indexes)
        self.calls.append(indexes)
        if code:
            context.abort(code, "On cue.")
        self.taken += [index for index in indexes if index not in self.refuse]
        refused = [
            {"position": at, "reason": "Odd."} for at, i in enumerate(indexes) if i in self.refuse
        ]
        return ingest_pb2.UploadResponse(refused=refused)


@pytest.fixture
def ingest():
    servicer, server = Ingest(), grpc.server(ThreadPoolExecutor(2))
    ingest_pb2_grpc.add_IngestServiceServicer_to_server(servicer, server)
    servicer.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield servicer
    server.stop(0).wait()


@pytest.fixture
def spool(tmp_path):
    with Spool(tmp_path / "spool.db") as spool:
        yield spool


@pytest.fixture
def start(ingest, spool):
    started = []

    def start(backlog=0, timing=BRISK, **options):
        spool.add([epoch(index) for index in range(backlog)])
        started.append(Uplink(spool, cloud, timing=timing, **options))
        started[-1].start()
        return started[-1]

    with closing(Cloud(load_settings(server=ingest.address, token="secret"))) as cloud:
        yield start
        for uplink in started:
            uplink.close()


def drain(uplink):
    uplink.finish()
    uplink.join(120)
    assert uplink.drained


def test_after_an_outage_the_newest_go_first_and_then_the_backlog_from_its_oldest(
    start, ingest, spool, caplog
):
    ingest.fault = lambda _: StatusCode.UNAVAILABLE
    uplink = start(10)
    wait_for(lambda: len(ingest.calls) > 3)
    spool.add([epoch(index) for index in range(10, 300)])
    assert "out of reach" in uplink.problem
    assert not any(ingest.calls[1:]), "retries carry no epochs until the cloud answers"
    ingest.fault = lambda _: None
    drain(uplink)
    assert ingest.taken == [*range(240, 300), *range(240)]
    assert uplink.problem is None
    assert caplog.text.count("out of reach") == 1


def test_a_new_minute_overtakes_the_backlog(start, ingest, spool):
    ingest.fault = lambda indexes: spool.add([epoch(999)]) if 0 in indexes else None
    drain(start(400))
    assert ingest.taken == [*range(340, 400), *range(120), 999, *range(120, 340)]


def test_a_replay_goes_in_order(start, ingest):
    drain(start(300, in_order=True))
    assert ingest.taken == list(range(300))


def test_a_new_minute_goes_at_once(start, ingest, spool):
    uplink = start(timing=Timing(heartbeat_s=3600))
    wait_for(lambda: ingest.calls)
    spool.add([epoch(0)])
    uplink.wake()
    wait_for(lambda: ingest.taken)
    assert ingest.calls == [[], [0]]


def test_an_idle_gateway_keeps_saying_that_it_is_alive_at_its_pace(start, ingest):
    began_s = time.monotonic()
    start(timing=Timing(heartbeat_s=0.1))
    wait_for(lambda: len(ingest.calls) >= 4)
    assert len(ingest.calls) <= 1 + (time.monotonic() - began_s) / 0.1
    assert not any(ingest.calls)


def test_a_refused_epoch_is_kept_aside_and_blocks_nothing(start, ingest, spool):
    ingest.refuse = {3}
    drain(start(8))
    assert ingest.taken == [0, 1, 2, 4, 5, 6, 7]
    assert spool.contents().refused == {"Odd.": 1}


@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize("poison", [0, 70, 149])
def test_an_epoch_that_fails_whole_calls_blocks_nothing(start, ingest, spool, poison, in_order):
    ingest.fault = lambda indexes: StatusCode.INTERNAL if poison in indexes else None
    uplink = start(150, in_order=in_order)
    wait_for(lambda: len(ingest.taken) == 149)
    later = iter(range(150, 10_000))

    def is_set_aside():
        spool.add([epoch(next(later))])
        uplink.wake()
        return spool.contents().refused

    assert "INTERNAL" in next(iter(wait_for(is_set_aside)))
    drain(uplink)
    assert sorted([*ingest.taken, poison]) == list(range(next(later)))


def test_a_server_that_fails_on_everything_gets_no_epoch_blamed(start, ingest):
    ingest.fault = lambda indexes: StatusCode.INTERNAL if indexes else None
    uplink = start(4)
    wait_for(lambda: ingest.calls.count([0]) > 4)
    ingest.fault = lambda _: None
    drain(uplink)
    assert sorted(ingest.taken) == [0, 1, 2, 3]


@pytest.mark.parametrize("code", [StatusCode.RESOURCE_EXHAUSTED, StatusCode.DEADLINE_EXCEEDED])
def test_a_narrow_link_gets_smaller_calls(start, ingest, code):
    ingest.fault = lambda indexes: code if len(indexes) > 20 else None
    drain(start(200))
    assert sorted(ingest.taken) == list(range(200))


def test_waveforms_go_in_calls_that_a_slow_link_can_carry(start, ingest, spool):
    spool.add([epoch(index, waveform=np.ones(6000, np.float32)) for index in range(60)])
    drain(start())
    assert max(map(len, ingest.calls)) <= 21
    assert 59 in ingest.calls[0]
    assert sorted(ingest.taken) == list(range(60))


def test_a_refused_token_is_said_once_and_loses_nothing(start, ingest, caplog):
    ingest.fault = lambda _: StatusCode.UNAUTHENTICATED
    uplink = start(5)
    wait_for(lambda: len(ingest.calls) > 3)
    assert [record.levelname for record in caplog.records] == ["ERROR"]
    assert "token" in caplog.text
    assert "secret" not in caplog.text
    ingest.fault = lambda _: None
    wait_for(lambda: uplink.problem is None)
    assert ingest.taken == list(range(5))


def test_minutes_reach_the_cloud_while_the_disk_is_full(start, ingest, spool, full_disk):
    uplink = start()
    with full_disk():
        for index in range(3):
            spool.add([epoch(index)])
            uplink.wake()
            wait_for(lambda index=index: index in ingest.taken)
        assert spool.problem
    assert ingest.taken == [0, 1, 2]


def test_closing_does_not_wait_for_a_call_that_hangs(start, ingest, spool):
    reached, released = [], []
    ingest.fault = lambda _: reached.append(True) or (wait_for(lambda: released) and None)
    uplink = start(1)
    wait_for(lambda: reached)
    uplink.close()
    released.append(True)
    assert spool.contents().waiting == 1


def test_off_loopback_nothing_goes_in_plaintext_unless_the_settings_say_so(ingest, monkeypatch):
    # Tests stay on this machine, so loopback plays the far host.
    monkeypatch.setattr("bedside_edge.cloud.is_loopback", lambda _host: False)
    given = {"server": ingest.address, "token": "secret"}
    with closing(Cloud(load_settings(**given))) as cloud, pytest.raises(UploadError):
        cloud.upload([])
    assert ingest.calls == []
    with closing(Cloud(load_settings(**given, tls=False))) as cloud:
        cloud.upload([])
    assert ingest.calls == [[]]


@pytest.mark.parametrize(
    ("sent", "replay", "words"),
    [
        (b"", True, "sends nothing"),
        (b"\xf8\x80\n" * 99, True, "not from a text board"),
        (b"512\n" * 99, False, "--start"),
    ],
    ids=["silence", "garbage", "a replay with no start"],
)
def test_a_single_run_that_records_nothing_says_why(ingest, tmp_path, sent, replay, words):
    master, slave = os.openpty()
    tty.setraw(slave)
    given = {"server": ingest.address, "token": "t", "sensor": "ecg", "rate_hz": 100}
    spool, start = tmp_path / "spool.db", EVENING if replay else None
    agent = Agent(load_settings(**given, port=os.ttyname(slave), spool=spool, start=start))
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(agent.run, once=True)
        wait_for(lambda: read_status(spool))
        for _ in range(3):  # a live agent drops what came before it had joined
            os.write(master, sent)
            wait_for(lambda: not select.select([slave], [], [], 0)[0])
            time.sleep(0.1)
        os.close(master)
        os.close(slave)
        with pytest.raises(InputError, match=words):
            run.result()


def test_retries_double_up_to_a_ceiling_and_differ_between_gateways():
    for failures, ceiling_s in [(1, 0.5), (2, 1), (5, 8), (8, 60), (100_000, 60)]:
        waits_s = {Timing().retry_s(failures) for _ in range(50)}
        assert len(waits_s) == 50
        assert ceiling_s / 2 <= min(waits_s) <= max(waits_s) <= ceiling_s
