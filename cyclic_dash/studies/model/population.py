"""The parameters of a user's model in whole individuals."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import quoted
from cyclic_dash.solvers.needs import Declined, Need, require, steady_rates, whole_individuals
from cyclic_dash.solvers.stochastic.methods import titles
from cyclic_dash.solvers.stochastic.process import TOLERANCE
from cyclic_dash.studies.common import POPULATION, Tolerance
from cyclic_dash.studies.model.params import ModelParams, name_in
from cyclic_dash.studies.params import Refusal, Seed

TITLES = {
    **titles(),
    "master": "Master equation",
    "phase": "Phase reduction",
    "ode": "ODE",
    "lna": "Linear noise",
}
SIZE = replace(
    POPULATION,
    label="Individuals in a unit",
    low=1,
    high=1e30,
    slider=(1, 1e6),
    help="An amount of 1 is this many individuals.",
)


def methods(*names: str) -> dict[str, str]:
    return {name: TITLES[name] for name in names}


class Individuals(ModelParams):
    N: Annotated[int, SIZE] = 1

    def require(self, method: str, *more: Need) -> None:
        """Refuse a model that has no meaning in whole individuals, or lacks anything else."""
        try:
            require(self.network(), TITLES[method], whole_individuals, steady_rates, *more)
        except Declined as declined:
            raise Refusal("model", str(declined)) from None

    def per_individual(self) -> Array:
        """What one individual of each species reads as."""
        model = self.network()
        return model.readings(np.full(len(model.species), 1 / self.N), model.p)

    def species_index(self, word: str, parameter: str) -> int:
        """Empty text means the first."""
        model = self.network()
        found = name_in(model, word, parameter) if word else model.species[0]
        if found not in model.species:
            raise Refusal(parameter, f"a species is needed, and {quoted(found)} is a parameter.")
        return model.species.index(found)


class Simulated(Individuals):
    seed: Seed = 1
    tolerance: Tolerance = TOLERANCE
