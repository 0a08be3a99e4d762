"""What a study is, and what it gives back."""

from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from cyclic_dash.models.model import Array
from cyclic_dash.studies.params import Params

Status = Literal[
    "running", "done", "extinction", "no cycle", "budget", "no convergence", "out of range"
]
Table = Mapping[str, Array]
P = TypeVar("P", bound=Params)
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Answer:
    """A whole snapshot of what a study knows so far. Only the last one is not "running"."""

    # Plain numbers, strings and lists. A value that does not exist is None.
    summary: Mapping[str, Any]
    # Named tables, each of named one-dimensional columns of equal length.
    tables: Mapping[str, Table] = field(default_factory=dict)
    status: Status = "done"
    # Sentences for the reader: why it stopped, or what to be wary of.
    notes: tuple[str, ...] = ()
    progress: float = 1.0

    @property
    def final(self) -> bool:
        return self.status != "running"


@dataclass(frozen=True)
class Estimate:
    """One number as a method gives it, such as a period or an escape time."""

    value: float | None = None
    stderr: float | None = None
    # What only this method adds to the study's summary.
    summary: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    status: Status = "done"
    notes: tuple[str, ...] = ()
    progress: float = 1.0


PENDING = Estimate(status="running", progress=0)


def pending(work: Generator[float, None, Outcome]) -> Generator[Estimate, None, Outcome]:
    """Pass on a solver's progress, and return its outcome."""
    while True:
        try:
            yield Estimate(status="running", progress=next(work))
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


@dataclass(frozen=True)
class Study(Generic[P]):
    """A generator of ever better answers, which yields at least every 0.1 s where it can.

    The queue takes turns between jobs and cancels them at the yields. The generator's docstring
    is the study's description.
    """

    name: str
    params: type[P]
    run: Callable[[P], Iterator[Answer]]

    @property
    def description(self) -> str:
        return (self.run.__doc__ or "").strip().splitlines()[0]

    def finish(self, params: P) -> Answer:
        return next(answer for answer in self.run(params) if answer.final)
