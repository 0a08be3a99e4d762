"""One run of a finite population that plays a game, beside its mean field."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.counts import whole_start
from cyclic_dash.models.expression import number
from cyclic_dash.models.games import Game, model_of
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.ode import State, following
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.path import ExactPath
from cyclic_dash.studies.common import DURATION, MUTATION_RATE, by_species
from cyclic_dash.studies.game.game_fixation import FixationParams
from cyclic_dash.studies.game.params import GameParams, Start
from cyclic_dash.studies.limits import PATH_EVENTS
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.params import Seed
from cyclic_dash.studies.study import Answer, Status, Study

SAMPLES = 800
GENERATIONS_IN_A_SLICE = 4000


class PathParams(FixationParams):
    mu: Annotated[float, replace(MUTATION_RATE, high=1 / 12, slider=(1e-5, 0.05))] = 0
    start: Start = None
    t_end: Annotated[int, replace(DURATION, label="Generations", low=1, high=1e6, whole=True)] = 200
    seed: Seed = 1

    def check(self) -> None:
        super().check()
        self.shares()
        if self.process != "wright-fisher":
            PATH_EVENTS.enforce(2 * self.N * self.t_end, "N", "Lower N or t_end.")

    def shares(self) -> Array:
        return GameParams(payoff=self.payoff, start=self.start).shares()


def run(params: PathParams) -> Iterator[Answer]:
    """One run of N individuals who play any game by the Fermi, Moran or Wright–Fisher rule."""
    names, fitness = params.payoff.names, params.fitness()
    game = Game(names, (len(names),), tuple(tuple(map(number, row)) for row in fitness.tolist()))
    model = model_of(game, "fermi" if params.process == "fermi" else "moran")
    start, p = whole_start(model, params.shares(), params.N), (float(params.mu),)
    times = np.linspace(0, params.t_end, SAMPLES + 1)
    work = following(model, p, State.of(start.counts / params.N), times, tolerance=1e-8)
    orbit = yield from meanwhile(work, {}, (0, 0))
    tables = {"ode": {"t": orbit.times, **by_species(orbit.densities, species=names)}}
    notes = (start.note,) * bool(start.lost)
    if params.process == "wright-fisher":
        runs = _generations(params, fitness, start.counts)
    else:
        runs = _events(
            ExactPath(model, p, params.N, start.counts, streams(params.seed, 1)[0], times)
        )
    for t, counts, ended in runs:
        left = [each for each, count in zip(names, counts[-1], strict=True) if count]
        fixed = ended and len(left) == 1 and not params.mu
        summary = {
            "strategies": list(names),
            "final": (counts[-1] / params.N).tolist(),
            "winner": left[0] if fixed else None,
            "absorbed_at": float(t[-1]) if fixed else None,
        }
        status: Status = "extinction" if fixed else "done" if ended else "running"
        path = {"t": t, **by_species(counts.T / params.N, species=names)}
        yield Answer(summary, {**tables, "path": path}, status, notes, t[-1] / params.t_end)


def _events(path: ExactPath) -> Iterator[tuple[Array, Array, bool]]:
    while not path.finished:
        path.advance()
        yield *path.samples(), path.finished


def _generations(
    params: PathParams, fitness: Array, counts: Array
) -> Iterator[tuple[Array, Array, bool]]:
    random, every = np.random.default_rng(params.seed), -(-params.t_end // SAMPLES)
    times, kept = [0], [counts]
    for generation in range(1, params.t_end + 1):
        weights = counts * (fitness @ counts)
        chances = weights / weights.sum() * (1 - len(counts) * params.mu) + params.mu
        counts = random.multinomial(params.N, chances)
        ended = generation == params.t_end or (not params.mu and counts.max() == params.N)
        if ended or generation % every == 0:
            times.append(generation)
            kept.append(counts)
        if ended or generation % GENERATIONS_IN_A_SLICE == 0:
            yield np.array(times, float), np.array(kept), ended
        if ended:
            return


STUDY = Study("game-path", PathParams, run)
