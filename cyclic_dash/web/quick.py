"""Quick studies, which run on a request's own thread while the server has time to spare."""

import math
import threading
import time

from cyclic_dash.jobs.job import Job, Snapshot

QUICK_SECONDS = 0.12
# A lone visitor makes fewer callbacks than this in a second.
CROWD = 25
# In a crowd, quick studies get this share of the time, and less as it grows. The rest go to the
# queue, which is fair, and which drops those that a slider has already passed.
SHARE_IN_A_CROWD = 0.12
MEMORY_SECONDS = 2.0


class _Rate:
    """An amount a second, over the last few."""

    def __init__(self) -> None:
        self._rate, self._at = 0.0, time.monotonic()

    def add(self, amount: float = 0) -> float:
        now = time.monotonic()
        fading = math.exp(min(self._at - now, 0) / MEMORY_SECONDS)
        self._rate, self._at = self._rate * fading + amount / MEMORY_SECONDS, now
        return self._rate


callbacks, _spent = _Rate(), _Rate()
# Python runs one at a time anyway. Whoever wants the same one next finds it remembered.
turn = threading.RLock()


def is_crowded() -> bool:
    return callbacks.add() > CROWD


def is_affordable() -> bool:
    crowding = callbacks.add() / CROWD
    return crowding < 1 or _spent.add() < SHARE_IN_A_CROWD / crowding**2


def compute_now(job: Job, patience: float = QUICK_SECONDS) -> Snapshot:
    """If it takes more processor time than this, it is left to the queue with what it has."""
    began = time.thread_time()
    try:
        answers = job.answers()
        last = next(each for each in answers if each.final or time.thread_time() > began + patience)
    except Exception as error:
        return Snapshot("failed", reason=job.failure(error))
    finally:
        _spent.add(time.thread_time() - began)
    return Snapshot("finished" if last.final else "sent", last)
