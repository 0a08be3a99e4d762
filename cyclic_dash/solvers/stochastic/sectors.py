"""Three sectors about a centre, numbered 0, 1, 2 in the order that a cycle visits them.

A state has three scores, and the highest names its sector. For three species that are alike, the
scores are their counts. Otherwise they are a plane's coordinates along three rays, a third of a
turn apart. Net turns depend on the plane and the centre, and not on the rays. So both are chosen
to keep the cycle as far from the centre as can be, measured in the noise that it has on its way.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from cyclic_dash.models.expression import Expression, apply, total
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.equilibria import polish
from cyclic_dash.solvers.kernels.compile import inline
from cyclic_dash.solvers.needs import Declined
from cyclic_dash.solvers.stochastic.regions import Regions, count, limit

# A cycle is judged by this many points, and the centres tried are midpoints of a few of them.
POINTS, CHORD_ENDS = 128, 16
# Planes of two species are tried among this many, whose swings stand clearest of their noise.
CLEAREST = 4
# The rest point inside a cycle is its centre, unless another point is this much clearer of it.
MUCH_CLEARER = 4


class NoTurns(Declined):
    """There is no cycle to time."""


@dataclass(frozen=True)
class Sectors(Regions):
    # Whether symmetry makes each third of a turn last as long as the others.
    alike: bool = False


@inline
def sectors_crossed(before: Any, after: Any) -> Any:
    """+1 for a move with the cycle, −1 for one against it, and 0 within a sector."""
    return (after - before + 1) % 3 - 1


def _highest(a: Expression, b: Expression, c: Expression) -> Expression:
    """Ties go to the later of the pair, and a tie of all three to the first."""

    def leads(one: Expression, following: Expression, preceding: Expression) -> Expression:
        return apply("&&", apply(">", one, following), apply(">=", one, preceding))

    return apply("piecewise", 1, leads(b, c, a), apply("piecewise", 2, leads(c, a, b), 0))


# By which of three species leads, where the second follows the first, and where the third does.
LEADER = Sectors(_highest(count(0), count(1), count(2)), alike=True)
_LEADER_IN_REVERSE = Sectors(_highest(count(0), count(2), count(1)), alike=True)
_THIRDS = np.exp(2j * np.pi * np.arange(3) / 3)


def slowest_spiral(model: Model, p: Constants, focus: Array) -> tuple[complex, Array]:
    """Its eigenvalue, and its left eigenvector in the independent species."""
    values, vectors = np.linalg.eig(np.nan_to_num(model.free_jacobian(focus, p).T))
    spirals = np.flatnonzero(values.imag > 1e-7 * abs(values))
    if not len(spirals):
        raise NoTurns("A period needs a cycle, and this model comes to rest without turning.")
    slowest = spirals[(values.real[spirals] / values.imag[spirals]).argmax()]
    return complex(values[slowest]), vectors[:, slowest]


def sectors_of_focus(model: Model, p: Constants, size: float, focus: Array) -> Sectors:
    """In the plane of the least damped spiral, for cycles that only noise keeps going."""
    # With a left eigenvector w, z = w·(x − focus) follows ż = λz whatever the other modes do.
    plane = np.zeros(len(focus), complex)
    plane[model.conservation.free] = slowest_spiral(model, p, focus)[1]
    if _three_alike(model) and np.ptp(focus) <= 1e-7 * focus.max():
        forwards = abs(plane @ _THIRDS.conj()) > abs(plane @ _THIRDS)
        return LEADER if forwards else _LEADER_IN_REVERSE
    return _sectors(plane, complex(size * plane @ focus))


def sectors_of_cycle(model: Model, p: Constants, size: float, turn: Array) -> Sectors:
    """`turn` is a closed orbit at equal steps of time, with shape (species, times)."""
    if _three_alike(model) and abs(turns := _windings(_THIRDS @ turn, np.zeros(1))[0]) == 1:
        return LEADER if turns > 0 else _LEADER_IN_REVERSE
    rates, jumps = abs(model.rate_table(turn, p)), model.stoichiometry
    inside, found = polish(model, p, turn.mean(axis=1)), []
    rest_points = [inside.point] if inside else []
    for plane in _planes(model, turn, jumps.T * rates.mean(axis=1) @ jumps):
        path = plane @ turn
        # Points at equal steps of length miss no fast stretch, and those of time no small one.
        length = np.cumsum(abs(path - np.roll(path, 1)))
        ends = np.searchsorted(length, np.linspace(0, length[-1], CHORD_ENDS, endpoint=False))
        kept = np.searchsorted(length, np.linspace(0, length[-1], POINTS, endpoint=False))
        kept = np.union1d(kept, np.arange(0, len(path), len(path) // POINTS + 1))
        middles = [(a + b) / 2 for a, b in combinations(path[ends], 2)]
        centres = np.array([*(plane @ each for each in rest_points), *middles])
        turns = _windings(path[kept], centres)
        clear = _clearances(path[kept], centres, jumps @ plane, rates[:, kept]) * (abs(turns) == 1)
        clear[: len(rest_points)] *= MUCH_CLEARER
        best = clear.argmax()
        found.append((clear[best], turns[best], plane, centres[best]))
    if not any(clearance > 0 for clearance, *_ in found):
        raise Declined(
            "A noisy period needs a cycle that goes once round some centre, and this one loops "
            "more often in every plane that was tried."
        )
    _, turns, plane, centre = max(found, key=lambda each: each[0])
    if turns < 0:
        plane, centre = np.conj(plane), np.conj(centre)
    return _sectors(plane, size * centre)


def _three_alike(model: Model) -> bool:
    return len(model.species) == 3 and model.cyclic


def _sectors(plane: Array, centre: complex) -> Sectors:
    """The complex number plane·counts − centre turns anticlockwise."""
    used = np.flatnonzero(plane).tolist()
    weights = np.outer(_THIRDS[:2].conj(), [*plane[used], -centre]).real
    terms: list[Expression | float] = [*map(count, used), 1.0]
    a, b = (
        total(limit(row * len(terms) + k) * term for k, term in enumerate(terms)) for row in (0, 1)
    )
    return Sectors(_highest(a, b, -(a + b)), tuple(weights.ravel().tolist()))


def _planes(model: Model, turn: Array, noise: Array) -> Iterator[Array]:
    """Each is a complex weight for every species, scaled so that the cycle is about round."""
    swings = turn - turn.mean(axis=1, keepdims=True)
    free = [s for s in model.conservation.free if noise[s, s] > 0 and swings[s].any()]
    spread = np.sqrt(noise.diagonal()[free])
    axes = np.eye(len(turn))[free] / spread[:, None]
    clearest = axes[np.argsort(-(axes @ swings).std(axis=1))[:CLEAREST]]
    pairs = [np.array(pair) for pair in combinations(clearest, 2)]
    if len(free) > 2:
        # The filter matched to the first harmonic, and the two principal components.
        harmonic = np.fft.rfft(axes @ swings)[:, 1]
        matched = np.linalg.pinv(axes @ noise @ axes.T, 1e-9) @ harmonic
        pairs.append(np.array([matched.real, matched.imag]) @ axes)
        pairs.append(np.linalg.svd(axes @ swings, full_matrices=False)[0][:, :2].T @ axes)
    for pair in pairs:
        variances, directions = np.linalg.eigh(np.cov(pair @ swings))
        if variances[0] > 1e-14 * variances[1]:
            yield np.array([1, 1j]) @ (directions / np.sqrt(variances)).T @ pair


def _windings(path: Array, centres: Array) -> Array:
    offsets = path - centres[:, None]
    angles = np.angle(np.roll(offsets, -1, axis=1) * offsets.conj())
    return np.rint(angles.sum(axis=1) / (2 * np.pi))


def _clearances(path: Array, centres: Array, jumps: Array, rates: Array) -> Array:
    """Each centre's least distance from the polygon, over the noise in that direction."""
    sides, offsets = np.roll(path, -1) - path, centres[:, None] - path
    along = (offsets * sides.conj()).real / np.maximum(abs(sides) ** 2, 1e-300)
    gaps = offsets - np.clip(along, 0, 1) * sides
    # The variance along a unit vector u is Σ rate·(|jump|² + Re(jump²·ū²))/2. A little of the
    # whole is added, since the flow turns noise from one direction into another.
    whole, lopsided = abs(jumps) ** 2 @ rates, jumps**2 @ rates
    variances = 1.02 * whole + (lopsided * np.exp(-2j * np.angle(gaps))).real
    return (abs(gaps) / np.sqrt(np.maximum(variances, 1e-300))).min(axis=1)
