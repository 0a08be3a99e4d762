"""The queue as a page sees it. Polling a job is all that it takes to get it done."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Protocol

from cyclic_dash import settings
from cyclic_dash.jobs.disk_store import DiskStore
from cyclic_dash.jobs.job import (
    CLAIM_SECONDS,
    HIDDEN_SECONDS,
    LEASE_SECONDS,
    Job,
    Lease,
    Snapshot,
    latest,
    long_lease,
    publish,
)
from cyclic_dash.jobs.job_process import JobProcess
from cyclic_dash.jobs.memory import share_one_heap
from cyclic_dash.jobs.scheduler import Scheduler
from cyclic_dash.jobs.store import INCIDENT, Store, StoreError
from cyclic_dash.solvers.kernels.threads import one_blas_thread
from cyclic_dash.studies.registry import all_studies


class Runner(Protocol):
    """A scheduler, or the way to one in another process or on another machine."""

    def submit(self, job: Job, visitor: str, restarted: bool) -> None: ...

    def close(self) -> None: ...


@dataclass
class Queue:
    store: Store
    runner: Runner

    def fork_runner(self) -> None:
        """Run jobs in a process of their own. This forks, so call it before any thread starts."""
        if isinstance(self.runner, Scheduler):
            self.runner = JobProcess(self.runner, self.store)

    def close(self) -> None:
        self.runner.close()

    def peek(self, job: Job) -> Snapshot | None:
        return latest(self.store, job)

    def poll(self, job: Job, visitor: str, lease: Lease = "pressing") -> Snapshot:
        """The job's latest state. This renews its lease, and starts it if nobody is running it."""
        snapshot = self.peek(job)
        if snapshot and snapshot.ended:
            return snapshot
        self.store.set(job.lease, lease, LEASE_SECONDS)
        if snapshot and self._in_hand(snapshot):
            return snapshot
        if self.store.get(job.claim) or not self.store.add(job.claim, True, CLAIM_SECONDS):
            return snapshot or Snapshot("sent")
        # The last claimant may have finished since the first look.
        snapshot = self._start(job, visitor, self.peek(job) or Snapshot("dropped"))
        if snapshot.ended:
            self.store.delete(job.claim)
        return snapshot

    def release(self, job: Job) -> None:
        """Stop the job, unless another watcher polls it in the next few seconds."""
        self.store.delete(job.lease)

    def keep(self, key: str, *, hidden: bool) -> None:
        """For a tab that is hidden, and then for one that is seen again or closed."""
        if hidden:
            self.store.set(long_lease(key), "patient", HIDDEN_SECONDS)
        elif self.store.get(long_lease(key)):
            self.store.set(long_lease(key), "patient", LEASE_SECONDS)

    def incident(self) -> str:
        """What has just gone wrong with the store, if anything."""
        try:
            return self.store.get(INCIDENT) or ""
        except StoreError as error:
            return str(error)

    def _in_hand(self, snapshot: Snapshot) -> bool:
        return bool(snapshot.owner_pulse and self.store.get(snapshot.owner_pulse))

    def _start(self, job: Job, visitor: str, last: Snapshot) -> Snapshot:
        if last.ended or self._in_hand(last):
            return last
        if last.state == "sent" and not last.restarted:
            # The worker that it was sent to may have died, so another one gets a chance.
            died = True
        elif last.state == "sent":
            reason = "No worker took this job. Ask whoever runs the server to start one."
            return publish(self.store, job, Snapshot("failed", reason=reason))
        else:
            died = last.state in ("waiting", "running")
        if died and last.restarted:
            reason = "Two workers died while running this job. It may need too much memory."
            return publish(self.store, job, Snapshot("failed", last.answer, reason))
        snapshot = publish(self.store, job, Snapshot("sent", restarted=died))
        self.runner.submit(job, visitor, died)
        return snapshot


def open_queue() -> Queue:
    """Threads and diskcache, or Celery and Redis if the operator has named a Redis server."""
    if url := settings.text("redis_url"):
        _require_celery()
        from cyclic_dash.jobs.celery_queue import CeleryRunner
        from cyclic_dash.jobs.redis_store import RedisStore

        return Queue(RedisStore(url), CeleryRunner(url))
    store = DiskStore(settings.cache_folder(), settings.number("cache_mb", 500) * 2**20)
    return Queue(store, Scheduler(store))


def run_worker() -> None:
    """Run the jobs of servers that name the same Redis server, until told to stop."""
    if not (url := settings.text("redis_url")):
        raise settings.SettingError(f"A worker needs {settings.variable('redis_url')} to be set.")
    _require_celery()
    from cyclic_dash.jobs.celery_queue import work

    settings.start_logging("INFO")
    # Two jobs' threads must not race to import numba.
    all_studies()
    one_blas_thread()
    share_one_heap()
    work(url)


def _require_celery() -> None:
    if not (find_spec("celery") and find_spec("redis")):
        name = settings.variable("redis_url")
        raise settings.SettingError(f"{name} needs the celery extra to be installed.")
