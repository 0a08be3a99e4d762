"""The mean field of any model."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.text import MOST_SPECIES
from cyclic_dash.solvers.deterministic.equilibria import find_equilibria
from cyclic_dash.solvers.deterministic.ode import State, following
from cyclic_dash.studies.fields import Number, Numbers, Rows
from cyclic_dash.studies.model.params import ModelParams
from cyclic_dash.studies.model.portrait import Portrait, attractor_with_a_sketch, meanwhile
from cyclic_dash.studies.model.time_scales import Duration, sample_times, telling_duration
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Answer, Study

# In rough seconds of work.
BUDGET = 20.0
MOST_ORBITS = 8


class FlowParams(ModelParams):
    t_end: Duration = None
    orbits: Annotated[
        tuple[tuple[float, ...], ...],
        Rows(
            "Earlier starts",
            Numbers("start", Number("amount"), 1, MOST_SPECIES),
            0,
            MOST_ORBITS,
            help="More orbits to draw, one start a row.",
        ),
    ] = ()

    def check(self) -> None:
        count = len(self.network().species)
        for k, start in enumerate(self.orbits, 1):
            if len(start) != count:
                raise Refusal("orbits", f"row {k} needs {count} numbers, one for each species.")


def run(params: FlowParams) -> Iterator[Answer]:
    """The ODE of any model: an orbit, the equilibria, and the attractor."""
    model = params.network()
    p, start, summary = model.p, State.of(model.start), {"species": list(model.species)}
    attractor = equilibria = None
    if model.autonomous:
        attractor = yield from attractor_with_a_sketch(
            model, p, model.start, model.species, params.t_end, summary
        )
    duration = params.t_end or telling_duration(model, p, model.start, attractor)
    times = sample_times(duration, attractor)
    work = following(model, p, start, times, budget=BUDGET)
    orbit = yield from meanwhile(work, summary, (0.5, 1))
    if attractor:
        seeds = orbit.densities[:, :: len(orbit.times) // 12 + 1]
        if attractor.state:
            seeds = np.column_stack([attractor.state.densities, seeds])
        equilibria = find_equilibria(model, p, model.start, seeds)
    portrait = Portrait(model, p, model.species, orbit, equilibria, attractor).consistent()
    earlier, sizes = {}, 1 / model.readings(np.ones(len(model.species)), p)
    for k, each in enumerate(params.orbits, 1):
        work = following(model, p, State.of(sizes * each), times, tolerance=1e-7)
        earlier[f"orbit {k}"] = portrait.table_of((yield from meanwhile(work, summary, (1, 1))))
    yield portrait.answer({**summary, "t_end": duration}, earlier)


STUDY = Study("model-flow", FlowParams, run)
