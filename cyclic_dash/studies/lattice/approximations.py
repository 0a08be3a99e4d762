"""The invasion rule's two deterministic approximations: the mean field, and pairs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.games import IMITATION, imitation_constants
from cyclic_dash.models.lattice import invasion
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.pairs import BONDS, shares_in
from cyclic_dash.solvers.deterministic.ode import SMALLEST_SHARE, Orbit, follow, to_logs


@dataclass(frozen=True)
class Approximation:
    model: Model
    constants: Constants
    # From a lattice's bonds to the model's densities, and from those to the three shares.
    from_bonds: Callable[[Array], Array]
    to_shares: Callable[[Array], Array]
    # Every species can invade, so that one which is rare may come back.
    cyclic: bool

    def start(self, bonds: Array) -> Array:
        """The logarithms of the densities."""
        # An absent pair may be made only from another absent pair, so they are seeded twice.
        once = to_logs(self.model, self.constants, self.from_bonds(bonds))
        return to_logs(self.model, self.constants, np.exp(once))

    def follow(self, logs: Array, times: Array, *, tolerance: float = 1e-8) -> Orbit:
        """The orbit ends early where a density that matters is too small for the integrator."""
        orbit = follow(self.model, self.constants, logs, times, tolerance=tolerance)
        too_rare = (orbit.logs < math.log(SMALLEST_SHARE)).any(axis=0)
        if not (self.cyclic and np.isfinite(logs).all() and too_rare.any()):
            return orbit
        end = int(too_rare.argmax())
        return Orbit(orbit.times[:end], orbit.logs[:, :end], complete=False)


def pair_approximation(rates: Sequence[float]) -> Approximation:
    return Approximation(BONDS, tuple(map(float, rates)), np.asarray, shares_in, all(rates))


def approximations(rates: Sequence[float]) -> dict[str, Approximation]:
    game = imitation_constants(invasion(rates).payoff(), 0.0)
    return {
        "mean field": Approximation(IMITATION, game, shares_in, np.asarray, all(rates)),
        "pair approximation": pair_approximation(rates),
    }
