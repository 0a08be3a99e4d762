"""One exact simulation of the game that the simplex study solves in the mean field."""

from collections.abc import Iterator

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES, triangular_grid
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.path import ExactPath
from cyclic_dash.studies.common import Population, by_species
from cyclic_dash.studies.limits import PATH_EVENTS
from cyclic_dash.studies.params import Seed
from cyclic_dash.studies.simplex.simplex import Game
from cyclic_dash.studies.study import Answer, Status, Study


class PathParams(Game):
    N: Population = 256
    seed: Seed = 1

    def check(self) -> None:
        model, p = self.population()
        busiest = model.rate_table(triangular_grid(12) / 12, p).sum(axis=0).max()
        PATH_EVENTS.enforce(busiest * self.N * self.t_end, "N", "Lower N or t_end.")


def run(params: PathParams) -> Iterator[Answer]:
    """One exact simulation of N individuals who play the simplex study's game."""
    model, p = params.population()
    start = whole_counts(params.start, params.N)
    path = ExactPath(model, p, params.N, start, streams(params.seed, 1)[0], params.sample_times())
    while not path.finished:
        path.advance()
        times, counts = path.samples()
        status: Status = "extinction" if path.absorbed else "done" if path.finished else "running"
        summary = {
            "final": (path.counts / params.N).tolist(),
            "events": path.events,
            "absorbed_at": path.clock if path.absorbed else None,
        }
        tables = {"path": {"t": times, **by_species(counts.T / params.N)}}
        notes = (_absorption(path.counts, path.clock),) if path.absorbed else ()
        yield Answer(summary, tables, status, notes, path.progress)


def _absorption(counts: Array, time: float) -> str:
    left = " and ".join(SPECIES[k] for k in np.flatnonzero(counts))
    return f"The population was absorbed at t = {time:.4g}, with {left} left: its run ends there."


STUDY = Study("simplex-path", PathParams, run)
