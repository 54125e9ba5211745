"""Lets calls that come close together share one transaction, which is most of a call's cost."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, TypeVar

from bedside_services.runtime.pace import Pace

_Call = TypeVar("_Call")
_Answer = TypeVar("_Answer")


class Batcher(Generic[_Call, _Answer]):
    """The first caller of a batch handles it. A caller who finds things quiet does not wait."""

    def __init__(self, handle: Callable[[list[_Call]], Sequence[_Answer]], pace: Pace) -> None:
        self._handle = handle
        self._pace = pace
        self._lock = threading.Lock()
        self._calls: list[_Call] = []
        self._answers: Future[Sequence[_Answer]] = Future()
        self._next_s = 0.0

    def answer(self, call: _Call) -> _Answer:
        """If handling the batch raises, each of its callers gets that error."""
        with self._lock:
            place, answers = len(self._calls), self._answers
            self._calls.append(call)
        if place == 0:
            time.sleep(max(0, self._next_s - time.monotonic()))
            with self._lock:
                calls, self._calls, self._answers = self._calls, [], Future()
                self._pace.note(len(calls), beds=len(calls))
                self._next_s = time.monotonic() + self._pace.seconds
            try:
                answers.set_result(self._handle(calls))
            except Exception as error:
                answers.set_exception(error)
        return answers.result()[place]
