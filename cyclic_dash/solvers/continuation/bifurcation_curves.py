"""Fold, branch-point and Hopf curves in a plane of two parameters.

Each is a curve of equilibria on which one more equation holds: det J = 0, or λ_i + λ_j = 0 for
some pair of eigenvalues. Such a pair is ±iω at a Hopf point. It may also be ±ν, which is no
bifurcation, or 0 twice. The product λ_iλ_j tells these apart.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Curve, Ending, System
from cyclic_dash.solvers.continuation.crossings import FLAT, Kind, spectra
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.continuation.subspaces import Subspace, subspaces, zero_eigenvalue
from cyclic_dash.solvers.continuation.work import Work
from cyclic_dash.solvers.needs import dimensions, require

# For each independent density, and once more.
STARTS = 24
# The bialternate product has n⁴/4 entries.
MOST_DIMENSIONS = 8
# Negative equilibria can escape to infinity. Beyond this many times the size of the others, their
# folds barely move in the plane.
FARTHEST = 200
# A curve that moves less than this in the plane, for each unit of its length, stands still there.
STILL = 1e-5
# Pieces of a smooth curve for each step along it.
BETWEEN = 8


@dataclass(frozen=True)
class SpecialPoint:
    kind: Literal["cusp", "double zero"]
    values: tuple[float, float]
    state: Array


@dataclass(frozen=True)
class BifurcationCurve:
    """`values` has shape (2, points) and `states` (species, points). Densities may be negative."""

    kind: Kind
    values: Array
    states: Array
    special_points: list[SpecialPoint]
    endings: tuple[Ending, Ending]
    # At each point, whether every species that can't be negative is not.
    non_negative: Array
    # Like `values`, with points between those that were solved for.
    smooth: Array


def hopf_curves(family: Family) -> Iterator[BifurcationCurve | None]:
    """Where two eigenvalues cross the imaginary axis together. None is a pause."""
    require(family.model, "Continuation in a plane", dimensions(1, MOST_DIMENSIONS))

    def barrier(u: Array) -> Ending | None:
        if family.negative(u):
            return "extinction"
        return "double zero" if _squared_frequency(family, u) < -FLAT else None

    if len(family.model.conservation.free) < 2:
        return
    known: list[Curve] = []
    for space in subspaces(family):
        system = space.bifurcation(_opposite_eigenvalues)
        seeds = yield from _seeds(space, system, family.scatter(STARTS * (space.freedom + 1)))
        for curve in space.curves(system, seeds, barrier, known):
            if curve is None:
                yield None
            elif (squares := _squared_frequency(family, curve.points)).max() < FLAT:
                yield _outline(space, "branch point", curve, [])
            else:
                yield _outline(space, "Hopf", curve, _double_zeros(family, curve, squares))


def fold_curves(family: Family) -> Iterator[BifurcationCurve | None]:
    """Where one eigenvalue crosses zero. Folds of negative equilibria are followed too."""
    require(family.model, "Continuation in a plane", dimensions(1, MOST_DIMENSIONS))

    def too_far(u: Array) -> Ending | None:
        return "unbounded" if (family.states(u) < -FARTHEST * family.reach).any() else None

    known: list[Curve] = []
    for space in subspaces(family):
        system, count = space.bifurcation(zero_eigenvalue), STARTS * (space.freedom + 1)
        starts = np.vstack([family.scatter(count // 2, lowest=low) for low in (0, -0.5, -4, -30)])
        seeds = yield from _seeds(space, system, starts)
        for curve in space.curves(system, seeds, too_far, known):
            if curve is None or abs(curve.tangents[:, -2:]).max() < STILL:
                yield None
                continue
            # At a fold the zero eigenvalue belongs to the subspace, and not to an invader.
            within = space.equilibrium(curve.points)[1][..., :-2]
            if np.median(np.linalg.svd(within, compute_uv=False)[:, -1]) < 1e-9:
                yield _outline(space, "fold", curve, _cusps(curve))
            else:
                yield _outline(space, "branch point", curve, [])


def _seeds(space: Subspace, system: System, starts: Array) -> Work[Array]:
    starts = np.vstack([space.own(space.family.seeds), starts])
    inside = yield from space.solutions(system, starts)
    return np.vstack([inside, (yield from space.solutions(system, starts, pinned=True))])


def _opposite_eigenvalues(jacobians: Array) -> Array:
    """The product of λ_i + λ_j over all pairs: the determinant of the bialternate product."""
    return np.linalg.det(np.tensordot(jacobians, _bialternate(jacobians.shape[-1]), axes=2))


@cache
def _bialternate(size: int) -> Array:
    """The linear map from J to its action W → JW + WJᵀ on antisymmetric matrices."""
    wedges = np.zeros((size * (size - 1) // 2, size, size))
    for k, (i, j) in enumerate(combinations(range(size), 2)):
        wedges[k, i, j], wedges[k, j, i] = 1, -1
    return np.einsum("aik,bjk->ijab", wedges, wedges)


def _squared_frequency(family: Family, u: Array) -> Array:
    """λ_iλ_j for the pair of eigenvalues whose sum is nearest to zero, in units of the fastest."""
    eigenvalues, flat = spectra(family, u)
    eigenvalues *= FLAT / flat[..., None]
    one, other = (eigenvalues[..., k] for k in np.triu_indices(eigenvalues.shape[-1], 1))
    nearest = abs(one + other).argmin(axis=-1, keepdims=True)
    return np.take_along_axis(one * other, nearest, axis=-1)[..., 0].real


def _double_zeros(family: Family, curve: Curve, squares: Array) -> list[Array]:
    """The frequency vanishes where a Hopf curve ends, and where the turning reverses."""

    def point_at(place: float) -> Array:
        k = min(int(place), len(squares) - 2)
        return curve.node_at(k, place - k).point

    ends = zip(curve.points[[0, -1]], curve.endings, strict=True)
    found = [point for point, ending in ends if ending == "double zero"]
    dips = (squares[1:-1] < squares[:-2]) & (squares[1:-1] <= squares[2:])
    for k in np.flatnonzero(dips & (squares[1:-1] < 0.5 * np.maximum(squares[:-2], squares[2:]))):
        lowest = minimize_scalar(
            lambda place: _squared_frequency(family, point_at(place)),
            bounds=(k, k + 2),
            options={"xatol": 1e-8},
        )
        if lowest.fun < FLAT:
            found.append(point_at(lowest.x))
    return found


def _cusps(curve: Curve) -> list[Array]:
    """The curve is smooth, but its shadow on the plane stops and turns back."""
    heading = curve.tangents[:, -2:]
    found = []
    for k in np.flatnonzero((heading[:-1] * heading[1:]).sum(axis=1) < -(STILL**2)).tolist():
        _, node = curve.locate(k, lambda node, k=k: node.tangent[-2:] @ heading[k])  # type: ignore[misc]
        # A hairpin turns back too, but without stopping.
        if np.hypot(*node.tangent[-2:]) < STILL:
            found.append(node.point)
    return found


def _outline(space: Subspace, kind: Kind, curve: Curve, special: list[Array]) -> BifurcationCurve:
    family, points = space.family, space.snap(curve.points)
    marked = []
    for point in special:
        across, up = map(float, family.values(point))
        name: Literal["cusp", "double zero"] = "cusp" if kind == "fold" else "double zero"
        marked.append(SpecialPoint(name, (across, up), family.states(point)))
    values = np.array(family.values(points))
    allowed = ((points[:, :-2] > -1e-12) | family.signed).min(axis=1)
    steps, fractions = np.divmod(np.arange(BETWEEN * (len(points) - 1)), BETWEEN)
    smooth = family.values(np.vstack([curve.between(steps, fractions / BETWEEN), points[-1]]))
    return BifurcationCurve(
        kind, values, family.states(points), marked, curve.endings, allowed, np.array(smooth)
    )
