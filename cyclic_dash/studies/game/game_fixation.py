"""A game in a finite population: each strategy's chance against each other, and the long run."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.games import fixation
from cyclic_dash.studies.common import POPULATION
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.game.params import Payoffs
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Answer, Study

PROCESSES = {"fermi": "Fermi", "moran": "Moran", "wright-fisher": "Wright–Fisher"}
# The diffusion limit is out by about this share if a generation raises the odds by as much.
WEAK = 0.05
# Pairs are solved between reports until they have had this many states.
STATES_IN_A_SLICE = 1e6


class FixationParams(Payoffs):
    N: Annotated[int, replace(POPULATION, low=2, high=1e7, slider=(2, 10_000))] = 50
    selection: Annotated[
        float,
        Number(
            "Selection",
            0,
            1e15,
            or_zero=True,
            symbol="s",
            slider=(1e-3, 10),
            log=True,
            help="How much payoffs matter. At zero, all is chance.",
        ),
    ] = 0.1
    process: Annotated[str, Choice("Process", PROCESSES)] = "fermi"

    def check(self) -> None:
        super().check()
        if self.payoff.opponent:
            raise Refusal("payoff", "fixation needs one population, and these pairs give two.")
        lowest = self.payoff.array(self.knobs()).min()
        if self.process != "fermi" and 1 + self.selection * (lowest - 1) <= 0:
            raise Refusal(
                "selection",
                f"the fitness 1 − s + sπ must be positive, and the lowest payoff is {lowest:g}. "
                f"Keep s below {1 / (1 - lowest):.3g}, or use process=fermi.",
            )

    def fitness(self) -> Array:
        """Against the whole population. Under Fermi's rule it is a logarithm."""
        payoffs = self.payoff.array(self.knobs())
        if self.process == "fermi":
            return self.selection * fixation.without_self(payoffs - payoffs.min(), self.N)
        return 1 + self.selection * (fixation.without_self(payoffs, self.N) - 1)


def run(params: FixationParams) -> Iterator[Answer]:
    """One mutant's chance of taking over in any game, and each strategy's share of the long run."""
    names, fitness, size = params.payoff.names, params.fitness(), params.N
    pairs, logs = list(combinations(range(len(names)), 2)), np.full(fitness.shape, -np.inf)
    generations = params.process == "wright-fisher"
    states = size**3 / 30 if generations and size <= fixation.LARGEST_CHAIN else size
    strongest = 0.0
    for k, (i, j) in enumerate(pairs, 1):
        earned = fixation.along_the_edge(fitness[np.ix_((i, j), (i, j))], size)
        advantages = (
            earned[1] - earned[0] if params.process == "fermi" else np.log(earned[1] / earned[0])
        )
        solve = fixation.by_generations if generations else fixation.by_single_steps
        logs[i, j], logs[j, i] = solve(advantages)
        strongest = max(strongest, abs(advantages[[0, -1]]).max())
        if k % max(int(STATES_IN_A_SLICE // states), 1) == 0:
            yield Answer({}, status="running", progress=k / len(pairs))
    shares, chances = fixation.abundance(logs), np.exp(logs)
    summary = {
        "strategies": list(names),
        "fixation": chances.tolist(),
        "abundance": shares.tolist(),
    }
    residents, mutants = np.nonzero(~np.eye(len(names), dtype=bool))
    tables = {
        "fixation": {
            "resident": np.array(names)[residents],
            "mutant": np.array(names)[mutants],
            "chance": chances[residents, mutants],
            "log10 chance": logs[residents, mutants] / np.log(10),
        },
        "abundance": {"strategy": np.array(names), "abundance": shares},
    }
    note = (
        f"Beyond N = {fixation.LARGEST_CHAIN} the Wright–Fisher chances are the diffusion limit's"
        + (", which is only rough under selection as strong as this." if strongest > WEAK else ".")
    )
    limit = generations and size > fixation.LARGEST_CHAIN
    yield Answer(summary, tables, notes=(*(note,) * limit, *params.unstated()))


STUDY = Study("game-fixation", FixationParams, run)
