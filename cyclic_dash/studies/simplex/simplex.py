"""The replicator–mutator equations on the simplex: equilibria, orbits and the attractor."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.games import IMITATION, cyclic_payoff, imitation_constants
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies.common import (
    DURATION,
    Epsilon,
    MutationRate,
    Start,
)
from cyclic_dash.studies.fields import Rows, Shares
from cyclic_dash.studies.game.game import MOST_ORBITS, DynamicParams, portrayed
from cyclic_dash.studies.game.params import PAYOFF, PAYOFFS
from cyclic_dash.studies.matrix import Grid, Matrix, labelled
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.theory.period_laws import hopf_mutation_rate

CYCLIC = PAYOFFS.read("0 -e 1; 1 0 -e; -e 1 0")


class _Numbers(Matrix):
    def plain(self) -> list[list[float]]:
        return self.array().tolist()


@dataclass(frozen=True, eq=False)
class _ThreeByThree(Grid):
    """Rock, paper and scissors take their own places. Other labels are kept as names."""

    def read(self, given: Any) -> Matrix:
        matrix = super().read(given).arranged(SPECIES, SPECIES)
        usual = all(
            each.startswith(name.lower()) for each, name in zip(SPECIES, matrix.names, strict=True)
        )
        return _Numbers(matrix.cells, *() if usual else (matrix.rows, matrix.columns))


class Game(Params):
    epsilon: Epsilon = 1.5
    payoff: Annotated[
        Matrix | None,
        _ThreeByThree(
            "Payoff matrix",
            PAYOFF,
            3,
            3,
            optional=True,
            help="What each row earns against each column. It replaces ε.",
        ),
    ] = None
    mu: MutationRate = 1 / 216
    start: Start = (0.3, 0.35, 0.35)
    t_end: Annotated[float, replace(DURATION, low=1e-15, high=1e15)] = 120

    def names(self) -> Sequence[str]:
        """What a page calls the three. Tables always call them rock, paper and scissors."""
        return self.payoff.names if self.payoff else SPECIES

    def implied(self) -> Mapping[str, Any]:
        return {"payoff": labelled(SPECIES, cyclic_payoff(self.epsilon))}

    def unused(self) -> Collection[str]:
        return ("epsilon",) if self.payoff else ()

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        if self.payoff:
            return {}
        return {"epsilon": {"zero-sum": 1}, "mu": {"Hopf": hopf_mutation_rate(self.epsilon - 1)}}

    def matrix(self) -> Array:
        return self.payoff.array() if self.payoff else cyclic_payoff(self.epsilon)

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
    payoff, values = (
        (Matrix(params.payoff.cells), {}) if params.payoff else (CYCLIC, {"e": params.epsilon})
    )
    shared = {name: getattr(params, name) for name in ("mu", "start", "orbits")}
    game = DynamicParams.read_each({"payoff": payoff, "values": values, **shared})
    for each in portrayed(game, params.sample_times()):
        yield replace(each, summary={**each.summary, "strategies": list(params.names())})


STUDY = Study("simplex", SimplexParams, run)
