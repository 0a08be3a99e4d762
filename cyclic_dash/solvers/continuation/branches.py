"""Every branch of non-negative equilibria as one parameter varies, with its bifurcations.

A branch either runs to an end of the window, or meets another, or turns back at a fold. So it is
sought in three ways: by Newton's method from points all over the window, round each branch point,
and by solving for folds directly, which finds a detached loop however small it is.

The k-th largest real part of the eigenvalues is continuous along a branch, even where eigenvalues
are double. Each of its zeros is a bifurcation, and the eigenvalue there says of which kind.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Curve, Ending, Node
from cyclic_dash.solvers.continuation.family import Family, Subspace, quasi_random, zero_eigenvalue
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium

Kind = Literal["fold", "Hopf", "branch point"]

# For each independent density.
STARTS = 16
# A real part smaller than this is zero, and so is a frequency smaller than its square root.
FLAT = 1e-12


@dataclass(frozen=True)
class Bifurcation:
    kind: Kind
    value: float
    state: Array
    # Of a Hopf point. Otherwise zero.
    frequency: float
    # How many eigenvalues reach the imaginary axis together.
    multiplicity: int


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


def find_branches(family: Family) -> Iterator[Branch]:
    """The branches of a family with one free parameter, as they are found."""
    known: list[Curve] = []
    crossings: list[Array] = []
    for space in family.distinct_subspaces():
        starts = family.scatter(STARTS * space.freedom + 1)
        seeds = [space.solutions(space.equilibrium, np.vstack([starts, *_at_ends(starts)]))]
        if space.freedom:
            seeds.append(space.solutions(space.bifurcation(zero_eigenvalue), starts))
        searched = 0
        while seeds or searched < len(crossings):
            seeds += [space.solutions(space.equilibrium, _around(u)) for u in crossings[searched:]]
            searched = len(crossings)
            for curve in space.curves(space.equilibrium, np.vstack(seeds), _extinction, known):
                branch, met = _describe(space, curve)
                crossings += met
                yield from (branch.rotated(k) for k in _distinct_rotations(family, curve))
            seeds = []


def _extinction(u: Array) -> Ending | None:
    # Rounding error must not end a branch at the edge of a window, where μ = 0.
    return "extinction" if u[:-1].min() < -1e-14 else None


def _at_ends(u: Array) -> list[Array]:
    return [np.column_stack([u[:, :-1], np.full(len(u), end)]) for end in (0.01, 0.99)]


def _around(u: Array) -> Array:
    offsets = quasi_random(32, len(u)) - 0.5
    return u + offsets * np.geomspace(1e-4, 0.05, len(offsets))[:, None]


def _distinct_rotations(family: Family, curve: Curve) -> range:
    copies = family.rotations(curve.points[::3])
    repeats = [k for k in range(1, len(copies)) if curve.passes(copies[k]).all()]
    return range(min(repeats, default=len(copies)))


def _describe(space: Subspace, curve: Curve) -> tuple[Branch, list[Array]]:
    """The branch, and the points at which others cross it."""
    family = space.family
    found = dict(_bifurcations(space, curve))
    places = [*range(len(curve.points)), *found]
    points = np.vstack([curve.points, *(node.point for node, _ in found.values())])
    points = space.snap(points[np.argsort(places, kind="stable")])
    states = np.maximum(family.states(points), 0)
    stability = [
        Equilibrium(state, eigenvalues, 100 * FLAT).stability
        for state, eigenvalues in zip(states.T, _spectrum(family, points), strict=True)
    ]
    bifurcations = [found[place][1] for place in sorted(found)]
    crossings = [node.point for node, each in found.values() if each.kind == "branch point"]
    (values,) = family.values(points)
    return Branch(values, states, stability, bifurcations, curve.endings), crossings


def _spectrum(family: Family, u: Array, ignored: int = 0) -> Array:
    """Eigenvalues by their real parts, without the `ignored` ones that are nearest the axis."""
    eigenvalues = np.linalg.eigvals(family.jacobians(u)).astype(complex)
    kept = np.argsort(abs(eigenvalues.real), axis=-1)[..., ignored:]
    return np.sort(np.take_along_axis(eigenvalues, kept, axis=-1), axis=-1)


def _bifurcations(
    space: Subspace, curve: Curve
) -> Iterator[tuple[float, tuple[Node, Bifurcation]]]:
    """Each with its place along the curve, counted in nodes."""
    family, points = space.family, space.snap(curve.points)
    if np.ptp(points[:, -1]) < 1e-7:
        # A line of equilibria at one value of the parameter is degenerate all along.
        return
    # An eigenvalue that stays on the axis all along crosses nothing.
    ignored = int((abs(_spectrum(family, points).real) < FLAT).sum(axis=1).min())
    growth = _spectrum(family, points, ignored).real
    signs = np.array([_clear_signs(each, "loop" in curve.endings) for each in growth.T]).T
    crosses = np.diff(signs.reshape(growth.shape), axis=0) != 0
    for end, ending in zip((0, -1), curve.endings, strict=True):
        crosses[end] |= (ending == "window") & (abs(growth[end]) < FLAT)
    last = -1.0
    for k, rank in np.argwhere(crosses).tolist():

        def real_part(node: Node, rank: int = rank) -> float:
            return float(_spectrum(family, space.snap(node.point), ignored)[rank].real)

        fraction, node = curve.locate(k, real_part)
        if abs(k + fraction - last) > 1e-6:
            last = k + fraction
            spectrum = _spectrum(family, space.snap(node.point), ignored)
            turns = curve.tangents[k, -1] * curve.tangents[k + 1, -1] < 1e-8
            yield last, (node, _classify(space, node, spectrum, rank, turns))


def _clear_signs(growth: Array, loop: bool) -> Array:
    """A sign holds until the other is beyond doubt, so that merely touching zero is no crossing."""
    clear = np.flatnonzero(abs(growth) > 1000 * FLAT)
    if not clear.size:
        return np.zeros_like(growth)
    latest = np.searchsorted(clear, np.arange(len(growth)), side="right") - 1
    return np.sign(growth[clear[latest if loop else np.maximum(latest, 0)]])


def _classify(space: Subspace, node: Node, spectrum: Array, rank: int, turns: bool) -> Bifurcation:
    family, point = space.family, space.snap(node.point)
    frequency = float(abs(spectrum[rank].imag))
    kind: Kind = "Hopf"
    if frequency < FLAT**0.5:
        frequency = 0.0
        kind = "fold" if turns and abs(node.tangent[-1]) < 0.01 else "branch point"
    together = int((abs(spectrum.real - spectrum[rank].real) < 1e-9).sum())
    state = np.maximum(family.states(point), 0)
    return Bifurcation(kind, float(family.values(point)[0]), state, frequency, together)
