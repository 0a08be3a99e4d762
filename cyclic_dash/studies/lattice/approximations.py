"""The invasion rule's two deterministic approximations: the mean field, and pairs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.games import IMITATION, imitation_constants
from cyclic_dash.models.lattice import invasion
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.pairs import BONDS, shares_in
from cyclic_dash.solvers.deterministic.coordinates import SMALLEST_SHARE
from cyclic_dash.solvers.deterministic.ode import Orbit, State, Stop, follow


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
        return State.of(self.from_bonds(bonds)).logs

    def follow(self, logs: Array, times: Array, *, tolerance: float = 1e-8) -> Orbit:
        """The orbit ends early where a density that matters is too small for the integrator."""
        orbit = follow(self.model, self.constants, State.of_logs(logs), times, tolerance=tolerance)
        present = np.isfinite(orbit.logs).all(axis=0)
        too_rare = present & (orbit.logs < math.log(SMALLEST_SHARE)).any(axis=0)
        if not (self.cyclic and too_rare.any()):
            return orbit
        end = int(too_rare.argmax())
        stop = Stop("undefined", f"A density falls below {SMALLEST_SHARE:g}.")
        return Orbit(orbit.times[:end], orbit.logs[:, :end], orbit.densities[:, :end], stop)


def pair_approximation(rates: Sequence[float]) -> Approximation:
    return Approximation(BONDS, tuple(map(float, rates)), np.asarray, shares_in, all(rates))


def approximations(rates: Sequence[float]) -> dict[str, Approximation]:
    game = imitation_constants(invasion(rates).payoff(), 0.0)
    return {
        "mean field": Approximation(IMITATION, game, shares_in, np.asarray, all(rates)),
        "pair approximation": pair_approximation(rates),
    }
