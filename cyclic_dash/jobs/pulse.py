"""A process's sign of life, which tells a slow job from one whose process has died."""

import logging
import secrets
import threading

from cyclic_dash.jobs.store import Store, StoreError

log = logging.getLogger(__name__)

BEAT_SECONDS = 1.0
SILENCE_SECONDS = 6.0


class Pulse:
    """An entry in the store, which a thread renews from `start` until `stop`."""

    def __init__(self, store: Store) -> None:
        self.name = f"pulse:{secrets.token_hex(8)}"
        self._store, self._stopped = store, threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._beat, name="pulse", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _beat(self) -> None:
        while not self._stopped.is_set():
            try:
                self._store.set(self.name, True, SILENCE_SECONDS)
            except StoreError as error:
                log.error("%s", error)
            self._stopped.wait(BEAT_SECONDS)
