"""numba's disk cache, for kernels whose names carry a fingerprint of their source.

numba uses the first folder that it can write, and ignores the rest. A read-only container has
its kernels in one of the rest, so here they are all read.
"""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

import numba
from numba.core import caching


class _Unwritable(caching.InTreeCacheLocator):  # type: ignore[misc]
    """The last resort, where numba would raise. New kernels then live in memory only."""

    @classmethod
    def from_function(cls, function: object, source: str) -> Any:
        return cls(function, source)


class _Filing(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, _Unwritable)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Filing

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        kinds = [caching.UserProvidedCacheLocator] if numba.config.CACHE_DIR else []
        # An operator who names a folder means that one alone.
        kinds = kinds or [caching.InTreeCacheLocator, caching.UserWideCacheLocator]
        self._others = [kind(function, inspect.getfile(function)) for kind in kinds]

    def _index_key(self, signature: object, codegen: Any) -> object:
        # The file's name carries the fingerprint. The magic tuple names the processor.
        return signature, codegen.magic_tuple()

    def load_overload(self, signature: object, context: Any) -> object:
        context.refresh()
        key = self._index_key(signature, context.codegen())
        for locator in (self._impl.locator, *self._others):
            place = locator.get_cache_path(), self._impl.filename_base, locator.get_source_stamp()
            file = caching.IndexDataCacheFile(*place)
            try:
                if (stored := file.load(key)) is not None:
                    return self._impl.rebuild(context, stored)
            except Exception:
                # Unpickling a damaged file can raise anything. Compiling afresh replaces it.
                with contextlib.suppress(OSError):
                    file.flush()
        return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
