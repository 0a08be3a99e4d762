"""What the studies of Mobilia's Moran process share."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Constants
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import CENTRE, triangular_grid
from cyclic_dash.solvers.deterministic.equilibria import linearise
from cyclic_dash.solvers.stochastic.lanes import whole_batches
from cyclic_dash.studies.common import POPULATION, Epsilon, MutationRate
from cyclic_dash.studies.params import Params, Seed
from cyclic_dash.theory.period_laws import hopf_mutation_rate

MORAN_POPULATION = replace(POPULATION, high=1e6, slider=(30, 10_000))
CLAMPED = (
    "The population came near a corner, where some Moran rates are negative for ε > 1. "
    "They were taken as zero."
)


class Moran(Params):
    epsilon: Epsilon = 0.5
    mu: MutationRate = 0.01
    N: Annotated[int, MORAN_POPULATION] = 300
    seed: Seed = 1

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {
            "epsilon": {"Hopf": 1 + self.mu / hopf_mutation_rate(1)},
            "mu": {"Hopf": hopf_mutation_rate(self.epsilon - 1)},
        }

    @property
    def constants(self) -> Constants:
        return float(self.epsilon), float(self.mu)

    def eigenvalue(self) -> complex:
        """The centre's λ + iω₀. A λ that can't be told from zero is zero."""
        return _eigenvalue(self.constants)

    def events(self, replicas: int, duration: float) -> float:
        """The most events to expect. Lanes work in whole batches."""
        rates = MORAN.rate_table(triangular_grid(12) / 12, self.constants)
        return whole_batches(replicas) * duration * self.N * np.maximum(rates, 0).sum(axis=0).max()


@lru_cache(maxsize=256)
def _eigenvalue(p: Constants) -> complex:
    centre = linearise(MORAN, p, CENTRE)
    leading = complex(centre.eigenvalues[0])
    return complex(0 if centre.stability == "neutral" else leading.real, abs(leading.imag))
