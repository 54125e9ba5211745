"""Holds a throwaway PostgreSQL until SIGTERM: `python -m bedside.local.postgres FOLDER`.

PostgreSQL detaches from whoever starts it. With this process between them, it stops even when
the demo is killed outright.
"""

import signal
import sys
import threading
from pathlib import Path

from bedside.local.processes import Child
from bedside_services.store.postgres.embedded import embedded_postgres

_URL_FILE = "postgres-url"


class PostgresProcess(Child):
    def __init__(self, folder: Path) -> None:
        self._url_file = folder / _URL_FILE
        super().__init__([str(folder)], {}, folder / "postgres.log", module=__name__)

    def url(self) -> str:
        """Waits until the server is up."""
        self.wait_until(self._url_file.exists)
        return self._url_file.read_text()


def hold(folder: Path) -> None:
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    with embedded_postgres(folder / "postgres") as url:
        draft = folder / f"{_URL_FILE}.draft"
        draft.write_text(url)
        draft.replace(folder / _URL_FILE)
        stopping.wait()
        (folder / _URL_FILE).unlink()


if __name__ == "__main__":
    hold(Path(sys.argv[1]))
