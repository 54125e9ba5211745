"""A second source, read on a thread so that its troubles never hold up the first."""

import queue
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Self

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.source import Source, SourceError
from bedside_proto.arrays import FloatArray

_STUCK_AFTER_S = 10.0  # a source gives a read about once a second


class Listener:
    """While it is entered it reads the source, and connects again whenever that is lost."""

    def __init__(self, source: Source, reconnect_every_s: float) -> None:
        self._source, self._reconnect_every_s = source, reconnect_every_s
        self._reads: queue.SimpleQueue[tuple[FloatArray, Instant]] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._heard_s = time.monotonic()

    @property
    def stuck(self) -> bool:
        """Not even empty reads come, so it is no use to wait for it."""
        return time.monotonic() - self._heard_s > _STUCK_AFTER_S

    def __enter__(self) -> Self:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="listener")
        self._listening = self._thread.submit(self._listen)
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.shutdown()

    def take(self) -> Iterator[tuple[FloatArray, Instant]]:
        """The reads since the last call. A failure of the thread is raised here."""
        if self._listening.done():
            self._listening.result()
        for _ in range(self._reads.qsize()):
            yield self._reads.get()

    def _listen(self) -> None:
        while not self._stopping.is_set():
            try:
                with closing(self._source.reads()) as reads:
                    for read in reads:
                        self._reads.put(read)
                        self._heard_s = time.monotonic()
                        if self._stopping.is_set():
                            break
            except SourceError as error:
                self._source.problem = str(error)
            self._stopping.wait(self._reconnect_every_s)
