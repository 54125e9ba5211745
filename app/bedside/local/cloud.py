"""The cloud on loopback: a process for each service, and a throwaway PostgreSQL."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from bedside.local.postgres import PostgresProcess
from bedside.local.processes import Child, ServiceProcess
from bedside_services.runtime.clock import ShiftedClock
from bedside_services.store.postgres.database import Database


class LocalCloud:
    def __init__(self, folder: Path, postgres: PostgresProcess, database: Database) -> None:
        self.folder = folder
        self.database = database
        self.postgres = postgres
        self.clock = ShiftedClock(folder / "clock")
        self._children: list[Child] = []

    def serve(self, service: str, **settings: object) -> ServiceProcess:
        shared = {"database_url": self.database.url, "clock_file": self.clock.file}
        child = ServiceProcess(service, shared | settings, self._next_log())
        self._children.append(child)
        return child

    def start(self, arguments: Sequence[str], settings: Mapping[str, object]) -> Child:
        child = Child(arguments, settings, self._next_log())
        self._children.append(child)
        return child

    def restart_postgres(self) -> None:
        self.postgres.stop()
        self.postgres.start()
        self.postgres.url()
        self.database.drop_dead_connections()

    def check(self) -> None:
        """Raise `ChildFailed` if any process has failed."""
        for child in self._children:
            child.check()

    def stop(self) -> None:
        for child in self._children:
            child.process.terminate()
        for child in self._children:
            child.wait_or_kill()

    def _next_log(self) -> Path:
        return self.folder / f"{len(self._children)}.log"


@contextmanager
def local_cloud(now: datetime) -> Iterator[LocalCloud]:
    """An empty cloud whose clock runs on from `now`. Nothing of it outlasts the block."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bedside-")))
        postgres = PostgresProcess(folder)
        stack.callback(postgres.stop)
        cloud = LocalCloud(folder, postgres, stack.enter_context(Database(postgres.url())))
        cloud.clock.set(now)
        stack.callback(cloud.stop)
        yield cloud
