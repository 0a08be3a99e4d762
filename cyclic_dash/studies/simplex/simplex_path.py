"""One exact simulation of the game that the simplex study solves in the mean field."""

from collections.abc import Iterator, Sequence

import numpy as np

from cyclic_dash.models.counts import whole_start
from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import triangular_grid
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
    start = whole_start(model, np.array(params.start), params.N)
    path = ExactPath(
        model, p, params.N, start.counts, streams(params.seed, 1)[0], params.sample_times()
    )
    while not path.finished:
        path.advance()
        times, counts = path.samples()
        lost = path.absorbed and not path.counts[start.counts > 0].all()
        status: Status = "extinction" if lost else "done" if path.finished else "running"
        summary = {
            "final": (path.counts / params.N).tolist(),
            "events": path.events,
            "absorbed_at": path.clock if path.absorbed else None,
        }
        tables = {"path": {"t": times, **by_species(counts.T / params.N)}}
        notes = (start.note,) * bool(start.lost)
        if path.absorbed:
            notes += (_absorption(params.names(), path.counts, path.clock, lost),)
        yield Answer(summary, tables, status, notes, path.progress)


def _absorption(names: Sequence[str], counts: Array, time: float, lost: bool) -> str:
    left = " and ".join(names[k] for k in np.flatnonzero(counts).tolist())
    if not lost:
        return f"Nobody has a reason to change from t = {time:.4g} on, so {left} stay as they are."
    return f"The population was absorbed at t = {time:.4g}, with {left} left: its run ends there."


STUDY = Study("simplex-path", PathParams, run)
