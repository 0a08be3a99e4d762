"""Compiling kernels with numba, and keeping them on disk between runs.

numba notices an edit only in a kernel's own file, and can't recognise a closure again in a new
process. Kernels here close over models from other files, so each is filed under a fingerprint
of all the source and constants that go into it.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.extending import overload, register_jitable

from cyclic_dash.solvers.kernels.disk_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity without a branch, and a·b + c may fuse. Nothing is reordered.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}


def inline(function: Function) -> Function:
    """Make a function callable from kernels, where it is inlined. Python can still call it."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def select(condition: Any, one: Any, other: Any) -> Any:
    """`one if condition else other`, for scalars in a kernel and for arrays outside."""
    return np.where(condition, one, other)


@overload(select, jit_options={"forceinline": True})
def _select_scalar(condition, one, other):  # type: ignore[no-untyped-def]
    return lambda condition, one, other: one if condition else other


def kernel(function: Function) -> Function:
    """Compile a function on first use. It runs without the interpreter lock."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared counting its references to arrays."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    fingerprint = hashlib.sha256("\n".join(_ingredients(function)).encode()).hexdigest()
    function.__qualname__ = f"{function.__name__}_{fingerprint[:16]}"
    dispatcher = numba.njit(nogil=True, **OPTIONS, **options)(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def _ingredients(value: object) -> Iterator[str]:
    value = _plain_function(value)
    if isinstance(value, FunctionType):
        code = value.__code__
        literals = [each for each in code.co_consts if _is_constant(each)]
        yield f"{value.__qualname__} {code.co_code.hex()} {code.co_names} {literals}"
        yield _module_digest(value.__module__)
        for cell in value.__closure__ or ():
            yield from _ingredients(cell.cell_contents)
    else:
        yield repr(value.tolist() if isinstance(value, np.ndarray) else value)


def _plain_function(value: object) -> object:
    """What numba has wrapped as a kernel or as an intrinsic."""
    wrapped = isinstance(value, Dispatcher | _Intrinsic)
    return value.__wrapped__ if wrapped else value  # type: ignore[attr-defined]


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | complex | np.generic | np.ndarray)


@cache
def _module_digest(name: str) -> str:
    """A hash of a module's source, of the constants that it sees, and of what else it imports."""
    module = sys.modules[name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    homes = set()
    for value in map(_plain_function, list(vars(module).values())):
        if _is_constant(value):
            digest.update("".join(_ingredients(value)).encode())
        elif isinstance(value, FunctionType | ModuleType):
            homes.add(value.__name__ if isinstance(value, ModuleType) else value.__module__)
    folder = Path(module.__file__ or "").parent
    for home in sorted(homes - {name}):
        beside = Path(getattr(sys.modules.get(home), "__file__", None) or "").parent == folder
        if beside or home.partition(".")[0] == "cyclic_dash":
            digest.update(_module_digest(home).encode())
    return digest.hexdigest()
