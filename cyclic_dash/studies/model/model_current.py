"""The stationary density and probability current of any model with two independent species."""

import contextlib
from collections.abc import Iterator

import numpy as np

from cyclic_dash.models.counts import whole_start
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.equilibria import polish
from cyclic_dash.solvers.deterministic.ode import Sliced
from cyclic_dash.solvers.markov.currents import Current
from cyclic_dash.solvers.markov.long_run import LongRun, long_run
from cyclic_dash.solvers.markov.reachable import StateSpace
from cyclic_dash.solvers.needs import Declined, dimensions
from cyclic_dash.studies.limits import STATES
from cyclic_dash.studies.model.circulation import Circulation
from cyclic_dash.studies.model.failures import FAILURES
from cyclic_dash.studies.model.population import Individuals
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.study import Answer, Study


class CurrentParams(Individuals):
    def check(self) -> None:
        self.require("master", dimensions(2, 2))


def run(params: CurrentParams) -> Iterator[Answer]:
    """Where any model's population spends its time, and how it circulates. It needs a plane."""
    model = params.network()
    free, units = model.conservation.free, params.per_individual()
    summary = dict.fromkeys(("omega", "centre", "vortex_flux", "lost"))
    summary["species"] = [model.species[s] for s in free]
    try:
        start = whole_start(model, model.start, params.N)
        found = yield from meanwhile(_long_run(params, start.counts), summary, (0, 0.9))
        notes = (*filter(None, [start.note]), *found.notes)
        if found.absorbed > 0.5:
            yield Answer(summary, status="extinction", notes=notes[::-1])
            return
        yield Answer(summary, status="running", progress=0.9)
        # Angles are about the rest point in the middle of the density, if there is one.
        mean, spread = found.distribution.mean, found.distribution.sd
        rest = polish(model, model.p, mean / params.N)
        inside = rest and (abs(params.N * rest.point - mean) <= 1.5 * spread + 1e-6).all()
        centre = (params.N * rest.point if rest and inside else mean)[free]
        current = Current(found.chain, found.distribution.probabilities)
        solution = Circulation(current, np.add(centre, (-2e-3, 1e-3)), units[free], 0)
        summary |= {
            "omega": solution.omega,
            "centre": (centre * units[free]).tolist(),
            "vortex_flux": current.strength,
            "lost": found.distribution.lost,
        }
        yield Answer(summary, solution.tables(), notes=notes)
    except FAILURES as failure:
        yield Answer(summary, status="out of range", notes=(str(failure),))


def _long_run(params: CurrentParams, start: Array) -> Sliced[LongRun]:
    """A tail that no picture would show can fill any number of states, so a few are tried first."""
    model = params.network()
    with contextlib.suppress(Declined):
        return (yield from long_run(StateSpace(model, model.p, params.N, STATES.value / 6), start))
    return (yield from long_run(StateSpace(model, model.p, params.N, STATES.value), start))


STUDY = Study("model-current", CurrentParams, run)
