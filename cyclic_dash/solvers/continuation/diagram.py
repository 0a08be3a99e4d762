"""A whole bifurcation diagram in one parameter: equilibria, and then the cycles."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.branches import Branch, find_branches
from cyclic_dash.solvers.continuation.crossings import Bifurcation, Kind
from cyclic_dash.solvers.continuation.cycles import CycleBranch
from cyclic_dash.solvers.continuation.family import Family

# The times and states of one turn of a stable cycle at a value of the parameter, if one is found.
TurnAt = Callable[[float], tuple[Array, Array] | None]

# Collocation solves a dense system with 48 unknowns for each species.
MOST_CYCLING = 20


@dataclass
class Diagram:
    """It grows as `follow` is iterated over."""

    family: Family
    branches: list[Branch] = field(default_factory=list)
    cycles: list[CycleBranch] = field(default_factory=list)

    @property
    def seeks_cycles(self) -> bool:
        return len(self.family.model.species) <= MOST_CYCLING

    def follow_equilibria(self) -> Iterator[float]:
        """Pauses every few milliseconds, with a guess at the share of the work that is done."""
        for branch in find_branches(self.family):
            self.branches += [branch] if branch else []
            yield 0.2 - 0.2 / (1 + len(self.branches))

    def follow(self, turn_at: TurnAt) -> Iterator[float]:
        """The equilibria and then the cycles, with the same pauses."""
        yield from self.follow_equilibria()
        for done, cycles in enumerate(self._cycle_branches(turn_at)):
            self.cycles.append(cycles)
            for count, _ in enumerate(cycles):
                yield 0.95 - 0.75 * 0.5 ** (done + min(count / 50, 1))
            if cycles.ending == "Hopf" and (hopf := self._reached(cycles)):
                cycles.join(hopf)

    def distinct(self, kind: Kind) -> list[Bifurcation]:
        """In order, with one for each set of symmetric copies."""
        found = (each for branch in self.branches for each in branch.bifurcations)
        kept: list[Bifurcation] = []
        for each in sorted(found, key=lambda each: each.value):
            if each.kind == kind and not (kept and self._apart(each.value, kept[-1].value) < 1e-8):
                kept.append(each)
        return kept

    def _apart(self, one: float, other: float) -> float:
        return float(np.ptp(self.family.axes.coordinates(np.array([one, other]))))

    def _cycle_branches(self, turn_at: TurnAt) -> Iterator[CycleBranch]:
        """From each Hopf point, and then from any other cycle at an end of the window."""
        if not self.seeks_cycles or len(self.family.model.conservation.free) < 2:
            return
        for hopf in self.distinct("Hopf"):
            if not self._arrived(hopf.value, 2 * math.pi / hopf.frequency):
                yield CycleBranch.from_hopf(self.family, hopf)
        for edge, value in enumerate(self.family.windows[0]):
            turn = turn_at(value)
            if turn is None or self._arrived(value, turn[0][-1]):
                continue
            if branch := CycleBranch.from_edge(self.family, edge, *turn):
                yield branch

    def _arrived(self, value: float, period: float) -> bool:
        """Whether a branch has ended at this cycle."""
        return any(
            self._apart(last.value, value) < 1e-7
            and math.isclose(last.period, period, rel_tol=0.01)
            for last in (branch.cycles[-1] for branch in self.cycles)
        )

    def _reached(self, branch: CycleBranch) -> Bifurcation | None:
        """The Hopf point into which a branch has shrunk: the nearest, if its frequency fits."""
        last = branch.cycles[-1]
        hopf = min(
            self.distinct("Hopf"), key=lambda each: abs(each.value - last.value), default=None
        )
        alike = hopf and math.isclose(hopf.frequency * last.period, 2 * math.pi, rel_tol=0.2)
        return hopf if alike else None
