"""The agent's liveness: a status file beside the spool, and systemd's watchdog."""

import json
import os
import socket
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

_REPORT_EVERY_S = 30.0  # seldom, to spare an SD card
_STALE_AFTER_S = 3 * _REPORT_EVERY_S


@dataclass(frozen=True, kw_only=True)
class Status:
    """Each part is "ok", or says what is wrong with it."""

    sensor: str
    cloud: str
    spool: str

    @property
    def problems(self) -> list[str]:
        return [part for part in (self.sensor, self.cloud, self.spool) if part != "ok"]


class StatusReporter:
    def __init__(self, spool: Path) -> None:
        self._path = _status_path(spool)
        self._status: Status | None = None
        self._due_s = 0.0

    def report(self, status: Status) -> None:
        """Call this often; it acts when the status changes, and twice a minute."""
        now_s = time.monotonic()
        if status == self._status and now_s < self._due_s:
            return
        self._status, self._due_s = status, now_s + _REPORT_EVERY_S
        _notify_systemd(f"READY=1\nWATCHDOG=1\nSTATUS={' '.join(status.problems) or 'Recording.'}")
        draft = self._path.with_suffix(".draft")
        with suppress(OSError):  # a failing disk must not end the recording
            draft.write_text(json.dumps({"monotonic_s": now_s, "status": asdict(status)}))
            draft.replace(self._path)

    def stop(self) -> None:
        _notify_systemd("STOPPING=1")
        with suppress(OSError):
            self._path.unlink()


def read_status(spool: Path) -> Status | None:
    """What the agent on this spool last said, or None if it is stopped or stuck."""
    try:
        saved = json.loads(_status_path(spool).read_text())
        # All processes share the monotonic clock, and unlike the wall clock it never jumps.
        fresh = 0 <= time.monotonic() - saved["monotonic_s"] <= _STALE_AFTER_S
        return Status(**saved["status"]) if fresh else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _status_path(spool: Path) -> Path:
    return Path(f"{spool}.status")


def _notify_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify:
            notify.setblocking(False)
            notify.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)
