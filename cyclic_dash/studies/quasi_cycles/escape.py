"""The mean time to escape from the centre to a given radius (Mobilia 2010, section 4.2)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import CENTRE
from cyclic_dash.solvers.stochastic.exits import Exits
from cyclic_dash.solvers.stochastic.path import ExactPath
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.quasi_cycles.escape_timing import EscapeTiming, simulated_escape
from cyclic_dash.studies.study import PENDING, Answer, Estimate, Study, Table
from cyclic_dash.studies.sweep import Simulation

# The path that is shown is the first run's, over no more than its last few turns.
TURNS_SHOWN = 4


class EscapeParams(EscapeTiming):
    def check(self) -> None:
        self.check_work([(self.N, self.radius)], "N")


def run(params: EscapeParams) -> Iterator[Answer]:
    """The mean time that the Moran process takes from the centre to a distance R."""
    if params.method != "ssa":
        for escape in params.calculation(params.N, params.radius):
            yield _answer(params, escape)
        return

    yield _answer(params, PENDING)
    exits = params.simulation(params.N, params.radius)
    tables: dict[str, Table] = {}
    for escape in Simulation(exits, simulated_escape).estimates():
        if exits.labels[0] and not tables:
            for path in _replay(params, float(exits.times[0])):
                tables = {"path": path}
                yield _answer(params, replace(PENDING, progress=escape.progress), exits)
        yield _answer(params, escape, exits, tables)


def _answer(
    params: EscapeParams,
    escape: Estimate,
    exits: Exits | None = None,
    tables: Mapping[str, Table] | None = None,
) -> Answer:
    summary = {
        "time": escape.value,
        "stderr": escape.stderr,
        "lower_bound": escape.summary.get("lower_bound"),
        "escaped": int(np.count_nonzero(exits.labels)) if exits else None,
        "events": exits.steps if exits else None,
        "growth_rate": params.eigenvalue().real,
    }
    return Answer(summary, tables or {}, escape.status, escape.notes, escape.progress)


def _replay(params: EscapeParams, end: float) -> Iterator[Table]:
    """Run the first run again from its own stream, and sample its path this time."""
    begin = max(end - TURNS_SHOWN * 2 * np.pi / params.eigenvalue().imag, 0)
    # The last sample falls just after the event that crosses the circle.
    times = np.linspace(begin, end * (1 + 1e-13), 500)
    stream = params.streams(params.N, params.radius)[0]
    start = whole_counts(CENTRE, params.N)
    path = ExactPath(MORAN, params.constants, params.N, start, stream, times)
    while not path.finished:
        path.advance()
        t, counts = path.samples()
        yield {"t": t, **by_species(counts.T / params.N)}


STUDY = Study("escape", EscapeParams, run)
