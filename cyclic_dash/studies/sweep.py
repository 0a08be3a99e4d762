"""One estimate at each of many points, whatever varies between them and whatever the method."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from cyclic_dash.solvers.stochastic.lanes import Kind, rounds
from cyclic_dash.studies.limits import EVENTS
from cyclic_dash.studies.study import PENDING, Answer, Estimate, Status, Table

Point = TypeVar("Point")


@dataclass(frozen=True)
class Simulation(Generic[Kind]):
    """A point that shares the cores with the others, so that they sharpen together."""

    ensemble: Kind
    measure: Callable[[Kind], Estimate]
    # A costly measurement is repeated only when this has changed.
    stage: Callable[[Kind], float] | None = None
    # With this note, the points stop when their ensembles' `steps` together pass the limit.
    out_of_budget: str = ""

    def estimates(self) -> Iterator[Estimate]:
        """The point on its own."""
        return (found for (found,) in sweep([self], lambda point: point))


# A simulation, or ever better estimates. Slow ones start with PENDING, to show the earlier points.
Work = Simulation[Any] | Iterable[Estimate]


def sweep(
    points: Sequence[Point],
    method: Callable[[Point], Work],
    *,
    at_once: int | None = None,
    urgent: Callable[[Any], bool] = lambda ensemble: False,
) -> Iterator[list[Estimate]]:
    """Every point's estimate, again and again. Only in the last list is none of them running.

    Simulations run `at_once` points at a time, or all together. Urgent ensembles go first.
    """
    found, group = [PENDING] * len(points), at_once or len(points)
    for first in range(0, len(points), group):
        simulations = {}
        for k, point in enumerate(points[first : first + group], first):
            if isinstance(work := method(point), Simulation):
                simulations[k] = work
                continue
            for found[k] in work:
                if found[k].status == "running":
                    yield found.copy()
        yield from _simulate(simulations, found, urgent)
    yield found


def _simulate(
    simulations: Mapping[int, Simulation[Any]], found: list[Estimate], urgent: Callable[[Any], bool]
) -> Iterator[list[Estimate]]:
    going, stages = dict(simulations), dict.fromkeys(simulations, np.nan)
    turns = rounds([each.ensemble for each in going.values()], urgent)
    while True:
        steps = sum(each.ensemble.steps for each in simulations.values() if each.out_of_budget)
        for k, each in list(going.items()):
            stage = each.stage(each.ensemble) if each.stage else np.nan
            if stage != stages[k]:
                found[k], stages[k] = each.measure(each.ensemble), stage
            if found[k].status == "running":
                found[k] = replace(found[k], progress=float(each.ensemble.progress().mean()))
                if steps <= EVENTS.value:
                    continue
                found[k] = replace(
                    found[k], status="budget", notes=(*found[k].notes, each.out_of_budget)
                )
            # A point may end before its ensemble does, as when every replica has died out.
            del going[k]
            turns = rounds([other.ensemble for other in going.values()], urgent)
        if not going:
            return
        yield found.copy()
        next(turns)


def answer_of(
    found: Sequence[Estimate],
    summary: Mapping[str, Any],
    tables: Mapping[str, Table],
    notes: Iterable[str] | None = None,
) -> Answer:
    """A sweep is done if any point is. Its notes are its points', unless it is given others."""
    statuses = [each.status for each in found]
    ranked: tuple[Status, ...] = ("running", "budget", "done", statuses[-1])
    status = next(each for each in ranked if each in statuses)
    notes = (note for each in found for note in each.notes) if notes is None else notes
    progress = float(np.mean([each.progress for each in found]))
    return Answer(summary, tables, status, tuple(dict.fromkeys(notes)), progress)


def measured(found: Sequence[Estimate], name: str) -> dict[str, list[Any]]:
    """The values under the given name, and their errors."""
    return {name: [each.value for each in found], "stderr": [each.stderr for each in found]}


def as_table(lists: Mapping[str, Sequence[float | None]]) -> Table:
    return {name: np.array(column, dtype=float) for name, column in lists.items()}
