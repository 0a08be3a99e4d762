"""A server process's jobs, moved to a process of their own at a low priority.

Under load a study's Python would hold the interpreter lock against every request. The fork
happens once, before there is any thread, so it can't inherit a held lock.
"""

import contextlib
import logging
import os
import signal
import threading
import time
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from cyclic_dash.jobs.job import Job, Snapshot, publish
from cyclic_dash.jobs.pulse import Pulse
from cyclic_dash.jobs.scheduler import Scheduler
from cyclic_dash.jobs.store import Store, StoreError

log = logging.getLogger(__name__)

NICENESS = 8
PAUSE_SECONDS = 0.5


class JobProcess:
    """Takes the place of a scheduler that has had no job yet. Each process ends with the other."""

    def __init__(self, scheduler: Scheduler, store: Store) -> None:
        # The pulse beats on this side, because under overload the other gets next to no time.
        self._store, self._pulse = store, Pulse(store)
        scheduler.pulse = self._pulse
        incoming, self._outgoing = Pipe(duplex=False)
        self._lock, self._closed = threading.Lock(), False
        if (child := os.fork()) == 0:
            self._outgoing.close()
            _run_jobs(scheduler, incoming)
        incoming.close()
        self._pulse.start()
        self._watcher = threading.Thread(target=self._outlive, args=(child,), daemon=True)
        self._watcher.start()

    def submit(self, job: Job, visitor: str, restarted: bool) -> None:
        publish(
            self._store, job, Snapshot("waiting", restarted=restarted, owner_pulse=self._pulse.name)
        )
        # If the process has died, the pulse stops and a later poll sends the job elsewhere.
        with self._lock, contextlib.suppress(OSError):
            self._outgoing.send((job, visitor, restarted))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._outgoing.close()
        self._watcher.join(timeout=5)

    def _outlive(self, child: int) -> None:
        os.waitpid(child, 0)
        self._pulse.stop()
        if not self._closed:
            log.error("The job process has died. Its server process stops, so both are replaced.")
            os.kill(os.getpid(), signal.SIGTERM)


def _submit_surely(scheduler: Scheduler, server: int, *request: Any) -> None:
    """The job is marked as waiting here, so a store that fails must not make it be forgotten."""
    while os.getppid() == server:
        with contextlib.suppress(StoreError):
            scheduler.submit(*request)
            return
        time.sleep(PAUSE_SECONDS)


def _run_jobs(scheduler: Scheduler, incoming: Connection) -> NoReturn:
    server = os.getppid()
    try:
        os.nice(NICENESS)
        # A signal to the whole group must leave it time to hand its jobs back.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        with contextlib.suppress(EOFError):
            while True:
                _submit_surely(scheduler, server, *incoming.recv())
        scheduler.close()
    except Exception:
        log.exception("The job process failed.")
    finally:
        os._exit(0)
