"""One mutant's way along an edge, without further mutation (Yang et al. 2017, section 4)."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.markov.edge_chain import CORNER_REACHED, FIXED, invasion
from cyclic_dash.solvers.stochastic.exits import Exits
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import LANES, rounds
from cyclic_dash.solvers.stochastic.path import ExactPath
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.studies.common import (
    POPULATION,
    Beta,
    Runs,
    Scheme,
    known,
)
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.limits import EVENTS, SAMPLES, Limit
from cyclic_dash.studies.params import Params, Seed
from cyclic_dash.studies.study import Answer, Status, Study, Table

EDGE_STATES = Limit("edge_states", 2**20, "states in the chain along an edge")
MEASURES = ("fixation", "fixation_stderr", "time", "stderr")
RUNS_SHOWN = 6


class InvasionParams(Params):
    """What does not depend on the scheme or the method."""

    beta: Beta = 0.5
    N: Annotated[int, replace(POPULATION, slider=(8, 2**20))] = 2**17
    runs: Runs = 500
    seed: Seed = 1


class EdgeParams(InvasionParams):
    scheme: Scheme = "minimal"
    method: Annotated[str, Choice("Method", {"ssa": "Simulation", "chain": "Markov chain"})] = "ssa"

    def unused(self) -> Collection[str]:
        return () if self.method == "ssa" else ("runs", "seed")

    def check(self) -> None:
        if self.method == "chain":
            EDGE_STATES.enforce(self.N, "N", "Lower N.")
            return
        SAMPLES.enforce(3 * self.runs, "runs", "Use fewer.")
        # The noisy scheme takes fewer than three events to gain one mutant.
        EVENTS.enforce(3 * sum(self.sizes()) * max(self.runs, LANES), "N", "Lower N or runs.")

    def sizes(self) -> list[int]:
        """Powers of two up to N, and N. Simulation leaves out every other one past 32."""
        powers = [k for k in range(2, 40) if self.method == "chain" or k < 5 or k % 2]
        return [2**k for k in powers if 2**k < self.N] + [self.N]


def run(params: EdgeParams) -> Iterator[Answer]:
    """The chance that one paper mutant takes over from rock, and the mean time to either end."""
    model, p, sizes = SCHEMES[params.scheme], (params.beta, 0.0), params.sizes()
    found = np.full((len(sizes), len(MEASURES)), np.nan)
    tables: dict[str, Table] = {}

    def answer(progress: float) -> Answer:
        summary = dict(zip(MEASURES, map(known, found[-1]), strict=True))
        points = {"N": np.array(sizes), **dict(zip(MEASURES, found.T.copy(), strict=True))}
        status: Status = "done" if progress == 1 else "running"
        return Answer(summary, {"points": points, **tables}, status, progress=progress)

    for k, size in enumerate(sizes):
        yield answer(0.99 * sum(sizes[:k]) / sum(sizes))
        if params.method == "chain":
            chain = invasion(model, p, size)
            found[k, [0, 2]] = chain.fixation[0], chain.time[0]
            continue
        sources = streams(params.seed, params.runs, size, list(SCHEMES).index(params.scheme))
        exits = Exits(Process(model, p, size, exact), (size - 1, 1, 0), sources, CORNER_REACHED)
        for progress in rounds([exits]):
            yield answer(0.99 * (sum(sizes[:k]) + progress * size) / sum(sizes))
        chance = np.mean(exits.labels == FIXED)
        # Agresti and Coull (1998): near 0 or 1, two more runs of each kind keep the error honest.
        tempered = (chance * params.runs + 2) / (params.runs + 4)
        error = math.sqrt(tempered * (1 - tempered) / (params.runs + 4))
        # In the minimal scheme nothing can kill the mutant.
        error *= params.scheme != "minimal"
        found[k] = chance, error, *(exits.mean_time() or ())
    if params.method == "ssa":
        for paths in _replay(params, sources, exits.times[:RUNS_SHOWN]):
            yield answer(0.99)
            tables["runs"] = paths
    yield answer(1)


def _replay(params: EdgeParams, sources: Array, ends: Array) -> Iterator[Table]:
    """The first few runs again, from their own streams, with their paths sampled this time."""
    model, p, size = SCHEMES[params.scheme], (params.beta, 0.0), params.N
    rows = np.empty((0, 3))
    for number, (stream, end) in enumerate(zip(sources, ends, strict=False), 1):
        path = ExactPath(model, p, size, (size - 1, 1, 0), stream, np.linspace(0, end * 1.001, 300))
        earlier = rows
        while not path.finished:
            path.advance()
            t, counts = path.samples()
            rows = np.vstack([earlier, np.column_stack([np.full_like(t, number), t, counts[:, 1]])])
            yield dict(zip(("run", "t", "mutants"), rows.T, strict=True))


STUDY = Study("edge", EdgeParams, run)
