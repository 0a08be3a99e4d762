"""The equations that continuation solves, within an invariant subspace.

Symmetry and extinction make curves cross, and at a crossing Newton's method is singular. So each
curve is followed within the smallest invariant subspace that holds it: a face on which some
species are absent, or the line on which all are equal.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import (
    CROSSING,
    Barrier,
    Curve,
    Ending,
    System,
    trace,
)
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.continuation.seeds import project
from cyclic_dash.solvers.continuation.work import Work
from cyclic_dash.solvers.needs import Declined

# A number for each of a stack of Jacobians, which is zero at a bifurcation.
Test = Callable[[Array], Array]

# The Jacobian's central differences steer Newton's method. They don't limit its accuracy.
DIFFERENCE = 1e-5
# A curve that goes this many times as far as any known equilibrium has gone to infinity.
UNBOUNDED = 1e6
MOST_CURVES = 200


def subspaces(family: Family) -> Iterator["Subspace"]:
    """The smallest first. Of faces that the model's symmetry maps to each other, only one."""
    n = len(family.scales)
    spans = [np.diag(face.astype(float)) for face in family.faces]
    spans += [np.full((n, n), 1 / n)] if family.cyclic else []
    spans.sort(key=lambda projector: round(np.trace(projector)))
    for k, projector in enumerate(spans):
        images = [tuple(each) for each in family.rotations(np.diag(projector))]
        if images[0] == min(images):
            yield Subspace(family, projector, np.reshape(spans[:k], (k, n, n)))


@dataclass(frozen=True, eq=False)
class Subspace:
    family: Family
    projector: Array
    # The projectors of those that are searched before it.
    smaller: Array

    @cached_property
    def _mixing(self) -> Array:
        """From the family's equations and then u, to as many equations as there are species.

        The drifts obey the conservation laws, which leaves room to add each law's excess to them.
        No species is eliminated, so whichever is rare keeps its precision.
        """
        n, laws = len(self.projector), self.family.model.conservation.laws
        # One species stands for all those that are equal to it. The others' rows keep u here.
        own = (np.diag(self.projector) > 0) & ~np.tril(self.projector, -1).any(axis=1)
        drifts = np.hstack([np.eye(n), laws.T / abs(laws).max(initial=1)])
        offsets = (np.eye(len(self._snapper)) - self._snapper)[:n]
        return np.hstack([drifts * own[:, None], offsets * ~own[:, None]])

    @cached_property
    def freedom(self) -> int:
        """How many independent densities it has."""
        laws = self.family.model.conservation.laws @ self.projector
        return round(np.trace(self.projector)) - (np.linalg.matrix_rank(laws) if len(laws) else 0)

    @cached_property
    def _snapper(self) -> Array:
        matrix, n = np.eye(len(self.family.every_scale)), len(self.projector)
        matrix[:n, :n] = self.projector
        return matrix

    def snap(self, u: Array) -> Array:
        return u @ self._snapper

    def equilibrium(self, u: Array) -> tuple[Array, Array]:
        table = self.family.equations.relative(u, self.family.every_scale, self._snapper)
        mixed = self._mixing @ table
        return mixed[..., 0], mixed[..., 1:]

    def at_rest(self, u: Array) -> Array:
        """By all the equations, and not only those that should imply the others."""
        table = self.family.equations.relative(u, self.family.every_scale, self._snapper)
        return abs(table[..., : -u.shape[-1], 0]).max(axis=-1, initial=0) < 1e-7

    def bifurcation(self, test: Test) -> System:
        """An equilibrium at which the test is zero."""
        return partial(self._bifurcation, test)

    def _bifurcation(self, test: Test, u: Array) -> tuple[Array, Array]:
        size = u.shape[-1]
        residual, derivative = self.equilibrium(u)
        steps = DIFFERENCE * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        nearby = self.family.jacobians(self.snap(u[..., None, :] + steps))
        changes = (nearby[..., 1 : size + 1, :, :] - nearby[..., size + 1 :, :, :]) / DIFFERENCE / 2
        # Differences of the test itself would drown its slope where several modes are slow. It is
        # a polynomial in the Jacobian, so an imaginary step carries that slope with no error.
        values = test(nearby[..., :1, :, :] + 1e-20j * changes)
        slopes = 1e20 * values.imag
        steepest = abs(slopes).max(axis=-1, keepdims=True)
        return (
            np.concatenate([residual, values[..., :1].real / steepest], axis=-1),
            np.concatenate([derivative, (slopes / steepest)[..., None, :]], axis=-2),
        )

    def own(self, u: Array) -> Array:
        """Those of the points that lie in this subspace, and in no smaller one."""
        x = u[:, : len(self.projector)]
        inside = abs(x @ np.vstack([[self.projector], self.smaller]) - x).max(axis=2) <= 1e-9
        return self.snap(u[inside[0] & ~inside[1:].any(axis=0)])

    def borders(self, u: Array) -> bool:
        """Whether it is among the smallest that hold a point, so a branch may leave into it."""
        x = u[: len(self.projector)]
        inside = abs(np.vstack([[self.projector], self.smaller]) @ x - x).max(axis=1) < CROSSING
        return bool(inside[0] and inside.sum() <= 4)

    def solutions(self, system: System, starts: Array, *, pinned: bool = False) -> Work[Array]:
        """What Newton's method reaches from the starts. If `pinned`, it keeps to a nearby edge."""
        u = self.own((yield from project(system, self.snap(starts), self.family.axes, pinned)))
        return u[self.at_rest(u)]

    def curves(
        self, system: System, seeds: Array, barrier: Barrier, known: list[Curve]
    ) -> Iterator[Curve | None]:
        """The curves through the seeds that are not copies of `known` ones. It adds them there."""
        family = self.family
        farthest = np.arcsinh(UNBOUNDED * family.reach / family.scales)

        def bounded(u: Array) -> Ending | None:
            if (abs(u[: len(farthest)]) > farthest).any():
                return "unbounded"
            # A rate that is off in places can make a face invariant in places.
            return barrier(u) if family.equations.smooth or self.at_rest(u) else "kink"

        def off(curve: Curve, points: Array) -> Array:
            return ~np.any([curve.passes(each) for each in family.rotations(points)], axis=0)

        seeds = seeds[[not bounded(seed) for seed in seeds]]
        for curve in known:
            seeds = seeds[off(curve, seeds)] if len(seeds) else seeds
            yield None
        traced = 0
        while len(seeds):
            found = yield from trace(system, seeds[0], family.axes, bounded, family.rotations)
            seeds = seeds[1:]
            if found:
                seeds = seeds[off(found, seeds)]
                if all(off(curve, found.points[::3]).mean() > 0.1 for curve in known):
                    known.append(self._with_kinks(found))
                    yield known[-1]
                if (traced := traced + 1) > MOST_CURVES:
                    raise Declined(
                        f"Continuation follows at most {MOST_CURVES} branches, and this window "
                        "has more."
                    )

    def _with_kinks(self, curve: Curve) -> Curve:
        """Where a curve has a corner, Newton's method is not to blame for its ending."""
        kinked = self.family.kinked(self.snap(curve.points[[0, -1]]), CROSSING)
        first, last = (
            "kink" if kink and ending == "no convergence" else ending
            for kink, ending in zip(kinked, curve.endings, strict=True)
        )
        return Curve(curve.system, curve.points, curve.tangents, (first, last))


def zero_eigenvalue(jacobians: Array) -> Array:
    return np.linalg.det(jacobians)
