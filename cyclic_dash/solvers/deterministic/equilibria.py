"""The non-negative equilibria that have a start's conserved totals.

Newton's method starts all over each invariant face, at sizes that span many decades, and then again
between and around what it has found. That is a search: it can miss a root, and it invents none.
"""

from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.faces import (
    drift_without,
    invariant_faces,
    probes,
    signed_species,
)
from cyclic_dash.solvers.deterministic.newton import Newton, Roots
from cyclic_dash.solvers.deterministic.stability import (
    DOUBLE_ROOT,
    Equilibrium,
    linearise,
    linearise_each,
)
from cyclic_dash.solvers.needs import require, steady_rates

__all__ = ["Equilibria", "Equilibrium", "find_equilibria", "linearise", "polish"]

# For each species on a face, in each round, unless an iteration of all would take more operations.
STARTS, OPERATIONS = 24, 2e7
# With fewer starts on a face, the search is too thin to count by.
FEWEST_STARTS = 4
SAME_POINT = 1e-7
# A root with a smaller pivot may be a multiple one.
SINGULAR = 1e-4
# How many points stand for a continuum.
SAMPLE = 40


@dataclass(frozen=True)
class Equilibria:
    points: list[Equilibrium]
    # If not, they form a curve or a surface, and `points` has a sample of that.
    isolated: bool
    # If not, the model is too large to search thoroughly.
    complete: bool

    @property
    def count(self) -> int | None:
        return len(self.points) if self.isolated and self.complete else None

    @property
    def stable(self) -> list[Equilibrium]:
        return [each for each in self.points if each.stability == "stable"]


def find_equilibria(
    model: Model, p: Constants, start: Array, seeds: Array | None = None
) -> Equilibria:
    """`seeds` are states worth trying, such as an orbit's, with shape (species, seeds)."""
    require(model, "The search for equilibria", steady_rates)
    search = _Search(model, p, np.asarray(start, dtype=float))
    given = np.array([start, np.zeros(len(start)), *(() if seeds is None else seeds.T)])
    search.add(search.newton.solve(given, search.scales))
    search.add(search.scatter(widely=True))
    search.add(search.between())
    search.add(search.scatter(widely=False))
    roots, isolated = search.sift()
    roots = roots[np.lexsort(-roots.points.T[::-1])]
    return Equilibria(_linearised(model, p, roots), isolated, search.complete)


def polish(model: Model, p: Constants, x: Array, start: Array | None = None) -> Equilibrium | None:
    """The equilibrium that Newton's method reaches from a state, with its totals or a start's."""
    scales = _scales(abs(x))
    signed = signed_species(model, p, x, scales) | (x < 0)
    root = Newton(model, p, x if start is None else start, signed).solve(x[None], scales)
    return None if np.isnan(root.pivots[0]) else _linearised(model, p, root)[0]


def _linearised(model: Model, p: Constants, roots: Roots) -> list[Equilibrium]:
    uncertainty = 1e-15 / np.maximum(roots.pivots, 1e-15 / DOUBLE_ROOT)
    return linearise_each(model, p, roots.points, uncertainty)


def _scales(sizes: Array) -> Array:
    return np.where(sizes > 0, sizes, sizes.max() or 1.0)


class _Search:
    def __init__(self, model: Model, p: Constants, start: Array) -> None:
        self._start, self._laws = start, model.conservation.laws
        self._first_scales = self.scales = _scales(abs(start))
        self._signed = signed_species(model, p, start, self.scales)
        self.newton = Newton(model, p, start, self._signed)
        affordable = int(OPERATIONS / self.newton.cost / FEWEST_STARTS) + 1
        self._faces, self.complete = invariant_faces(
            model, p, self.scales, self._signed, affordable
        )
        each = np.arange(len(start))
        inflow = drift_without(model, p, each == each[:, None], probes(self.scales))[each, each]
        self._unfed = ~inflow.any(axis=1) & ~self._signed
        self._random = np.random.default_rng(0)
        self._roots = Roots(np.empty((0, len(start))), np.empty(0))

    def add(self, found: Roots) -> None:
        # Far enough out, a rate that only tends to a balance can't be told from one that rests.
        remote = (abs(found.points) > 1e9 * self._first_scales.max()).any(axis=1)
        feasible = ((found.points >= 0) | self._signed).all(axis=1)
        found = found[(found.pivots > remote * 1e-9 - 1e-300) & feasible]
        points = np.vstack([self._roots.points, found.points])
        every = Roots(points, np.append(self._roots.pivots, found.pivots))
        self._roots = every[_distinct(points, self._signed * self.scales)]
        regular = self._roots.points[self._roots.pivots > SINGULAR]
        self.scales = _scales(abs(np.vstack([self._start, regular])).max(axis=0))

    def scatter(self, *, widely: bool) -> Roots:
        wanted = STARTS * self._faces.sum(axis=1)
        share = min(OPERATIONS / (self.newton.cost * (wanted.sum() + 1)), 1)
        counts = np.maximum(share * wanted, FEWEST_STARTS).astype(int)
        present = np.repeat(self._faces, counts, axis=0)
        uniform = self._random.random((3, *present.shape))
        # In turn: evenly spread, with some species rare, and of any overall size.
        kind = np.arange(len(present))[:, None] % 3
        x = self.scales * (2 * uniform[0] + 1e-3)
        x *= 10 ** (-6 * uniform[1] ** 3 * (kind == 1))
        x *= 10 ** ((24 if widely else 4) * (uniform[2, :, :1] - 0.5) * (kind == 2))
        x *= present * np.where(self._signed & (uniform[1] < 0.5), -1, 1)
        per_capita = present & (self._unfed | (np.arange(len(x)) % 5 == 4)[:, None])
        return self.newton.solve(self._with_totals(x), self.scales, per_capita & ~self._signed)

    def between(self) -> Roots:
        """A saddle lies between two sinks, on a scale that is either even or logarithmic."""
        points = self._roots.points
        count = min(6 * len(points) ** 2, int(OPERATIONS / self.newton.cost / 4) + 8, 200)
        one, other = points[self._random.integers(max(len(points), 1), size=(2, count))]
        along = self._random.random((count, 1))
        geometric = np.sign(one) * abs(one) ** along * abs(other) ** (1 - along)
        starts = np.vstack([one * along + other * (1 - along), geometric])
        return self.newton.solve(starts, self.scales)

    def _with_totals(self, x: Array) -> Array:
        for law in [law for law in self._laws if (law >= 0).all() and not law @ self._signed] * 2:
            x[:, law > 0] *= (law @ self._start / (x @ law + 1e-300))[:, None]
        return x

    def sift(self) -> tuple[Roots, bool]:
        """Without the scattered copies of multiple roots, and whether all are isolated."""
        roots = self._roots
        extended = self._on_a_continuum(roots)
        kept = list(np.flatnonzero(roots.pivots > SINGULAR))
        doubtful = np.flatnonzero((roots.pivots <= SINGULAR) & ~extended)
        for k in sorted(doubtful, key=lambda k: np.count_nonzero(roots.points[k])):
            # Copies of one root are at rest all the way from one to the other.
            others = roots.points[kept]
            if not self.newton.at_rest(0.6 * roots.points[k] + 0.4 * others, self.scales).any():
                kept.append(k)
        return roots[
            np.append(kept, np.flatnonzero(extended)[:SAMPLE]).astype(int)
        ], not extended.any()

    def _on_a_continuum(self, roots: Roots) -> Array:
        """From a little way off, Newton's method returns to a root only if that is isolated."""
        extended, flat = np.zeros(len(roots.points), bool), roots.pivots < 1e-9
        points = roots.points[flat]
        units = abs(points) + self._signed * self.scales
        for _ in range(2 * flat.any()):
            starts = points + 0.05 * units * self._random.uniform(-1, 1, points.shape)
            again = self.newton.solve(starts, self.scales)
            moved = (abs(again.points - points) / (units + 1e-3 * self.scales)).max(axis=1)
            extended[flat] |= (moved > 2e-3) & (moved < 0.5) & (again.pivots < 1e-9)
        return extended


def _distinct(points: Array, floor: Array) -> list[int]:
    """The first of each set of rows that agree. Only rows that sort together are compared."""
    sizes = abs(points) + floor + 1e-300
    keys = np.log(sizes) @ np.sqrt(np.arange(2, points.shape[1] + 2))
    order = np.argsort(keys, kind="stable")
    breaks = np.flatnonzero(np.diff(keys[order]) > 1e3 * SAME_POINT) + 1
    kept = []
    for rows in map(np.sort, np.split(order, breaks)):
        while len(rows):
            kept.append(int(rows[0]))
            apart = abs(points[rows] - points[rows[0]]) > SAME_POINT * sizes[rows]
            rows = rows[apart.any(axis=1)]
    return sorted(kept)
