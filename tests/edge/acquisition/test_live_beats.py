"""A made-up chest strap, on made-up clocks: a packet a second, with intervals and no time."""

import socket
from contextlib import closing
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.recorder import Recorder
from bedside_edge.acquisition.source import DisconnectedError, Source
from bedside_edge.agent import Agent
from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.settings import load_settings
from bedside_edge.spool import Spool
from bedside_proto.epoch import Sensor, State, from_message
from bedside_proto.v1 import epoch_pb2
from tests.cloud import EVENING
from tests.edge.acquisition.test_live_samples import end_s, runs, start_s
from tests.edge.test_pipeline import wire

INTERVALS_S = 0.9 + 0.05 * np.sin(np.arange(1200))
ENDS_S = INTERVALS_S.cumsum()


class Strap(Source):
    """Each of `links` is the seconds of one connection. After the last it calls `on_end`."""

    sensor = Sensor.RR

    def __init__(self, *links, lost=(), clock_error_s=lambda _second: 0, change=np.copy):
        self.links, self.lost = list(links), lost
        self.clock_error_s, self.change = clock_error_s, change
        self.on_end = lambda: None

    def reads(self):
        for second in self.links.pop(0):
            sent = (second < ENDS_S) & (second + 1 >= ENDS_S) & (second not in self.lost)
            wall = EVENING + timedelta(seconds=second + 1 + self.clock_error_s(second))
            yield self.change(INTERVALS_S[sent]), Instant(501 + second, wall, trusted=True)
        if not self.links:
            self.on_end()
        raise DisconnectedError("The strap is out of range.")


@pytest.fixture(autouse=True)
def _reconnect_at_once(monkeypatch):
    monkeypatch.setattr("bedside_edge.acquisition.recorder._RECONNECT_EVERY_S", 0)


def record(strap, start=None):
    recorder, ended = Recorder(strap, PipelineOptions(), start), []
    strap.on_end = lambda: ended.append(True)
    reads = recorder.record(None, once=False, go_on=lambda: not ended)
    epochs = [epoch for epochs in reads for epoch in epochs]
    for before, after in pairwise(epochs):
        assert end_s(before) <= start_s(after) + 0.002, "minutes overlap"
    return epochs


def test_the_agent_spools_live_beats_by_the_clock_and_a_stall_ends_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr("bedside_edge.agent._SHUTDOWN_UPLOAD_S", 0)
    strap, path = Strap(range(330), lost=range(170, 200)), tmp_path / "spool.db"
    with closing(socket.create_server(("127.0.0.1", 0))) as mute_cloud:
        server = f"127.0.0.1:{mute_cloud.getsockname()[1]}"
        agent = Agent(load_settings(server=server, token="t", spool=path), strap)
        strap.on_end = agent.stop
        agent.run()
    with Spool(path) as spool:
        epochs = [from_message(epoch_pb2.Epoch.FromString(e.message)) for e in spool.oldest(99)]
    assert list(map(start_s, epochs)) == pytest.approx([0, 60, 120, 200, 260, 320], abs=1)
    assert [epoch.last for epoch in epochs] == [False, False, True] * 2
    assert {(epoch.sensor, epoch.state) for epoch in epochs} == {(Sensor.RR, State.OK)}
    assert epochs[3].features["rr"] == pytest.approx(900, abs=2)


@pytest.mark.parametrize("start", [None, EVENING], ids=["live", "replayed"])
def test_a_steady_strap_gives_the_offline_epochs(start):
    epochs = record(Strap(range(400)), start)
    beats = Beats([0, *ENDS_S[ENDS_S <= 400]])
    assert wire(epochs) == wire(recording_epochs(beats, run=epochs[0].run, start=epochs[0].start))


def test_lost_packets_become_gaps_and_the_beats_keep_time():
    epochs = record(Strap(range(600), lost={*range(5, 600, 20), *range(300, 306)}))
    assert runs(epochs) == 1
    assert end_s(epochs[-1]) == pytest.approx(600, abs=3)
    assert all(epoch.heart_rate_bpm == pytest.approx(66.7, abs=0.5) for epoch in epochs)


@pytest.mark.parametrize("start", [None, EVENING], ids=["live", "replayed"])
def test_features_look_back_across_reconnections(start):
    epochs = record(Strap(range(110), range(112, 222), range(224, 334)), start)
    assert runs(epochs) == 3
    assert [bool(epoch.features) for epoch in epochs] == [False] * 2 + [True] * 4


@pytest.mark.parametrize("jump_s", [3600, -20])
def test_a_jump_of_the_clock_begins_a_run_at_its_time(jump_s):
    epochs = record(Strap(range(300), clock_error_s=lambda second: jump_s * (second > 100)))
    assert runs(epochs) == 2
    assert end_s(epochs[-1]) == pytest.approx(300 + jump_s, abs=3)


@pytest.mark.parametrize("extra_s", [0.3, 1e9, -1, np.nan])
def test_false_intervals_do_not_carry_the_minutes_away_from_the_clock(extra_s):
    epochs = record(Strap(range(200), change=lambda sent: np.append(sent, extra_s)))
    assert end_s(epochs[-1]) == pytest.approx(200, abs=7)


def test_a_strap_that_sends_no_beats_is_reported():
    recorder = Recorder(Strap(range(20), lost=range(20)), PipelineOptions(), None)
    assert not any(recorder.record(None, once=True, go_on=lambda: True))
    assert "no beats" in recorder.problem
