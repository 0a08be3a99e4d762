"""The stationary distribution on a given set of states, which turns back whatever would leave it.

The solves use the jump chain, whose steps are probabilities of order one however small μ is,
and divide by each state's exit rate afterwards.
"""

from typing import Any

import numpy as np
from scipy import sparse

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.chain import Chain, closed_classes, rotations, symmetry_sector
from cyclic_dash.solvers.markov.elimination import factorised
from cyclic_dash.solvers.needs import Declined
from cyclic_dash.solvers.stochastic.sectors import NoTurns, Sectors, sectors_crossed

# Inverse iteration with this shift gains its ratio to the spectral gap at each pass.
SHIFT = 1e-13
PASSES = 4


class NotUnique(Declined):
    """The chain has several closed classes, so its long run depends on its start."""


def stationary(chain: Chain) -> Array:
    """The stationary probability of each state."""
    transitions = chain.transitions()
    if (classes := closed_classes(transitions).max() + 1) > 1:
        raise NotUnique(
            f"The long run depends on the start, since the chain has {classes} closed classes."
        )
    if len(rotated := rotations(chain)) == 1:
        probabilities = stationary_of(transitions)
    else:
        representatives, spread = symmetry_sector(rotated)
        transitions = transitions[representatives] @ spread
        probabilities = spread @ (stationary_of(transitions) / spread.sum(axis=0))
    chain.check_rates(probabilities)
    return probabilities


def stationary_of(transitions: Any) -> Array:
    """The stationary distribution of a matrix of rates with one closed class."""
    exits = transitions.sum(axis=1)
    if not exits.all():
        return (exits == 0).astype(float)
    visits = np.ones(len(exits))
    with factorised(shifted_steps(transitions, exits)) as solve:
        for _ in range(PASSES):
            visits = solve(visits)
    return visits / exits / (visits / exits).sum()


def shifted_steps(transitions: Any, exits: Array) -> Any:
    """(1 + SHIFT − P)ᵀ. Its inverse counts a path's visits to each state in 1/SHIFT jumps."""
    shifted = (1 + SHIFT) * sparse.eye_array(len(exits), format="csr")
    shifted -= sparse.diags_array(1 / exits) @ transitions
    return shifted.T


def mean_rate(chain: Chain, probabilities: Array, increments: Array) -> float:
    """How fast a sum over jumps grows in the long run. `increments` has shape (jumps, states)."""
    flux = probabilities * chain.propensities * (chain.targets >= 0)
    return float((flux * increments).sum())


def mean_period(chain: Chain, probabilities: Array, sectors: Sectors) -> float:
    """Three sectors over the stationary net rate of crossing from one sector to the next."""
    labels = sectors.of(chain.states)
    crossings = sectors_crossed(labels, labels[chain.targets])
    net = mean_rate(chain, probabilities, crossings)
    if not net > 1e-10 * mean_rate(chain, probabilities, abs(crossings)):
        raise NoTurns("The population makes no net turns the ODE's way, so it has no period.")
    return 3 / net
