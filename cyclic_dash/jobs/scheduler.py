"""Runs jobs on threads, one step of a study at a time, sharing the cores fairly among visitors.

The next turn goes to a visitor who has seen nothing yet, or else to the one who has used least time
lately. Forking for each job, as Dash's own manager does, hangs under a threaded server.

Turns are timed in processor seconds. A crowd's requests leave this process a fraction of a core,
and by the wall clock every job would then seem long.
"""

import contextlib
import logging
import math
import platform
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Generator
from dataclasses import dataclass, field, replace

from cyclic_dash import settings
from cyclic_dash.jobs.apart import FailedApart, answers_apart
from cyclic_dash.jobs.job import Job, Lease, Snapshot, State, lease_on, publish
from cyclic_dash.jobs.memory import trim_heap
from cyclic_dash.jobs.pulse import Pulse
from cyclic_dash.jobs.store import Store, StoreError
from cyclic_dash.solvers.markov.elimination import Unwieldy, wary
from cyclic_dash.studies.study import Answer

log = logging.getLogger(__name__)

JOBS_PER_VISITOR = 12
TURNS_PER_VISITOR = 2
# A turn longer than this is a compilation, or a factorisation. Others start beside it.
LONG_TURN = 0.5
SPARE_THREADS = 4
# A job goes ahead of the others for this long at most, until it has something to show. A second
# that it is expected to need for that counts as much as arriving this many seconds later.
PRESSING_SECONDS, HASTE = 3.0, 2.0
# By then a page has heard of a result. Whoever still presses for a shared job has had no other.
NEWS_SECONDS = 3.0
# Time used counts for 1/e as much after this many seconds.
MEMORY = 20.0
# A job without a lease is parked at once. It is dropped if nobody has asked for it by then.
GRACE = 2.0
# One that runs apart goes on using a core meanwhile.
GRACE_APART = 0.5
TICK = 0.2
BEHIND, BEHIND_SECONDS = f"behind:{platform.node()}", 1.0


@dataclass(eq=False)
class _Task:
    job: Job
    visitor: str
    restarted: bool
    owner_pulse: str
    answers: Generator[Answer | None, None, None]
    arrived: float = field(default_factory=time.monotonic)
    # Whether it has had something to show, and when another job gave its visitor something to see.
    shown: bool = False
    eased_at: float | None = None
    apart: bool = False
    answer: Answer | None = None
    spent: float = 0.0
    published_at: float = -math.inf
    turn_began: float | None = None
    parked_at: float | None = None
    # How it ended. It stays until the store has taken this, or its watchers would wait for ever.
    ending: Snapshot | None = None

    @property
    def pressing(self) -> bool:
        return not (self.shown or self.eased_at or self.parked_at)

    def snapshot(self, state: State) -> Snapshot:
        return Snapshot(state, self.answer, restarted=self.restarted, owner_pulse=self.owner_pulse)

    def heed(self, lease: Lease) -> None:
        """The visitor's other jobs may be in other processes, and others may share this one."""
        if lease == "patient":
            self.eased_at = self.eased_at or time.monotonic()
        elif self.eased_at and _age(self.eased_at) > NEWS_SECONDS:
            self.eased_at = None


class Scheduler:
    """Its threads start with the first job, so it may be made before a server forks."""

    def __init__(self, store: Store) -> None:
        self._store = store
        # It starts one of its own, unless it is given another process's first.
        self.pulse: Pulse | None = None
        self._capacity = settings.number("max_jobs", 400)
        self._slots = settings.threads()
        self._tasks: dict[str, _Task] = {}
        self._used: dict[str, float] = defaultdict(float)
        self._seconds_to_show: dict[str, float] = {}
        self._changed = threading.Condition()
        self._turns = 0
        self._started = self._closed = self._untrimmed = self._giving_way = False

    def submit(self, job: Job, visitor: str, restarted: bool) -> None:
        """Take the job on, or turn it away. A watcher's poll offers it again a little later."""
        with self._changed:
            if job.key in self._tasks:
                return
            watched = [task for task in self._tasks.values() if task.parked_at is None]
            own = sum(task.visitor == visitor for task in watched)
            if self._closed or len(watched) >= self._capacity or own >= JOBS_PER_VISITOR:
                publish(self._store, job, Snapshot("turned away"))
                self._store.set(job.claim, True, 1)
                return
            self._start_threads()
            if not self.pulse:
                self.pulse = Pulse(self._store)
                self.pulse.start()
            task = _Task(job, visitor, restarted, self.pulse.name, job.answers())
            self._tasks[job.key] = task
            publish(self._store, job, task.snapshot("waiting"))
            self._changed.notify()

    def close(self) -> None:
        """Give up every job, so that another process can take it on without waiting."""
        with self._changed:
            self._closed = True
            tasks = list(self._tasks.values())
            self._changed.notify_all()
        if self.pulse:
            self.pulse.stop()
        for task in tasks:
            self._end(task, "dropped")

    def _start_threads(self) -> None:
        if not self._started:
            self._started = True
            for target in [self._keep_house] + [self._take_turns] * (self._slots + SPARE_THREADS):
                threading.Thread(target=target, name="jobs", daemon=True).start()

    def _take_turns(self) -> None:
        wary.set(True)
        while task := self._wait_for_turn():
            began = time.monotonic()
            try:
                self._step(task)
            except StoreError as error:
                log.error("%s", error)
                time.sleep(TICK)
            with self._changed:
                self._used[task.visitor] += time.monotonic() - began
                task.spent += (time.process_time() - (task.turn_began or 0)) / self._turns
                self._turns -= 1
                task.turn_began = None
                self._note_progress(task)

    def _wait_for_turn(self) -> _Task | None:
        with self._changed:
            while not self._closed:
                if task := self._most_deserving():
                    task.turn_began = time.process_time()
                    self._turns += 1
                    return task
                self._changed.wait()
        return None

    def _most_deserving(self) -> _Task | None:
        tasks, now = self._tasks.values(), time.process_time()
        turns = [(task.visitor, task.turn_began) for task in tasks if task.turn_began is not None]
        if sum(now - began < LONG_TURN for _, began in turns) >= self._slots:
            return None
        busy = Counter(visitor for visitor, _ in turns)
        ready = [
            task
            for task in tasks
            if task.turn_began is None
            and task.parked_at is None
            and task.ending is None
            and (task.pressing or not self._giving_way)
            and busy[task.visitor] < TURNS_PER_VISITOR
        ]
        return min(ready, key=lambda task: self._rank(task, busy[task.visitor]), default=None)

    def _rank(self, task: _Task, beside: int) -> tuple[float, ...]:
        """Everyone sees something before anyone sees more, and sees their quickest job first."""
        if task.shown:
            return 2, self._used[task.visitor], task.spent
        expected = max(self._seconds_to_show.get(task.job.kind, 0.1), task.spent)
        return bool(beside) or not task.pressing, task.arrived + HASTE * expected

    def _note_progress(self, task: _Task) -> None:
        shows = task.answer and (task.answer.tables or task.answer.final)
        if not task.shown and (shows or task.apart or task.spent > PRESSING_SECONDS):
            task.shown = True
            usual = self._seconds_to_show.get(task.job.kind, task.spent)
            self._seconds_to_show[task.job.kind] = 0.8 * usual + 0.2 * task.spent
            for each in self._tasks.values():
                if each.visitor == task.visitor:
                    each.eased_at = time.monotonic()

    def _step(self, task: _Task) -> None:
        if not lease_on(self._store, task.job):
            task.parked_at = time.monotonic()
            return
        try:
            news = next(task.answers)
        except Unwieldy:
            task.answers, task.apart = answers_apart(task.job), True
        except Exception as error:
            if not self._closed:
                reason = str(error) if isinstance(error, FailedApart) else task.job.failure(error)
                self._end(task, "failed", reason)
        else:
            if news is None:
                return
            # What there was to show stays until there is something newer.
            if task.answer and task.answer.tables and not (news.tables or news.final):
                news = replace(task.answer, progress=news.progress)
            task.answer = news
            if news.final:
                self._end(task, "finished")
            elif not self._closed and (not task.shown or _age(task.published_at) > TICK):
                publish(self._store, task.job, task.snapshot("running"))
                task.published_at = time.monotonic()

    def _end(self, task: _Task, state: State, reason: str = "") -> None:
        with self._changed:
            if self._tasks.get(task.job.key) is not task:
                return
            task.ending = task.ending or Snapshot(state, task.answer, reason)
            publish(self._store, task.job, task.ending)
            del self._tasks[task.job.key]
            self._store.delete(task.job.claim)
        # If it is in mid-step on another thread, it closes when that lets go of it.
        with contextlib.suppress(ValueError):
            task.answers.close()
        self._untrimmed = True
        log.info("%s %s %s after %.2f s", task.job.study, task.job.key[:8], state, task.spent)

    def _keep_house(self) -> None:
        while not self._closed:
            time.sleep(TICK)
            try:
                self._review_idle_tasks()
                self._give_way_if_needed()
            except StoreError as error:
                log.error("%s", error)
            if self._untrimmed:
                self._untrimmed = False
                trim_heap()
            with self._changed:
                fading = math.exp(-TICK / MEMORY)
                recent = {who: used * fading for who, used in self._used.items() if used > 1e-3}
                self._used = defaultdict(float, recent)
                if self._tasks:
                    self._changed.notify_all()

    def _review_idle_tasks(self) -> None:
        with self._changed:
            idle = [task for task in self._tasks.values() if task.turn_began is None]
        for task in idle:
            if task.ending:
                self._end(task, task.ending.state)
            elif lease := lease_on(self._store, task.job):
                task.parked_at = None
                task.heed(lease)
            elif task.parked_at is None:
                task.parked_at = time.monotonic()
            elif _age(task.parked_at) > (GRACE_APART if task.apart else GRACE):
                self._end(task, "dropped")

    def _give_way_if_needed(self) -> None:
        """While any process on the machine is behind with first results, all do nothing else."""
        self._giving_way = False
        with self._changed:
            tasks = [task for task in self._tasks.values() if task.pressing and not task.spent]
        if any(task.turn_began is None and _age(task.arrived) > BEHIND_SECONDS for task in tasks):
            self._store.set(BEHIND, True, 3 * TICK)
        self._giving_way = bool(self._tasks and self._store.get(BEHIND))


def _age(moment: float) -> float:
    return time.monotonic() - moment
