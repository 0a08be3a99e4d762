"""The one pool of threads that kernels run on.

numba's own `parallel=True` aborts when two threads enter it and does not survive a fork.
"""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from cyclic_dash import settings

Outcome = TypeVar("Outcome")

# A kernel then weighs a third as much as any other thread.
NICENESS = 5


def _give_way() -> None:
    """A request that needs a core takes it from a kernel. Only Linux has a priority per thread."""
    if sys.platform == "linux":
        os.nice(NICENESS)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(settings.threads(), "kernel", initializer=_give_way)


def one_blas_thread() -> AbstractContextManager[Any]:
    """Takes effect at once, and for good unless it is used in a `with`.

    Kernels and requests are the parallelism. On matrices as small as these, BLAS's own threads
    only spin against them.
    """
    return _blas_libraries().limit(limits=1)


@cache
def _blas_libraries() -> ThreadpoolController:
    # SciPy has a BLAS of its own, which must be loaded to be limited.
    import_module("scipy.linalg")
    return ThreadpoolController()


def in_parallel(tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
    """Run the tasks and return their outcomes in order. A task must not call this itself."""
    return [future.result() for future in [_pool().submit(task) for task in tasks]]
