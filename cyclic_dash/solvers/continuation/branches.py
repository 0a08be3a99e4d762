"""Every branch of equilibria as one parameter varies, with its bifurcations.

A branch either runs to an end of the window, or meets another, or turns back at a fold. So it is
sought in three ways: by Newton's method from points all over the window, round each branch point,
and by solving for folds directly, which finds a detached loop however small it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Curve, Ending
from cyclic_dash.solvers.continuation.crossings import Bifurcation, bifurcations, spectra
from cyclic_dash.solvers.continuation.family import Family, quasi_random
from cyclic_dash.solvers.continuation.subspaces import Subspace, subspaces, zero_eigenvalue
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium

# For each independent density, up to FEW of them.
STARTS = 16
# With more independent densities than this, solving for folds directly costs too much.
FEW = 6
FEW_FACES = 16


@dataclass(frozen=True)
class Branch:
    """`states` has shape (species, points). Each bifurcation is one of the points.

    A loop that the model's symmetry maps to itself is given in pieces, which are copies.
    """

    values: Array
    states: Array
    stability: list[str]
    bifurcations: list[Bifurcation]
    endings: tuple[Ending, Ending]

    def rotated(self, k: int) -> "Branch":
        moved = [replace(each, state=np.roll(each.state, k)) for each in self.bifurcations]
        return replace(self, states=np.roll(self.states, k, axis=0), bifurcations=moved)


def find_branches(family: Family) -> Iterator[Branch | None]:
    """The branches of a family with one free parameter, as they are found. None is a pause."""

    def extinction(u: Array) -> Ending | None:
        return "extinction" if family.negative(u) else None

    known: list[Curve] = []
    crossings = np.empty((0, len(family.every_scale)))
    for space in subspaces(family):
        # Where faces abound, most branches are met at their crossings.
        lesser = len(family.faces) > FEW_FACES and not space.projector.diagonal().all()
        count = STARTS * min(space.freedom, 1 if lesser else FEW) + 1
        system, starts = space.equilibrium, family.scatter(count)
        surveyed = space.own(family.seeds)
        seeds = [surveyed, (yield from space.solutions(system, starts))]
        if 0 < space.freedom <= FEW and not lesser:
            seeds.append((yield from space.solutions(space.bifurcation(zero_eigenvalue), starts)))
        searched = 0
        while seeds or searched < len(crossings):
            for crossing in crossings[searched:]:
                for u in [*filter(space.borders, family.rotations(crossing))][:1]:
                    seeds.append((yield from space.solutions(system, _around(u))))
            searched = len(crossings)
            for curve in space.curves(system, np.vstack([starts[:0], *seeds]), extinction, known):
                yield None
                if curve:
                    branch, met = _describe(space, curve)
                    crossings = np.vstack([crossings, *met])
                    yield from (branch.rotated(k) for k in _distinct_rotations(family, curve))
            seeds = []
        yield from _stranded(space, surveyed, known)


def _stranded(space: Subspace, seeds: Array, known: list[Curve]) -> Iterator[Branch]:
    """Equilibria from which no step could be taken, each as a branch of one point."""
    family = space.family
    for curve in known[::-1]:
        if len(seeds):
            seeds = seeds[~np.any([curve.passes(u) for u in family.rotations(seeds)], axis=0)]
    for u in seeds[:, None]:
        ending: Ending = "kink" if family.kinked(u, 1e-9)[0] else "no convergence"
        (values,) = family.values(u)
        yield Branch(values, family.states(u), _stability(family, u), [], (ending,) * 2)


def _around(u: Array) -> Array:
    offsets = quasi_random(32, len(u)) - 0.5
    return u + offsets * np.geomspace(1e-4, 0.05, len(offsets))[:, None]


def _distinct_rotations(family: Family, curve: Curve) -> range:
    copies = family.rotations(curve.points[::3])
    repeats = [k for k in range(1, len(copies)) if curve.passes(copies[k]).all()]
    return range(min(repeats, default=len(copies)))


def _describe(space: Subspace, curve: Curve) -> tuple[Branch, list[Array]]:
    """The branch, and the points at which others may meet it."""
    family, found = space.family, bifurcations(space, curve)
    places = [*range(len(curve.points)), *found]
    points = np.vstack([curve.points, *(point for point, _ in found.values())])
    points = space.snap(points[np.argsort(places, kind="stable")])
    met = [point for point, each in found.values() if each.kind in ("branch point", "kink")]
    met += [u for u, end in zip(points[[0, -1]], curve.endings, strict=True) if end == "kink"]
    states = family.states(points)
    states = np.where(family.signed[:, None], states, np.maximum(states, 0))
    listed = [found[place][1] for place in sorted(found)]
    (values,) = family.values(points)
    return Branch(values, states, _stability(family, points), listed, curve.endings), met


def _stability(family: Family, u: Array) -> list[str]:
    """On a kink there is no linearisation to decide it."""
    points = zip(family.states(u).T, *spectra(family, u), family.kinked(u, 1e-9), strict=True)
    return [
        "undecided" if kinked else Equilibrium(state, eigenvalues, 10 * flat).stability
        for state, eigenvalues, flat, kinked in points
    ]
