"""Newton's method for rest points with given conserved totals, from many starts.

Steps are relative to each density and residuals to each species' gross flow, so units don't
matter, and a density of 1e-20 beside one of 1 keeps all its digits.
"""

from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.calculus import gross
from cyclic_dash.models.model import Array, Constants, Model, kept_with_model
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.interpreter import load, run

# Convergence to a triple root is linear, and takes most of these.
ITERATIONS = 80
# A residual this small is rounding error, and a pivot this small is zero.
AT_REST, NO_PIVOT = 8e-15, 1e-13
# The factors by which one step may change a density.
SHRINKING, GROWTH = 0.01, 1e3
# As a fraction of a species' scale. A density below this is on its way to zero.
VANISHING = 1e-50


@dataclass(frozen=True)
class Roots:
    """`points` has shape (roots, species). A small pivot marks a multiple root or a continuum."""

    points: Array
    pivots: Array

    def __getitem__(self, which: Array | list[int]) -> "Roots":
        return Roots(self.points[which], self.pivots[which])


@kept_with_model
def _equations(model: Model) -> Program:
    drift = model.drift_formulas
    return model.program([*drift, *gross(drift), *model.slope_formulas.values()])


class Newton:
    """A `signed` species may be negative. Any other that starts at zero stays there."""

    def __init__(self, model: Model, p: Constants, start: Array, signed: Array) -> None:
        self._machine = load(_equations(model), p)
        laws = model.conservation.laws
        self._problem = (model.slopes[1].copy(), laws, laws @ start, signed)
        # About how many operations an iteration takes.
        self.cost = 4 * len(self._machine.code) + len(start) ** 3 // 2 + 100

    def solve(self, starts: Array, scales: Array, per_capita: Array | bool = False) -> Roots:
        """A row for each start, of NaN where it fails.

        Dividing a drift by its own density, where `per_capita`, hides the roots at which that
        species is absent. Lotka–Volterra equations are then linear. Every other start may
        take such a density below zero, on its way to a root of either sign.
        """
        return self._iterate(starts, scales, per_capita, ITERATIONS, AT_REST)

    def at_rest(self, points: Array, scales: Array) -> Array:
        return ~np.isnan(self._iterate(points, scales, False, 0, 100 * AT_REST).pivots)

    def _iterate(
        self, starts: Array, scales: Array, per_capita: Array | bool, most: int, tolerance: float
    ) -> Roots:
        points, pivots = np.array(starts, float, order="C"), np.empty(len(starts))
        divided = np.array(np.broadcast_to(per_capita, points.shape), order="C")
        _solve_each(
            *self._machine, *self._problem, scales, divided, most, tolerance, points, pivots
        )
        points[np.isnan(pivots)] = np.nan
        return Roots(points, pivots)


@kernel
def _solve_each(
    code: Array,
    registers: Array,
    outputs: Array,
    places: Array,
    laws: Array,
    totals: Array,
    signed: Array,
    scales: Array,
    per_capita: Array,
    most: int,
    tolerance: float,
    points: Array,
    pivots: Array,
) -> None:
    species = len(signed)
    # The laws and then the drifts, by each density's relative change and then by 1.
    system = np.empty((len(laws) + species, species + 1))
    units, step, order = np.empty(species), np.empty(species), np.empty(species, np.int64)
    drifts = system[len(laws) :]
    for k in range(len(points)):
        x, divided, pivots[k], last = points[k], per_capita[k], np.nan, np.inf
        for iteration in range(most + 1):
            for s in range(species):
                registers[s] = x[s]
                units[s] = abs(x[s]) + (scales[s] if signed[s] else 0.0)
            run(code, registers)
            _fill_laws(system, laws, totals, x, units)
            _fill_drifts(drifts, registers, outputs, places, units, divided)
            residual = _residual(system)
            if not residual < np.inf:
                break
            pivot, size = _eliminate(system, len(laws), units, order, step), 0.0
            for s in range(species):
                size = max(size, abs(step[s]))
            # Once at rest, go on for as long as the steps shrink.
            if residual <= tolerance and (size < 1e-13 or size >= last or iteration == most):
                pivots[k] = pivot
                if size < 1e-12:
                    _move(x, step, units, scales, signed, divided, False)
                break
            if not size or not _move(x, step, units, scales, signed, divided, k % 2 == 0):
                break
            last = size


@inline
def _fill_laws(system: Array, laws: Array, totals: Array, x: Array, units: Array) -> None:
    species = len(x)
    for i in range(len(laws)):
        excess, size = -totals[i], abs(totals[i]) + 1e-300
        for s in range(species):
            excess += laws[i, s] * x[s]
            size += abs(laws[i, s]) * units[s]
        for s in range(species):
            system[i, s] = laws[i, s] * units[s] / size
        system[i, species] = excess / size


@inline
def _fill_drifts(
    rows: Array, registers: Array, outputs: Array, places: Array, units: Array, per_capita: Array
) -> None:
    species = len(units)
    for i in range(species):
        for s in range(species):
            rows[i, s] = 0.0
    for entry in range(places.shape[1]):
        i, s = places[0, entry], places[1, entry]
        if units[s]:
            rows[i, s] = registers[outputs[2 * species + entry]] * units[s]
    for i in range(species):
        rows[i, species] = registers[outputs[i]]
        size = registers[outputs[species + i]] + 1e-300
        for s in range(species):
            size += abs(rows[i, s])
        if per_capita[i]:
            rows[i, i] -= rows[i, species] * np.sign(registers[i])
        for s in range(species + 1):
            rows[i, s] /= size


@inline
def _residual(system: Array) -> float:
    """The largest residual. It is infinite if anything is undefined."""
    worst = everything = 0.0
    for i in range(len(system)):
        worst = max(worst, abs(system[i, -1]))
        for s in range(system.shape[1]):
            everything += abs(system[i, s])
    return worst if everything < np.inf else np.inf


@inline
def _eliminate(system: Array, laws: int, units: Array, order: Array, step: Array) -> float:
    """Solve for the step with complete pivoting, the laws first. Returns the smallest pivot.

    That leaves out the equations that the laws make redundant, and any direction in which nothing
    changes.
    """
    species, rank, smallest = len(step), 0, 1.0
    for s in range(species):
        order[s], step[s] = s, 0.0
    while rank < species:
        row, column, largest = rank, rank, 0.0
        for i in range(rank, len(system)):
            if i >= laws > rank and largest > NO_PIVOT:
                break
            for j in range(rank, species):
                if abs(system[i, order[j]]) > largest:
                    row, column, largest = i, j, abs(system[i, order[j]])
        if largest <= NO_PIVOT:
            break
        smallest = min(smallest, largest)
        order[rank], order[column] = order[column], order[rank]
        for s in range(species + 1):
            system[rank, s], system[row, s] = system[row, s], system[rank, s]
        for i in range(rank + 1, len(system)):
            factor = system[i, order[rank]] / system[rank, order[rank]]
            if factor:
                for s in range(species + 1):
                    system[i, s] -= factor * system[rank, s]
        rank += 1
    for i in range(rank - 1, -1, -1):
        rest = system[i, species]
        for j in range(i + 1, rank):
            rest += system[i, order[j]] * step[order[j]]
        step[order[i]] = -rest / system[i, order[i]]
    for j in range(rank, species):
        if units[order[j]]:
            return 0.0
    return smallest


@inline
def _move(
    x: Array,
    step: Array,
    units: Array,
    scales: Array,
    signed: Array,
    per_capita: Array,
    boldly: bool,
) -> bool:
    """Whether there is still hope. A bold step may pass through negative densities."""
    for s in range(len(x)):
        if signed[s] or (per_capita[s] and boldly):
            x[s] += units[s] * step[s]
        elif per_capita[s] and step[s] < -1e4:
            return False
        else:
            x[s] *= min(max(1 + step[s], SHRINKING), GROWTH)
        if abs(x[s]) < (1e-15 if signed[s] else VANISHING) * scales[s]:
            x[s] = 0.0
    return True
