"""A job whose steps are too long to wait for runs in a process of its own, which can be killed.

Its memory then goes back whole, too. Each scheduler has one such process at a time.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Generator
from typing import IO

from cyclic_dash.jobs.job import Job
from cyclic_dash.solvers.kernels.threads import one_blas_thread
from cyclic_dash.studies.study import Answer

STEP_SECONDS = 0.1
NICENESS = 5
DIED = "The computation's process died. It may need too much memory."

_one_at_a_time = threading.Lock()


class FailedApart(Exception):
    """The message is fit for the page."""


def answers_apart(job: Job) -> Generator[Answer | None, None, None]:
    """The job's answers from the start, and None while there is no news. Closing this ends it."""
    while not _one_at_a_time.acquire(blocking=False):
        time.sleep(STEP_SECONDS / 10)
        yield None
    command = [sys.executable, "-m", __name__]
    try:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
            try:
                yield from _relayed(job, child)
            finally:
                child.kill()
    finally:
        _one_at_a_time.release()


def _relayed(job: Job, child: "subprocess.Popen[bytes]") -> Generator[Answer | None, None, None]:
    assert child.stdin
    child.stdin.write(pickle.dumps(job))
    child.stdin.flush()
    news = queue.SimpleQueue[Answer | str]()
    threading.Thread(target=_listen, args=(child.stdout, news), daemon=True).start()
    while True:
        latest = None
        with contextlib.suppress(queue.Empty):
            latest = news.get(timeout=STEP_SECONDS)
            while isinstance(latest, Answer) and not latest.final:
                latest = news.get_nowait()
        if isinstance(latest, str):
            raise FailedApart(latest)
        yield latest


def _listen(stream: IO[bytes], news: "queue.SimpleQueue[Answer | str]") -> None:
    with contextlib.suppress(EOFError, ValueError, OSError, pickle.UnpicklingError):
        while True:
            news.put(pickle.load(stream))
    news.put(DIED)


def _work() -> None:
    job, out = pickle.load(sys.stdin.buffer), sys.stdout.buffer
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    one_blas_thread()
    try:
        for answer in job.answers():
            pickle.dump(answer, out)
            out.flush()
    except Exception as error:
        pickle.dump(job.failure(error), out)
        out.flush()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    _work()
