"""A process for each core. One that dies takes only its own job with it."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

_CAN_FORK = sys.platform == "linux"  # macOS's own libraries do not survive it


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def prepare_workers(*modules: str) -> None:
    """Have these imported once for all workers, while the caller gets on with its own imports."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the cores are already shared out
    if _CAN_FORK:
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(list(modules))
        forkserver.ensure_running()


def on_every_core(
    work: Callable[[_Job], _Result], jobs: Sequence[_Job]
) -> Iterator[tuple[_Job, _Result | None]]:
    """Each job with its result as it ends, or with None if its process died."""
    context = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")
    waiting = list(reversed(jobs))
    running: dict[Future[_Result], tuple[_Job, ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())

    def start(pool: ProcessPoolExecutor | None = None) -> None:
        # A pool of one each, since a pool fails all its jobs when one of its processes dies.
        if waiting:
            pool = pool or ProcessPoolExecutor(1, context, _follow_parent)
            job = waiting.pop()
            running[pool.submit(work, job)] = job, pool
        elif pool:
            pool.shutdown()

    try:
        for _ in range(usable_cores()):
            start()
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job, pool = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                start(None if died else pool)
                yield job, None if died else future.result()
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()


def _follow_parent() -> None:
    """Ctrl-C is the parent's to answer, and no worker outlives it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # or each full collection would walk every imported module

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
