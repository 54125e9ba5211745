import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from bedside_edge.health import Status, StatusReporter, read_status

WELL = Status(sensor="ok", cloud="ok", spool="ok")


def test_a_status_lasts_until_the_agent_stops(tmp_path):
    reporter = StatusReporter(spool := tmp_path / "spool.db")
    assert read_status(spool) is None
    reporter.report(WELL)
    assert read_status(spool) == WELL
    reporter.stop()
    assert read_status(spool) is None


@pytest.mark.parametrize("shift_s", [100, -100], ids=["stuck", "rebooted"])
def test_an_old_status_does_not_count(tmp_path, monkeypatch, shift_s):
    StatusReporter(tmp_path / "spool.db").report(WELL)
    later_s = time.monotonic() + shift_s
    monkeypatch.setattr(time, "monotonic", lambda: later_s)
    assert read_status(tmp_path / "spool.db") is None


def test_systemd_hears_of_readiness_trouble_and_the_stop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(30)
        reporter = StatusReporter(tmp_path / "spool.db")
        for status in (WELL, WELL, Status(sensor="Unplugged.", cloud="ok", spool="ok")):
            reporter.report(status)
        reporter.stop()
        assert [systemd.recv(999) for _ in range(3)] == [
            b"READY=1\nWATCHDOG=1\nSTATUS=Recording.",
            b"READY=1\nWATCHDOG=1\nSTATUS=Unplugged.",
            b"STOPPING=1",
        ]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    source = Path(__file__).parents[2] / "deploy/gateway/bedside-edge.service"
    unit = tmp_path / source.name
    unit.write_text(source.read_text().replace("/opt/bedside/bin/bedside", sys.executable))
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert result.returncode == 0
    assert source.name not in result.stderr
