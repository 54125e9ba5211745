"""Tuning of the C library's allocator, for a service that has a process to itself."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Or glibc returns each batch's arrays to the system, and the next pays for new pages."""
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, 16 << 20)
        library.mallopt(_M_TRIM_THRESHOLD, 32 << 20)
