"""The replicator–mutator equations on the simplex: equilibria, orbits and the attractor."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated

import numpy as np

from cyclic_dash.models.games import IMITATION, cyclic_payoff, imitation_constants
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.solvers.deterministic.attractors import attractor_of
from cyclic_dash.solvers.deterministic.equilibria import find_equilibria
from cyclic_dash.solvers.deterministic.ode import State, follow
from cyclic_dash.studies.common import (
    Duration,
    Epsilon,
    MutationRate,
    Start,
)
from cyclic_dash.studies.fields import Number, Numbers, Rows, Shares
from cyclic_dash.studies.model.portrait import Portrait
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.theory.period_laws import hopf_mutation_rate

MOST_ORBITS = 12


class Game(Params):
    epsilon: Epsilon = 1.5
    payoff: Annotated[
        tuple[tuple[float, ...], ...] | None,
        Rows(
            "Payoff matrix",
            Numbers("row", Number("payoff", -100, 100), 3, 3),
            3,
            3,
            optional=True,
            help="Replaces ε. Type 0 -1 2; 2 0 -1; -1 2 0, or paste three rows of cells.",
        ),
    ] = None
    mu: MutationRate = 1 / 216
    start: Start = (0.3, 0.35, 0.35)
    t_end: Duration = 120

    def unused(self) -> Collection[str]:
        return ("epsilon",) if self.payoff else ()

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        if self.payoff:
            return {}
        return {"epsilon": {"zero-sum": 1}, "mu": {"Hopf": hopf_mutation_rate(self.epsilon - 1)}}

    def matrix(self) -> Array:
        return np.array(self.payoff) if self.payoff else cyclic_payoff(self.epsilon)

    def population(self) -> tuple[Model, Constants]:
        """Yang's reactions where they exist, and imitation for any other game."""
        if not self.payoff and self.epsilon >= 1:
            return SCHEMES["minimal"], (self.epsilon - 1, self.mu)
        return IMITATION, imitation_constants(self.matrix(), self.mu)

    def sample_times(self) -> Array:
        """Enough times to draw the fastest turn smoothly, up to a cap."""
        pace = float(np.ptp(self.matrix(), axis=0).max())
        return np.linspace(0, self.t_end, int(np.clip(2.5 * pace * self.t_end, 400, 6000)) + 1)


class SimplexParams(Game):
    orbits: Annotated[
        tuple[tuple[float, ...], ...],
        Rows(
            "Earlier starts",
            Shares("start"),
            0,
            MOST_ORBITS,
            help="More orbits to draw, one start a row.",
        ),
    ] = ()


def run(params: SimplexParams) -> Iterator[Answer]:
    """The replicator–mutator equations: equilibria, an orbit and its attractor."""
    model, p = IMITATION, imitation_constants(params.matrix(), params.mu)
    times, start = params.sample_times(), State.of(params.start)
    equilibria, attractor = (
        find_equilibria(model, p, start.densities),
        attractor_of(model, p, start),
    )
    portrait = Portrait(model, p, SPECIES, follow(model, p, start, times), equilibria, attractor)
    earlier = {
        f"orbit {k}": portrait.table_of(follow(model, p, State.of(each), times, tolerance=1e-8))
        for k, each in enumerate(params.orbits, 1)
    }
    yield portrait.answer(tables=earlier)


STUDY = Study("simplex", SimplexParams, run)
