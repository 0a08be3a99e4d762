"""The default store: diskcache, in a private folder, which mends itself when that is damaged."""

import atexit
import logging
import os
import pickle
import secrets
import shutil
import sqlite3
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diskcache

from cyclic_dash.jobs.store import INCIDENT, Store, StoreError, release

log = logging.getLogger(__name__)

# Processes that rebuild a folder at the same moment can trip each other up once.
ATTEMPTS_PER_FOLDER = 3
INCIDENT_SECONDS = 20
LOOK_SECONDS = 0.2
_FAULTS = (OSError, sqlite3.Error, diskcache.Timeout)


class DiskStore(Store):
    """A folder that is deleted or corrupt is rebuilt. One that stays unusable is given up for a
    temporary one. Forked processes share the spare folders' name, so they all follow the first
    that moves.
    """

    def __init__(self, folder: Path, size_limit: float) -> None:
        spare = f"cyclic-dash-{secrets.token_hex(8)}"
        # /dev/shm is memory, and so has room when the disk has none.
        places = [place for place in (tempfile.gettempdir(), "/dev/shm") if os.path.isdir(place)]
        self._folders = [folder / "results", *(Path(place, spare) for place in places)]
        self._size_limit = int(size_limit)
        self._first, self._looked_at = 0, 0.0
        self._lock = threading.Lock()
        self._cache: Any = None
        self._opened: tuple[Path, int] | None = None
        atexit.register(self._remove_spares, os.getpid())

    def get(self, key: str) -> Any:
        stored = self._attempt(lambda cache: cache.get(release() + key, retry=True))
        try:
            return pickle.loads(stored) if stored else None
        except Exception:
            # Unpickling damaged bytes can raise anything.
            self.delete(key)
            self._report("A stored result was damaged, so it is computed again.")
            return None

    def set(self, key: str, value: object, seconds: float) -> None:
        stored = pickle.dumps(value)
        self._attempt(lambda cache: cache.set(release() + key, stored, seconds, retry=True))

    def add(self, key: str, value: object, seconds: float) -> bool:
        stored = pickle.dumps(value)
        return self._attempt(lambda cache: cache.add(release() + key, stored, seconds, retry=True))

    def delete(self, key: str) -> None:
        self._attempt(lambda cache: cache.delete(release() + key, retry=True))

    def disconnect(self) -> None:
        """Close this thread's connection. One that is open across a fork corrupts SQLite."""
        if self._cache is not None:
            self._cache.close()

    def _attempt(self, operation: Callable[[Any], Any]) -> Any:
        incident, cause = "", ""
        for folder in self._folders[self._latest_folder() :]:
            for _ in range(ATTEMPTS_PER_FOLDER):
                identity = _identity(folder)
                if self._opened and self._opened[0] == folder and not identity:
                    incident = incident or "The server's cache was deleted, and starts afresh."
                try:
                    outcome = operation(self._open(folder, identity))
                except _FAULTS as error:
                    cause = getattr(error, "strerror", None) or str(error)
                    incident = f"The server's cache failed ({cause}), and starts afresh."
                    self._discard(folder, identity)
                    continue
                if incident:
                    self._report(incident)
                return outcome
            incident = f"The server's cache can't be used ({cause}), so a temporary one stands in."
        raise StoreError(f"The server has no folder to keep results in ({cause}).")

    def _latest_folder(self) -> int:
        """Another process may have moved on to a spare. Looking is slow, so it is done seldom."""
        if time.monotonic() > self._looked_at + LOOK_SECONDS or not self._opened:
            spares = [k for k, folder in enumerate(self._folders) if k and folder.exists()]
            self._first, self._looked_at = max(spares, default=0), time.monotonic()
        return max(self._first, self._folders.index(opened[0]) if (opened := self._opened) else 0)

    def _open(self, folder: Path, identity: tuple[Path, int] | None) -> Any:
        with self._lock:
            if identity is None or identity != self._opened:
                _make_private(folder)
                self._cache = diskcache.Cache(folder, timeout=2, size_limit=self._size_limit)
                self._opened = _identity(folder)
            return self._cache

    def _discard(self, folder: Path, identity: tuple[Path, int] | None) -> None:
        with self._lock:
            self._opened = None
            # Another thread or process may have rebuilt it already.
            if _identity(folder) == identity:
                shutil.rmtree(folder, ignore_errors=True)

    def _report(self, incident: str) -> None:
        log.warning(incident)
        try:
            self._cache.set(release() + INCIDENT, pickle.dumps(incident), INCIDENT_SECONDS)
        except _FAULTS as error:
            log.warning("The pages can't be told: %s", error)

    def _remove_spares(self, creator: int) -> None:
        if os.getpid() == creator:
            for folder in self._folders[1:]:
                shutil.rmtree(folder, ignore_errors=True)


def _identity(folder: Path) -> tuple[Path, int] | None:
    """Which database file is there now. An open connection would not notice its replacement."""
    try:
        return folder, (folder / diskcache.core.DBNAME).stat().st_ino
    except OSError:
        return None


def _make_private(folder: Path) -> None:
    """Entries are unpickled, so nobody else may be able to write them."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid"):
        status = folder.stat()
        if status.st_uid != os.getuid():
            raise PermissionError("it belongs to another user")
        folder.chmod(status.st_mode & 0o700)
