"""The mean field of any model."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.solvers.deterministic.attractors import seeking_attractor
from cyclic_dash.solvers.deterministic.equilibria import find_equilibria
from cyclic_dash.solvers.deterministic.ode import State, following
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.model.params import ModelParams
from cyclic_dash.studies.model.portrait import Portrait, meanwhile
from cyclic_dash.studies.model.time_scales import sample_times, telling_duration
from cyclic_dash.studies.study import Answer, Study

# In rough seconds of work.
BUDGET = 20.0


class FlowParams(ModelParams):
    t_end: Annotated[
        float | None,
        Number(
            "Duration",
            1e-30,
            1e30,
            symbol="t",
            optional=True,
            help="Left empty, it is long enough to show what the model does.",
        ),
    ] = None


def run(params: FlowParams) -> Iterator[Answer]:
    """The ODE of any model: an orbit, the equilibria, and the attractor."""
    model = params.network()
    p, start, summary = model.p, State.of(model.start), {"species": list(model.species)}
    attractor = equilibria = None
    if model.autonomous:
        attractor = yield from meanwhile(seeking_attractor(model, p, start), summary, (0, 0.5))
    duration = params.t_end or telling_duration(model, attractor)
    work = following(model, p, start, sample_times(duration, attractor), budget=BUDGET)
    orbit = yield from meanwhile(work, summary, (0.5, 1))
    if attractor:
        seeds = orbit.densities[:, :: len(orbit.times) // 12 + 1]
        if attractor.state:
            seeds = np.column_stack([attractor.state.densities, seeds])
        equilibria = find_equilibria(model, p, model.start, seeds)
    portrait = Portrait(model, p, model.species, orbit, equilibria, attractor)
    yield portrait.answer({**summary, "t_end": duration})


STUDY = Study("model-flow", FlowParams, run)
