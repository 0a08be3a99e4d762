"""Giving freed memory back to the system.

glibc keeps a heap for each thread, and each stays as large as its largest job. Elsewhere these
functions do nothing.
"""

import ctypes
import platform

_M_ARENA_MAX = -8
_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Call this before any thread starts. Allocations mostly take turns anyway, under the GIL."""
    if _glibc:
        _glibc.mallopt(_M_ARENA_MAX, 1)


def trim_heap() -> None:
    if _glibc:
        _glibc.malloc_trim(0)
