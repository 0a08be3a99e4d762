"""A model with one or two free parameters, and the equations that continuation solves for it.

A point u lists the densities, and then the parameters as fractions of their windows. Arrays of
points have the coordinates on their last axis.

Symmetry and extinction make curves cross, and at a crossing Newton's method is singular. So each
curve is followed within the smallest invariant subspace that holds it: a face on which some
species are absent, or the line on which all are equal.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations, product

import numpy as np

from cyclic_dash.models.model import COMPLEX_STEP, Array, Components, Constants, Model
from cyclic_dash.solvers.continuation.arclength import (
    Barrier,
    Curve,
    Ending,
    System,
    project,
    trace,
)
from cyclic_dash.solvers.kernels.threads import one_blas_thread

# A number for each of a stack of Jacobians, which is zero at a bifurcation.
Test = Callable[[Array], Array]

# The tests' central differences steer Newton's method. They don't limit its accuracy.
DIFFERENCE = 1e-5
# A curve that goes this far has gone to infinity.
UNBOUNDED = 1e3
MOST_CURVES = 24


@dataclass(frozen=True)
class Family:
    model: Model
    # The model's constants as a function of the free parameters, in plain arithmetic.
    constants: Callable[..., Components]
    windows: tuple[tuple[float, float], ...]
    # The size of the largest densities to look for.
    reach: float = 1.0

    def states(self, u: Array) -> Array:
        """Shape (species, ...)."""
        return self.reach * u[..., : len(self.model.species)].T

    def values(self, u: Array) -> list[Array]:
        """The free parameters, each of shape (...)."""
        fractions = u[..., -len(self.windows) :].T
        return [
            low + f * (high - low) for f, (low, high) in zip(fractions, self.windows, strict=True)
        ]

    def constants_at(self, *values: float) -> Constants:
        return tuple(float(each) for each in self.constants(*values))

    def jacobians(self, u: Array) -> Array:
        """In the independent densities, with shape (..., i, j), for one point or a list."""
        return self.model.free_jacobian(self.states(u), self.constants(*self.values(u))).T.mT

    def rotations(self, u: Array) -> list[Array]:
        """The points, and their copies under the model's symmetry."""
        n = len(self.model.species)
        return [
            np.concatenate([np.roll(u[..., :n], k, axis=-1), u[..., n:]], axis=-1)
            for k in range(n if self.model.cyclic else 1)
        ]

    def scatter(self, count: int, *, lowest: float = 0.0) -> Array:
        """Points spread evenly over the window, with densities from `lowest` to about `reach`."""
        n = len(self.model.species)
        points = quasi_random(count, n + len(self.windows) + 1)
        # Some start at the window's edges and corners, which a curve may only just enter.
        fractions = np.clip(1.4 * points[:, n:-1] - 0.2, 0.003, 0.997)
        # Rare species matter: many equilibria lie near a face.
        x = points[:, :n] ** 2
        x /= x.sum(axis=1, keepdims=True)
        if not self.model.closed:
            x *= 0.05 + points[:, -1:] * np.where(np.arange(count) % 4, 1.2, n)[:, None]
        return np.hstack([x + lowest * (x.sum(axis=1, keepdims=True) - n * x), fractions])

    @cached_property
    def subspaces(self) -> list["Subspace"]:
        """The invariant ones, the smallest first."""
        n = len(self.model.species)
        faces = [np.diag(present) for present in product((0.0, 1.0), repeat=n)]
        candidates = [*faces[self.model.closed :], *([np.full((n, n), 1 / n)] if n > 1 else [])]
        spaces = (Subspace(self, projector) for projector in sorted(candidates, key=np.trace))
        return [space for space in spaces if space.is_invariant()]

    def distinct_subspaces(self) -> Iterator["Subspace"]:
        """Of faces that the model's symmetry maps to each other, only the first."""
        for space in self.subspaces:
            images = [tuple(each) for each in self.rotations(np.diag(space.projector))]
            if images[0] == min(images):
                yield space


@dataclass(frozen=True, eq=False)
class Subspace:
    family: Family
    projector: Array

    @property
    def freedom(self) -> int:
        """How many independent densities it has."""
        return round(np.trace(self.projector)) - self.family.model.closed

    def is_invariant(self) -> bool:
        family, u = self.family, self.family.scatter(4)
        x = self.projector @ family.states(u)
        p = family.constants(*family.values(u))
        drift = family.model.drift(x, p)
        # Relative to the flow through each species, so that the slightest mutation counts.
        flow = abs(family.model.stoichiometry.T) @ abs(family.model.rate_table(x, p))
        return bool((abs(drift - self.projector @ drift) <= 1e-13 * flow).all())

    def snap(self, u: Array) -> Array:
        n = len(self.projector)
        return np.concatenate([u[..., :n] @ self.projector, u[..., n:]], axis=-1)

    def equilibrium(self, u: Array) -> tuple[Array, Array]:
        """The drift within the subspace plus the offset from it, and the derivative of that.

        A closed population's drifts sum to zero, which leaves room to add its total less one.
        """
        family, size = self.family, u.shape[-1]
        nudged = (u[..., None, :] + _complex_steps(size)).reshape(-1, size)
        x = family.states(nudged)
        inside = self.projector @ x
        drift = family.model.drift(inside, family.constants(*family.values(nudged)))
        if family.model.closed:
            drift += inside.sum(axis=0) - 1
        whole = (self.projector @ drift + (x - inside)).T.reshape(*u.shape, len(x))
        return whole[..., 0, :].real, whole.imag.mT / COMPLEX_STEP

    def bifurcation(self, test: Test) -> System:
        """An equilibrium at which the test is zero."""
        return partial(self._bifurcation, test)

    def _bifurcation(self, test: Test, u: Array) -> tuple[Array, Array]:
        size = u.shape[-1]
        residual, derivative = self.equilibrium(u)
        steps = DIFFERENCE * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        around = (u[..., None, :] + steps).reshape(-1, size)
        values = test(self.family.jacobians(around)).reshape(*u.shape[:-1], len(steps))
        slopes = (values[..., 1 : size + 1] - values[..., size + 1 :]) / (2 * DIFFERENCE)
        return (
            np.concatenate([residual, values[..., :1]], axis=-1),
            np.concatenate([derivative, slopes[..., None, :]], axis=-2),
        )

    def solutions(self, system: System, starts: Array) -> Array:
        """What Newton's method reaches from the starts, less what lies in a smaller subspace."""
        with one_blas_thread():
            u = self.snap(project(system, self.snap(starts), parameters=len(self.family.windows)))
        for other in self.family.subspaces[: self.family.subspaces.index(self)]:
            u = u[abs(other.snap(u) - u).max(axis=1) > 1e-9]
        return u

    def curves(
        self, system: System, seeds: Array, barrier: Barrier, known: list[Curve]
    ) -> Iterator[Curve]:
        """The curves through the seeds that are not copies of `known` ones. It adds them there."""
        family = self.family

        def bounded(u: Array) -> Ending | None:
            return "unbounded" if abs(u).max() > UNBOUNDED else barrier(u)

        def off(curve: Curve, points: Array) -> Array:
            return ~np.any([curve.passes(each) for each in family.rotations(points)], axis=0)

        seeds = seeds[[not bounded(seed) for seed in seeds]]
        for curve in known:
            seeds = seeds[off(curve, seeds)]
        for _ in range(MOST_CURVES):
            if not len(seeds):
                return
            found = trace(
                system,
                seeds[0],
                parameters=len(family.windows),
                barrier=bounded,
                copies=family.rotations,
            )
            seeds = seeds[1:]
            if found:
                seeds = seeds[off(found, seeds)]
                if all(off(curve, found.points[::3]).mean() > 0.1 for curve in known):
                    known.append(found)
                    yield found


def zero_eigenvalue(jacobians: Array) -> Array:
    return np.linalg.det(jacobians)


def opposite_eigenvalues(jacobians: Array) -> Array:
    """The product of λ_i + λ_j over all pairs: the determinant of the bialternate product."""
    return np.linalg.det(np.tensordot(jacobians, _bialternate(jacobians.shape[-1]), axes=2))


@cache
def _bialternate(size: int) -> Array:
    """The linear map from J to its action W → JW + WJᵀ on antisymmetric matrices."""
    wedges = np.zeros((size * (size - 1) // 2, size, size))
    for k, (i, j) in enumerate(combinations(range(size), 2)):
        wedges[k, i, j], wedges[k, j, i] = 1, -1
    return np.einsum("aik,bjk->ijab", wedges, wedges)


@cache
def _complex_steps(size: int) -> Array:
    return 1j * COMPLEX_STEP * np.eye(size)


def quasi_random(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly, by the powers of a generalised golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, dimensions + 1))) % 1
