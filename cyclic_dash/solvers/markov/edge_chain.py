"""The chain of states along one edge of the simplex, where only two species are present.

With i of the second species, let q_i and p_i be the propensities to gain and to lose one. The
chance h of ending at either corner, and the mean time τ to end, obey

    q_i(h_{i+1} − h_i) + p_i(h_{i−1} − h_i) = 0,    q_i(τ_{i+1} − τ_i) + p_i(τ_{i−1} − τ_i) = −1.

Yang et al. (2017), eqs. 30 and 34, solve these by products of p/q, which underflow in a large
population and are 0/0 where p = 0. Elimination on the tridiagonal system has neither trouble.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from cyclic_dash.models.expression import apply
from cyclic_dash.models.firing import Firing
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.needs import Declined, dimensions, require, steady_rates, whole_individuals
from cyclic_dash.solvers.stochastic.regions import Regions, count

SOLVER = "The chain along an edge"
FIXED, LOST = 1.0, 2.0
# For simulating the chain: 0 until the second species is fixed or lost.
CORNER_REACHED = Regions(FIXED * apply("==", count(0), 0) + LOST * apply("==", count(1), 0))


@dataclass(frozen=True)
class Invasion:
    """Each array is for a start with 1, 2, …, N − 1 invaders."""

    fixation: Array
    # One minus the above, to full relative accuracy.
    loss: Array
    time: Array


def invasion(model: Model, p: Constants, size: int) -> Invasion:
    """The second species against the first, in a population of `size` with no other."""
    require(model, SOLVER, whole_individuals, steady_rates, dimensions(1))
    if len(model.species) < 2:
        raise Declined(f"{SOLVER} needs two species.")
    counts = np.zeros((len(model.species), size - 1))
    counts[1] = np.arange(1, size)
    counts[0] = counts[1, ::-1]
    rates, jumps = Firing(model, p, size).propensities(counts), model.stoichiometry
    gain = np.append([-1, 1], np.zeros(len(counts) - 2))
    gains, losses = (jumps == gain).all(axis=1), (jumps == -gain).all(axis=1)
    if rates[~gains & ~losses].any():
        raise Declined(f"{SOLVER} needs every event to turn one of a pair into the other.")
    up, down = rates[gains].sum(axis=0), rates[losses].sum(axis=0)
    del counts, rates
    exits = up + down
    if (np.logical_or.accumulate(down == 0) & (up == 0)).any():
        raise Declined(f"{SOLVER} needs one species to take over, and here both can last for good.")
    up, down = up / exits, down / exits
    sources = np.zeros((size - 1, 3))
    sources[-1, 0], sources[0, 1], sources[:, 2] = up[-1], down[0], 1 / exits
    bands = np.array([-np.roll(up, 1), np.ones(size - 1), -np.roll(down, -1)])
    fixation, loss, time = solve_banded((1, 1), bands, sources).T
    return Invasion(np.minimum(fixation, 1), loss, time)
