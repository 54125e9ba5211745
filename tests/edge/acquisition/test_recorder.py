import os
import time
import tty

import numpy as np
import pytest

from bedside_edge.acquisition.recorder import Recorder
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.settings import load_settings
from bedside_edge.sources.boards.source import SerialSource
from tests.cloud import EVENING
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged


def serial_recorder(**given):
    settings = load_settings(**given)
    return Recorder(SerialSource(settings), PipelineOptions(), settings.start)


def test_a_silent_cyton_is_reported_and_started_again(tmp_path, monkeypatch):
    monkeypatch.setattr("bedside_edge.sources.boards.source._SILENT_AFTER_S", 0.1)
    monkeypatch.setattr("bedside_edge.sources.boards.source._RESTART_AFTER_S", 0.4)
    deadline_s = time.monotonic() + 60
    with Plugged(tmp_path / "tty", [], commands=True) as board:
        recorder = serial_recorder(port=str(board.path), board="cyton", sensor="ecg")

        def go_on():
            return board.heard.count(b"b") < 2 and time.monotonic() < deadline_s

        assert not any(recorder.record(None, once=False, go_on=go_on))
    assert board.heard == b"svbs" * 2
    assert "sends nothing" in recorder.problem


@pytest.mark.parametrize("board", ["text", "olimex", "bedside"])
def test_a_replay_keeps_the_samples_sent_before_the_port_was_opened(board):
    master, slave = os.openpty()
    tty.setraw(slave)
    os.write(master, b"".join(wires.packets(board, np.arange(150))))
    replay = {"sensor": "ecg", "rate_hz": 100, "start": EVENING}
    recorder = serial_recorder(port=os.ttyname(slave), board=board, **replay)
    stream = recorder.record(None, once=True, go_on=lambda: True)
    assert next(stream) == []
    os.close(master)
    os.close(slave)
    [epoch] = [epoch for epochs in stream for epoch in epochs]
    assert (epoch.start, epoch.duration_s) == (EVENING, 1.5)
