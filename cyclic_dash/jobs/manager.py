"""Dash's background callbacks, on top of the queue.

Dash's own managers run a callback once, elsewhere, and relay what it reports. Here the work is
the queue's, and the callback runs at each poll to draw whatever is new. Many pages can then watch
one job, each with its own axes, and any server process can answer any poll.
"""

import contextlib
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from cyclic_dash.jobs.job import HIDDEN_SECONDS, Job, Lease
from cyclic_dash.jobs.queue import Queue
from cyclic_dash.jobs.store import StoreError


@dataclass
class Watch:
    """What one call of the background callback remembers from poll to poll."""

    argument: Any
    # The jobs that it still waits for, by name. When there are none, the call ends.
    jobs: dict[str, Job] = field(default_factory=dict)
    # The revision of each job that the page already has.
    sent: dict[str, str] = field(default_factory=dict)
    # The jobs that had nothing to draw at first. It presses until one of them has.
    blank: set[str] = field(default_factory=set)
    lease: Lease = "pressing"
    written: float = field(default_factory=time.time)

    def is_ageing(self) -> bool:
        return abs(time.time() - self.written) > HIDDEN_SECONDS / 5


class QueueManager(BaseBackgroundCallbackManager):
    """Serves one callback, `look(watch)`, which updates the watch and returns the progress.

    If the store fails, the call just ends. The page then asks again, and is told why.
    """

    def __init__(self, queue: Queue, look: Callable[[Watch], Any]) -> None:
        self._queue, self._look = queue, look
        # Within one poll, Dash asks twice more whether the call goes on.
        self._polled = threading.local()
        super().__init__(cache_by=None)

    def build_cache_key(self, *args: Any, **kwargs: Any) -> str:
        return f"watch:{secrets.token_hex(16)}"

    def _watch(self, key: str) -> Watch | None:
        """A handle can't be guessed, and names nothing but a watch. So it needs no signature."""
        return self._queue.store.get(key) if str(key).startswith("watch:") else None

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> None:
        return None

    def call_job_fn(self, key: str, job_fn: None, args: Any, context: Any) -> str:
        with contextlib.suppress(StoreError):
            # The jobs start now, so that the first poll may find a result. Nothing is sent yet.
            self._look(trial := Watch(args[0]))
            self._queue.store.set(key, Watch(args[0], trial.jobs), HIDDEN_SECONDS)
        return key

    def get_progress(self, key: str) -> list[Any] | None:
        store = self._queue.store
        self._polled.going_on = None
        with contextlib.suppress(StoreError):
            if watch := self._watch(key):
                before = list(watch.jobs), dict(watch.sent)
                progress = self._look(watch)
                if watch.jobs:
                    self._polled.going_on = key
                    # Writing takes a lock that all processes share.
                    if (list(watch.jobs), watch.sent) != before or watch.is_ageing():
                        store.set(key, replace(watch, written=time.time()), HIDDEN_SECONDS)
                else:
                    store.delete(key)
                return [progress]
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        return self.UNDEFINED if self.job_running(key) else key

    def job_running(self, job: str) -> bool:
        return getattr(self._polled, "going_on", None) == job

    def terminate_job(self, job: str) -> None:
        with contextlib.suppress(StoreError):
            if watch := self._watch(job):
                self._queue.store.delete(job)
                for each in watch.jobs.values():
                    self._queue.release(each)

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}
