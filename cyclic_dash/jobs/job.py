"""A job, and the three entries that the store holds about it.

The *snapshot* is its latest state, whole. The *lease* says that somebody is watching: polls renew
it, and without it the job stops. The *claim* lets one poll start it, and lasts until some process
has had time to take it on. From then on the snapshot names that process's pulse.
"""

import hashlib
import json
import logging
import secrets
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Literal, Self

from cyclic_dash import settings
from cyclic_dash.jobs.store import Store
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.study import Answer

log = logging.getLogger(__name__)

State = Literal["sent", "turned away", "waiting", "running", "dropped", "finished", "failed"]
# Whether the watcher still waits for its first result.
Lease = Literal["pressing", "patient"]

LEASE_SECONDS = 5.0
# A tab that has been hidden for long polls once a minute.
HIDDEN_SECONDS = 150.0
CLAIM_SECONDS = 6.0
_SECONDS_KEPT: dict[State, float] = {
    "finished": 30 * 86400,
    # Long enough for every watcher to hear of it, and short enough that trying again does try.
    "failed": 2,
    "sent": 2 * CLAIM_SECONDS,
    # What a stopped job had can still be exported.
    "dropped": 86400,
}


@dataclass(frozen=True)
class Job:
    """Identical requests have the same key, and so share one computation."""

    key: str
    study: str
    params: dict[str, str]

    @classmethod
    def of(cls, study: str, params: Params) -> Self:
        text = params.as_text()
        # A result can depend on the limits, when it runs into one.
        identity = json.dumps([study, text, settings.limits()])
        return cls(hashlib.sha256(identity.encode()).hexdigest()[:32], study, text)

    def answers(self) -> Generator[Answer, None, None]:
        study = find_study(self.study)
        yield from study.run(study.params.read(self.params))

    def failure(self, error: Exception) -> str:
        """Log what the study raised, and put it into words for the page."""
        if isinstance(error, Refusal):
            return str(error)
        log.error("%s failed with %s", self.study, self.params, exc_info=error)
        return f"The computation failed ({type(error).__name__}: {str(error)[:200]})."

    @property
    def kind(self) -> str:
        """Jobs of one kind take about as long as each other."""
        return f"{self.study} {self.params.get('method', '')}"

    @property
    def lease(self) -> str:
        return f"lease:{self.key}"

    @property
    def claim(self) -> str:
        return f"claim:{self.key}"


@dataclass(frozen=True)
class Snapshot:
    state: State
    answer: Answer | None = None
    # Why it failed.
    reason: str = ""
    # It has been started again, because its worker died.
    restarted: bool = False
    # The pulse of the process that has it, while one does.
    owner_pulse: str = ""
    revision: str = field(default_factory=lambda: secrets.token_hex(6), init=False)

    @property
    def ended(self) -> bool:
        return self.state in ("finished", "failed")


def long_lease(key: str) -> str:
    """That of a hidden tab."""
    return f"hidden:{key}"


def lease_on(store: Store, job: Job) -> Lease | None:
    lease: Lease | None = store.get(job.lease) or store.get(long_lease(job.key))
    return lease


def latest(store: Store, job: Job) -> Snapshot | None:
    return store.get(f"snapshot:{job.key}")


def publish(store: Store, job: Job, snapshot: Snapshot) -> Snapshot:
    store.set(f"snapshot:{job.key}", snapshot, _SECONDS_KEPT.get(snapshot.state, 600))
    return snapshot
