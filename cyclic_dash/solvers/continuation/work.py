"""Work that pauses every few milliseconds, so that its caller can report or give up."""

import time
from collections.abc import Generator, Iterable, Iterator
from typing import TypeVar

Outcome = TypeVar("Outcome")
Work = Generator[None, None, Outcome]

# In seconds.
SLICE = 0.1


def finished(work: Work[Outcome]) -> Outcome:
    """Its outcome, with no pause."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


def paced(pauses: Iterable[Outcome]) -> Iterator[Outcome]:
    """One of the pauses in each slice of time."""
    due = time.monotonic() + SLICE
    for pause in pauses:
        if time.monotonic() > due:
            yield pause
            due = time.monotonic() + SLICE
