"""The home's own files in the state folder: its lock, what it remembers, and where it listens."""

import fcntl
import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bedside_proto.errors import InputError

OWNER = "home"  # the user whom the printed link signs in

_CLAIM_TRIES = 10  # an operator's command holds the lock for an instant, to see whether it is free


class HomeFolder:
    """Only its owner may enter it: it holds tokens, a key, and minutes that wait to be stored."""

    def __init__(self, state_dir: Path) -> None:
        self.state_dir = state_dir
        self.path = state_dir / "home"
        self._lock = self.path / "lock"
        self._running = self.path / "running.json"
        self._remembered = self.path / "remembered.json"

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Keep other homes off the folder. The claim ends with the process, however that ends."""
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._lock.open("a") as lock:
            for _ in range(_CLAIM_TRIES):
                if _try_lock(lock.fileno(), fcntl.LOCK_EX):
                    break
                time.sleep(0.05)
            else:
                url = _read(self._running).get("public_url")
                raise InputError(
                    f"Bedside is already running in {self.state_dir}"
                    + (f", at {url}. " if url else ". ")
                    + f"For a new sign-in link, run: bedside user link {OWNER}"
                )
            self._running.unlink(missing_ok=True)
            try:
                yield
            finally:
                self._running.unlink(missing_ok=True)

    def announce(self, settings: Mapping[str, str]) -> None:
        """Leave the settings that the operator's commands need."""
        write_private(self._running, json.dumps(settings).encode())

    def announced(self) -> dict[str, str]:
        """Empty unless a home is running here."""
        try:
            with self._lock.open() as lock:
                return {} if _try_lock(lock.fileno(), fcntl.LOCK_SH) else _read(self._running)
        except OSError:
            return {}

    def recall(self) -> dict[str, Any]:
        return _read(self._remembered)

    def remember(self, **values: object) -> None:
        if (changed := (known := self.recall()) | values) != known:
            write_private(self._remembered, json.dumps(changed, indent=2).encode())


def write_private(path: Path, content: bytes) -> None:
    """Whole or not at all, even in a power cut."""
    draft = path.with_name(f"{path.name}.draft")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _read(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError):
        raise InputError(f"{path} is damaged. Delete it: no night is kept in it.") from None
