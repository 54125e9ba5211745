"""Keeps room for live minutes while many beds send their backlogs."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import grpc

from bedside_services.runtime.rpc import Refused

BULK_PLACES = 16  # calls of backlog that may run or wait; the server has more threads than this
MOST_LIVE_EPOCHS = 5

_BULK_RUNNING = 1  # they hold the interpreter's lock, so more would slow live calls for no gain


class Admission:
    def __init__(self) -> None:
        self._places = threading.Semaphore(BULK_PLACES)
        self._running = threading.Semaphore(_BULK_RUNNING)

    @contextmanager
    def turn(self, epochs: int) -> Iterator[None]:
        """A small call goes at once. A large one waits, or is sent away if too many do."""
        if epochs <= MOST_LIVE_EPOCHS:
            yield
            return
        if not self._places.acquire(blocking=False):
            raise Refused(
                grpc.StatusCode.RESOURCE_EXHAUSTED, "Many beds send backlogs. Wait and retry."
            )
        try:
            with self._running:
                yield
        finally:
            self._places.release()
