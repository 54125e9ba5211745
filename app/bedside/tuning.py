"""Tuning of memory, threads and open files, for a service that has a process to itself."""

import ctypes
import os
import platform
import resource
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Or glibc returns each batch's arrays to the system, and the next pays for new pages."""
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, 16 << 20)
        library.mallopt(_M_TRIM_THRESHOLD, 32 << 20)


def let_threads_finish() -> None:
    """Or a thread that is woken displaces the one that woke it, only to wait for its lock."""
    if sys.platform == "linux":
        with suppress(OSError):  # some sandboxes forbid it
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def allow_many_connections() -> None:
    """Each gateway's is an open file. The limit may start at 1,024, and no pod's spec sets it."""
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    with suppress(ValueError):  # macOS calls its limit infinite, and refuses that
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
