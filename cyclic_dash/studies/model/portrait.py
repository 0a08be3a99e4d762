"""What the mean field does from a start: its orbit, its equilibria and its attractor."""

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.attractors import Attractor, seeking_attractor
from cyclic_dash.solvers.deterministic.equilibria import Equilibria, Equilibrium
from cyclic_dash.solvers.deterministic.ode import Orbit, Outcome, State, follow
from cyclic_dash.solvers.deterministic.resting import ON_A_BOUNDARY, UNSTABLE, rest_at
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.model.time_scales import FEWEST_SAMPLES, telling_duration
from cyclic_dash.studies.study import Answer, Status, Table

POINTS_ON_A_CYCLE = 400
SKETCH_BUDGET = 0.02
NEAR_A_BOUNDARY = "The start is so near the boundary between two basins that rounding chose one."
_STATUSES: Mapping[str, Status] = {
    "budget": "budget",
    "blow-up": "out of range",
    "undefined": "out of range",
}


@dataclass(frozen=True)
class Portrait:
    """Where rates depend on time there is only the orbit. Columns are called by `species`."""

    model: Model
    p: Constants
    species: Sequence[str]
    orbit: Orbit
    equilibria: Equilibria | None = None
    attractor: Attractor | None = None

    def consistent(self) -> "Portrait":
        """The orbit and its attractor are integrated apart, and may part ways at a saddle."""
        attractor, orbit = self.attractor, self.orbit
        if not (
            attractor and attractor.kind == "fixed point" and attractor.state and self.equilibria
        ):
            return self
        rest, sizes = attractor.state, abs(orbit.densities).max(axis=1, keepdims=True) + 1e-300

        def gaps(point: Array) -> Array:
            return (abs(orbit.densities - point[:, None]) / sizes).max(axis=0)

        if attractor.note in (ON_A_BOUNDARY, UNSTABLE):
            # The true orbit stays at the saddle that it has reached.
            there = np.arange(len(orbit.times)) > gaps(rest.densities).argmin()
            logs, amounts = (
                np.where(there, end[:, None], each)
                for end, each in ((rest.logs, orbit.logs), (rest.densities, orbit.densities))
            )
            return replace(self, orbit=replace(orbit, logs=logs, densities=amounts))
        for each in self.equilibria.stable:
            if gaps(each.point)[-1] < 1e-4 < 1e-2 < gaps(rest.densities)[-1]:
                return replace(self, attractor=rest_at(each, NEAR_A_BOUNDARY))
        return self

    def answer(self, summary: Mapping[str, Any] = {}, tables: Mapping[str, Table] = {}) -> Answer:
        """With whatever a study adds."""
        status = _STATUSES[self.orbit.stop.cause] if self.orbit.stop else "done"
        return Answer({**self._summary(), **summary}, self._tables(tables), status, self._notes())

    def _summary(self) -> dict[str, Any]:
        orbit, attractor, equilibria = self.orbit, self.attractor, self.equilibria
        rest = attractor.state if attractor and attractor.kind == "fixed point" else None
        return {
            "attractor": attractor.kind if attractor else "undecided",
            "period": attractor and attractor.period,
            "final": self._read(orbit.densities, orbit.times)[:, -1].tolist()
            if orbit.complete
            else None,
            "n_equilibria": equilibria and equilibria.count,
            "n_stable": len(equilibria.stable) if equilibria and equilibria.complete else None,
            "rest_point": rest and self._read(rest.densities).tolist(),
            "lyapunov": attractor and attractor.lyapunov,
            "lyapunov_stderr": attractor and attractor.lyapunov_error,
        }

    def _tables(self, given: Mapping[str, Table]) -> dict[str, Table]:
        tables = {"orbit": self.table_of(self.orbit)}
        if self.equilibria:
            tables["equilibria"] = self._equilibria_table(self.equilibria.points)
        if self.attractor and self.attractor.period and "cycle" not in given:
            turn = self.attractor.one_turn(self.model, self.p, POINTS_ON_A_CYCLE)
            tables["cycle"] = self.table_of(turn)
        return {**tables, **given}

    def _notes(self) -> tuple[str, ...]:
        notes = [self.orbit.stop.sentence if self.orbit.stop else "", self.orbit.overdrawn]
        if not (self.equilibria and self.attractor):
            notes.append("The rates depend on time, so equilibria and attractors are not sought.")
        else:
            if not self.equilibria.isolated:
                notes.append("The equilibria are not isolated: a sample of them is shown.")
            if not self.equilibria.complete:
                notes.append(
                    "There are too many species for the equilibria to be counted: some are shown."
                )
            notes.append(self.attractor.note)
        return tuple(dict.fromkeys(filter(None, notes)))

    def _read(self, amounts: Array, times: Array | float = 0.0) -> Array:
        return self.model.readings(amounts, self.p, times) if self.model.compartments else amounts

    def table_of(self, orbit: Orbit) -> Table:
        # A heteroclinic orbit's densities underflow, so their logarithms are given too.
        with np.errstate(all="ignore"):
            readings = self._read(orbit.densities, orbit.times)
            logs = np.log(abs(readings)) if self.model.compartments else orbit.logs
        return {
            "t": orbit.times,
            **by_species(readings, species=self.species),
            **by_species(
                np.where(readings < 0, np.nan, logs) / math.log(10), "log10 ", species=self.species
            ),
        }

    def _equilibria_table(self, equilibria: list[Equilibrium]) -> Table:
        points = np.reshape([each.point for each in equilibria], (-1, len(self.species))).T
        free = len(self.model.conservation.free)
        # On a kink there are none.
        roots = [
            each.eigenvalues if len(each.eigenvalues) else np.full(free, np.nan)
            for each in equilibria
        ]
        eigenvalues = np.reshape(roots, (len(equilibria), free)).T
        return {
            **by_species(self._read(points), species=self.species),
            "stability": np.array([each.stability for each in equilibria], dtype=str),
            **{f"real part {k}": row.real for k, row in enumerate(eigenvalues, 1)},
            **{f"imaginary part {k}": row.imag for k, row in enumerate(eigenvalues, 1)},
        }


def attractor_with_a_sketch(
    model: Model,
    p: Constants,
    start: Array,
    species: Sequence[str],
    duration: float | None,
    summary: Mapping[str, Any],
) -> Generator[Answer, None, Attractor]:
    """If the search takes more than one slice, its answers hold a rough orbit meanwhile."""
    work = seeking_attractor(model, p, State.of(start))
    try:
        next(work)
    except StopIteration as end:
        return end.value
    duration = duration or telling_duration(model, p, start, Attractor("undecided"))
    times = np.linspace(0, duration, FEWEST_SAMPLES + 1)
    orbit = follow(model, p, State.of(start), times, tolerance=1e-7, budget=SKETCH_BUDGET)
    sketch = {"orbit": Portrait(model, p, species, orbit).table_of(orbit)}
    yield Answer(summary, sketch, "running", progress=0)
    return (yield from meanwhile(work, summary, (0, 0.5), sketch))


def meanwhile(
    work: Generator[float | None, None, Outcome],
    summary: Mapping[str, Any],
    span: tuple[float, float],
    tables: Mapping[str, Table] = {},
) -> Generator[Answer, None, Outcome]:
    """Do sliced work inside a study. Its progress fills this span of the study's."""
    while True:
        try:
            done = next(work)
        except StopIteration as end:
            return end.value
        yield Answer(
            summary, tables, "running", progress=span[0] + (done or 0) * (span[1] - span[0])
        )
