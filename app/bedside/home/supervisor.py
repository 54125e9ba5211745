"""Keeps the parts of a home running as threads, as a cluster keeps a fleet's pods."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bedside_proto.errors import InputError
from bedside_services.runtime.lifecycle import Lifecycle

_RESTART_AFTER_S = 5.0
_START_S = 15.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    """When its settings change, it is stopped and started afresh."""

    settings: object
    run: Callable[[Lifecycle], None] = field(compare=False)


class _Running(threading.Thread):
    def __init__(self, name: str, part: Part) -> None:
        super().__init__(name=name)
        self.part, self.lifecycle = part, Lifecycle()
        self._started_s = time.monotonic()
        self.problem: str | None = None
        self.fault: Exception | None = None  # if the problem is a bug

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._started_s

    def run(self) -> None:
        try:
            self.part.run(self.lifecycle)
        except InputError as error:
            self.problem = str(error)
        except Exception as error:
            self.problem, self.fault = f"The {self.name} failed: {error}", error
        finally:
            self.lifecycle.stopping.set()


class Supervisor:
    def __init__(self) -> None:
        self._running: dict[str, _Running] = {}
        self._lock = threading.Lock()
        self._closed = False

    def keep(self, wanted: Mapping[str, Part]) -> None:
        """Run just these parts. Call it often: it also restarts those that have failed."""
        with self._lock:
            wanted = {} if self._closed else wanted
            ending = [
                running
                for name, running in self._running.items()
                if running.part != wanted.get(name)
                or (not running.is_alive() and running.age_s > _RESTART_AFTER_S)
            ]
            for running in ending:
                running.lifecycle.stopping.set()
            for running in ending:
                running.join()
                del self._running[running.name]
                if running.problem and running.name in wanted:
                    _log.error("%s", running.problem, exc_info=running.fault)
            for name, part in wanted.items():
                if name not in self._running:
                    (running := _Running(name, part)).start()
                    self._running[name] = running

    def wait_until_started(self) -> None:
        """Until each new part is ready or has failed. One that lacks the database is neither."""
        for running in list(self._running.values()):
            while running.is_alive() and not running.lifecycle.ready and running.age_s < _START_S:
                running.join(0.02)

    def problems(self) -> dict[str, str]:
        """Of the parts that are down."""
        return {name: one.problem for name, one in dict(self._running).items() if one.problem}

    def close(self) -> None:
        self._closed = True
        self.keep({})
