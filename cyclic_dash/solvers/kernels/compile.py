"""Compiling kernels with numba, and keeping them on disk between runs.

numba notices an edit only in a kernel's own file, and can't recognise a closure again in a new
process. Kernels here close over models from other files, so each is filed under a fingerprint
of all the source and constants that go into it.
"""

import contextlib
import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import overload, register_jitable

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
    fingerprint = hashlib.sha256("\n".join(_ingredients(function)).encode()).hexdigest()
    function.__qualname__ = f"{function.__name__}_{fingerprint[:16]}"
    dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
    # numba raises if no folder is writable. The kernel then lives in memory only.
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = _KernelCache(function)
    return cast(Function, dispatcher)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    def _index_key(self, signature: object, codegen: Any) -> object:
        # The file's name carries the fingerprint. The magic tuple names the processor.
        return signature, codegen.magic_tuple()

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:
            # Unpickling a damaged file can raise anything. Compiling afresh replaces it.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


def _ingredients(value: object) -> Iterator[str]:
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType):
        yield f"{value.__qualname__} {_module_digest(value.__module__)}"
        for cell in value.__closure__ or ():
            yield from _ingredients(cell.cell_contents)
    else:
        yield repr(value.tolist() if isinstance(value, np.ndarray) else value)


@cache
def _module_digest(name: str) -> str:
    """A hash of a module's source, and that of the modules whose functions it has imported."""
    module = sys.modules[name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    functions = (getattr(value, "py_func", value) for value in list(vars(module).values()))
    homes = {function.__module__ for function in functions if isinstance(function, FunctionType)}
    for home in sorted(homes - {name}):
        if home.partition(".")[0] in ("cyclic_dash", name.partition(".")[0]):
            digest.update(_module_digest(home).encode())
    return digest.hexdigest()
