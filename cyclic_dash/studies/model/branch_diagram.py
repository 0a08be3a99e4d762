"""A bifurcation diagram as an answer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Ending
from cyclic_dash.solvers.continuation.crossings import Bifurcation
from cyclic_dash.solvers.continuation.cycles import Cycle
from cyclic_dash.solvers.continuation.diagram import Diagram
from cyclic_dash.solvers.continuation.taylor import normal_form
from cyclic_dash.studies.common import by_species, from_rows
from cyclic_dash.studies.study import Answer, Status, Table

REASONS: dict[Ending, str] = {
    "window": "it leaves the window",
    "loop": "it closes into a loop",
    "extinction": "a density reaches zero",
    "unbounded": "a density grows without bound",
    "double zero": "its frequency falls to zero",
    "Hopf": "it shrinks into a Hopf point",
    "infinite period": "its period diverges",
    "kink": "a rate has a kink or a step there",
    "no convergence": "Newton's method does not converge there",
    "budget": "it has used up its budget of steps",
}
FAILURES: dict[str, Status] = {
    REASONS["no convergence"]: "no convergence",
    REASONS["budget"]: "budget",
}
# A smaller Floquet multiplier is lost in rounding error, and is given as zero.
SMALLEST_MULTIPLIER = 1e-30

Row = dict[str, Any]


@dataclass
class Report:
    diagram: Diagram
    # The column of the parameter that varies, and what a sentence calls it.
    vary: str
    symbol: str
    species: Sequence[str]
    # More columns for the table of cycles.
    measures: Callable[[Cycle], Row] = lambda cycle: {}
    theory: dict[str, Table] = field(default_factory=dict)
    _cycle_rows: dict[int, Row] = field(default_factory=dict)
    _lyapunovs: dict[float, float] = field(default_factory=dict)

    def answer(self, progress: float) -> Answer:
        summary = {
            "folds": [each.value for each in self.diagram.distinct("fold")],
            "hopfs": [each.value for each in self.diagram.distinct("Hopf")],
            "branch_points": [each.value for each in self.diagram.distinct("branch point")],
            "lyapunov": [self._lyapunov(each) for each in self.diagram.distinct("Hopf")],
            "infinite_periods": sorted(
                each.last_value for each in self.diagram.cycles if each.ending == "infinite period"
            ),
        }
        cycles = [
            {"branch": number, **self._cycle_row(cycle)}
            for number, branch in enumerate(self.diagram.cycles, 1)
            for cycle in branch.cycles
        ]
        ends = list(self._ends())
        listed = {"bifurcations": self._bifurcations(), "cycles": cycles, "ends": ends}
        tables = {name: from_rows(rows) for name, rows in listed.items() if rows}
        tables |= {"equilibria": self._equilibria(), **self.theory}
        failed = [FAILURES[end["reason"]] for end in ends if end["reason"] in FAILURES]
        status: Status = "running" if progress < 1 else failed[0] if failed else "done"
        return Answer(summary, tables, status, tuple(dict.fromkeys(self._notes(ends))), progress)

    def _lyapunov(self, point: Bifurcation) -> float:
        if point.kind != "Hopf":
            return math.nan
        if point.value not in self._lyapunovs:
            family = self.diagram.family
            p = family.constants_at(point.value)
            self._lyapunovs[point.value] = normal_form(family.model, p, point.state).lyapunov
        return self._lyapunovs[point.value]

    def _bifurcations(self) -> list[Row]:
        return [
            {
                "kind": each.kind,
                self.vary: each.value,
                **by_species(self._read(each.state, each.value), species=self.species),
                "multiplicity": each.multiplicity,
                "frequency": each.frequency,
                "lyapunov": self._lyapunov(each),
            }
            for branch in self.diagram.branches
            for each in branch.bifurcations
        ]

    def _read(self, states: Array, values: Array | float) -> Array:
        """Amounts as they are reported, at these values of the parameter."""
        family = self.diagram.family
        if not family.model.compartments:
            return states
        constants = family.model.at_start(family.names)([values])[: len(family.model.constants)]
        return family.model.readings(states, tuple(constants))

    def _equilibria(self) -> Table:
        branches = self.diagram.branches
        values = np.hstack([np.empty(0), *(each.values for each in branches)])
        states = np.hstack([np.empty((len(self.species), 0)), *(each.states for each in branches)])
        return {
            "branch": np.repeat(
                1 + np.arange(len(branches)), [len(each.values) for each in branches]
            ),
            self.vary: values,
            **by_species(self._read(states, values), species=self.species),
            "stability": np.array([word for each in branches for word in each.stability], str),
        }

    def _cycle_row(self, cycle: Cycle) -> Row:
        if id(cycle) not in self._cycle_rows:
            states = self._read(cycle.states, cycle.value)
            multiplier = math.exp(min(cycle.log_multiplier, 700))
            self._cycle_rows[id(cycle)] = {
                self.vary: cycle.value,
                "period": cycle.period,
                "amplitude": np.ptp(states[0]) / 2,
                **by_species(states.min(axis=1), "least ", species=self.species),
                **by_species(states.max(axis=1), "most ", species=self.species),
                "multiplier": multiplier if multiplier > SMALLEST_MULTIPLIER else 0.0,
                "stability": cycle.stability,
                **self.measures(cycle),
            }
        return self._cycle_rows[id(cycle)]

    def _ends(self) -> Iterator[Row]:
        def row(of: str, number: int, value: float, ending: Ending) -> Row:
            return {"of": of, "branch": number, self.vary: value, "reason": REASONS[ending]}

        for number, branch in enumerate(self.diagram.branches, 1):
            for value, ending in zip(branch.values[[0, -1]], branch.endings, strict=True):
                yield row("equilibria", number, value, ending)
        for number, cycles in enumerate(self.diagram.cycles, 1):
            if cycles.ending:
                yield row("cycles", number, cycles.last_value, cycles.ending)

    def _notes(self, ends: list[Row]) -> Iterator[str]:
        (low, high), symbol = self.diagram.family.windows[0], self.symbol
        places: dict[tuple[str, str], set[float]] = {}
        for end in ends:
            if end["reason"] not in (REASONS["window"], REASONS["loop"]):
                value = end[self.vary] if abs(end[self.vary]) > 1e-5 * (high - low) else 0
                places.setdefault((end["of"], end["reason"]), set()).add(float(f"{value:.5g}"))
        for (what, reason), values in places.items():
            listed = " and ".join(f"{value:g}" for value in sorted(values))
            yield f"At {symbol} = {listed} a branch of {what} ends: {reason}."
        if not self.diagram.seeks_cycles:
            yield "The model has too many species for its cycles to be followed."
        for point in self._bifurcations():
            value = point[self.vary] if abs(point[self.vary]) > 1e-9 * (high - low) else 0
            where = f"At {symbol} = {value:.5g}"
            if point["kind"] == "branch point" and point["multiplicity"] == 2:
                yield f"{where} two real eigenvalues cross zero, which is not a Hopf point."
            if point["lyapunov"] == 0:
                yield f"{where} the Hopf point is degenerate: its cycles are neutral."
