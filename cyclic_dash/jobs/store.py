"""The key–value store that every server process shares: results, leases, claims and pulses."""

import hashlib
from abc import ABC, abstractmethod
from functools import cache
from pathlib import Path
from typing import Any

from cyclic_dash import settings

# The key under which a store leaves word of a fault that it has mended.
INCIDENT = "incident"


class StoreError(RuntimeError):
    """The store can't be reached or mended. The message is fit for the page."""


class Store(ABC):
    """Every entry expires. Keys are private to one release, so no other's result is served."""

    @abstractmethod
    def get(self, key: str) -> Any:
        """The value, or None."""

    @abstractmethod
    def set(self, key: str, value: object, seconds: float) -> None: ...

    @abstractmethod
    def add(self, key: str, value: object, seconds: float) -> bool:
        """Set the key only if it is absent. Of several callers, exactly one gets True."""

    @abstractmethod
    def delete(self, key: str) -> None: ...

    def disconnect(self) -> None:  # noqa: B027
        """Close whatever must not be open across a fork."""


@cache
def release() -> str:
    """A fingerprint of the package's source. It changes with any edit, not only with a version."""
    digest = hashlib.sha256()
    for path in sorted(Path(settings.__file__).parent.rglob("*.py")):
        digest.update(path.read_text("utf-8").encode())
    return digest.hexdigest()[:16]
