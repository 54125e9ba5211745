"""Giving freed memory back to the system, which glibc alone is slow to do."""

import ctypes

_LIBC = ctypes.CDLL(None)
_IS_GLIBC = hasattr(_LIBC, "malloc_trim")
_M_ARENA_MAX = -8  # from malloc.h


def share_heaps() -> None:
    """Or each of some thirty threads keeps a heap as large as its largest job. Call it early."""
    if _IS_GLIBC:
        _LIBC.mallopt(_M_ARENA_MAX, 1)


def release_memory() -> None:
    if _IS_GLIBC:
        _LIBC.malloc_trim(0)
