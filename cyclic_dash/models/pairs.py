"""The pair approximation to the invasion rule: Merckens et al. (2009), section 4.

A bond joins two neighbours. One of its ends is overrun from across the bond, or by one of that
end's three other neighbours, which are taken to depend on that end alone (eq. 7). The model's
variables are the fractions of bonds of each kind, which add up to 1. The paper's P[ij] counts
ordered pairs, so for unlike species it is half of that.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cyclic_dash.models.expression import Expression, name
from cyclic_dash.models.lattice import PAPER, PREY, ROCK, SCISSORS
from cyclic_dash.models.model import Array, Model
from cyclic_dash.models.simplex import SPECIES

# In the order of eqs. 9–14.
PAIRS = {
    "RR": (ROCK, ROCK),
    "RP": (ROCK, PAPER),
    "RS": (ROCK, SCISSORS),
    "PP": (PAPER, PAPER),
    "PS": (PAPER, SCISSORS),
    "SS": (SCISSORS, SCISSORS),
}
_ENDS = np.array(list(PAIRS.values())).T
# How many ordered pairs each kind of bond stands for.
ORDERINGS = np.where(_ENDS[0] == _ENDS[1], 1, 2)


def _overrun(
    own: Expression, with_predator: Expression, with_prey: Expression, rate: Expression
) -> tuple[Expression, ...]:
    """The rates at which a species' end is overrun, in each of the kinds of bond that it has."""
    # The last term keeps an absent species from giving 0/0.
    ends = 2 * own + with_predator + with_prey + 1e-300
    # Either end of a bond may act, and each picks the other one time in four.
    across, from_behind = 0.25 * rate, 0.75 * rate * with_predator / ends
    return 2 * own * from_behind, with_predator * (across + from_behind), with_prey * from_behind


def _rates() -> tuple[Expression, ...]:
    rr, rp, rs, pp, ps, ss = map(name, PAIRS)
    p = [name(each) for each in SPECIES]
    return _overrun(rr, rp, rs, p[PAPER]) + (
        _overrun(pp, ps, rp, p[SCISSORS]) + _overrun(ss, rs, ps, p[ROCK])
    )


def _jumps() -> tuple[tuple[int, ...], ...]:
    """In the order of `_rates`."""
    kinds = [set(ends) for ends in PAIRS.values()]
    predators = {prey: species for species, prey in PREY.items()}
    return tuple(
        tuple((kind == {predators[loser], other}) - (kind == {loser, other}) for kind in kinds)
        for loser in (ROCK, PAPER, SCISSORS)
        for other in (loser, predators[loser], PREY[loser])
    )


# The constants are the rates at which each species invades.
BONDS = replace(
    Model.from_jumps(list(PAIRS), _jumps(), _rates(), dict.fromkeys(SPECIES, 1)), inlined=True
)


def independent_bonds(shares: Sequence[float] | Array) -> Array:
    """The bonds of a lattice whose sites are drawn independently."""
    return np.asarray(shares)[_ENDS].prod(axis=0) * ORDERINGS


def bonds_on(grid: Array) -> Array:
    """The bonds of a lattice with no empty site."""
    pairs = np.array([3 * grid + np.roll(grid, 1, axis) for axis in (0, 1)])
    counts = np.bincount(pairs.ravel(), minlength=9).reshape(3, 3)
    return (counts + counts.T)[*_ENDS] * ORDERINGS / (2 * pairs.size)


def shares_in(bonds: Array) -> Array:
    """Shape (6, ...) to (3, ...)."""
    return np.tensordot(np.eye(3)[:, _ENDS].mean(axis=1), bonds, 1)
