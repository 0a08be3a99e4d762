"""The one pool of threads that kernels run on.

numba's own `parallel=True` aborts when two threads enter it and does not survive a fork.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from cyclic_dash import settings

Outcome = TypeVar("Outcome")


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(settings.threads(), thread_name_prefix="kernel")


def in_parallel(tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
    """Run the tasks and return their outcomes in order. A task must not call this itself."""
    return [future.result() for future in [_pool().submit(task) for task in tasks]]
