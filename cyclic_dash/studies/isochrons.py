"""Isochrons: the curves of points that fall in step with the same point of the limit cycle.

Once one point of an orbit has a phase, so has every other, and the orbit crosses each isochron at
a known time. So the phase is found for a fan of starts, from the centre out to an edge and along
it. Each is followed for a third of a turn, and the model's symmetry gives the rest.
"""

from collections.abc import Iterator

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.ode import follow
from cyclic_dash.solvers.phase import Phase
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.cycle_timing import cycle_phase
from cyclic_dash.studies.geometric_phase import Cycle, no_phase, time_at
from cyclic_dash.studies.study import Answer, Study, Table

# At equal steps of time, so the whole turn has three times as many.
PER_THIRD = 4
STARTS_PER_YIELD = 5


def run(params: Cycle) -> Iterator[Answer]:
    """Twelve isochrons of the limit cycle, a twelfth of its period apart."""
    yield Answer({"period": None}, status="running", progress=0)
    if reason := no_phase(params.beta, params.mu, {"period": None}):
        yield reason
        return
    phase, starts = cycle_phase(params.beta, params.mu), _fan()
    origin, crossings = time_at(phase, 0), []
    for k, start in enumerate(starts.T):
        crossings.append(_crossings(phase, np.log(start), origin))
        if k % STARTS_PER_YIELD == 0:
            yield Answer({"period": phase.period}, status="running", progress=k / starts.shape[1])
    yield Answer(
        {"period": phase.period}, {"isochrons": _table(np.hstack(crossings), phase.period)}
    )


def _fan() -> Array:
    """Shares with shape (3, starts). They crowd towards the centre and the edge."""
    outward = 1 / (1 + np.geomspace(16, 1e-3, 140))
    ray = 1 / 3 + np.outer([1 / 6, -1 / 3, 1 / 6], outward)
    rock = 1 / (1 + np.geomspace(300, 1 / 300, 60))
    edge = np.array([rock, np.full_like(rock, 1e-6), 1 - rock - 1e-6])
    return np.hstack([ray, edge])


def _crossings(phase: Phase, logs: Array, origin: float) -> Array:
    """Rows of the isochron's number and the three shares, where one orbit crosses the next few."""
    spacing = phase.period / (3 * PER_THIRD)
    place = (phase.of(logs) - origin) / spacing
    if np.isnan(place):
        return np.empty((4, 0))
    numbers = np.ceil(place) + np.arange(PER_THIRD)
    orbit = follow(phase.model, phase.p, logs, (numbers - place) * spacing, tolerance=1e-8)
    return np.vstack([numbers[: len(orbit.times)], orbit.densities])


def _table(crossings: Array, period: float) -> Table:
    """Each isochron's points, from the centre outwards."""
    numbers = np.concatenate([crossings[0] + turn * PER_THIRD for turn in range(3)])
    numbers %= 3 * PER_THIRD
    shares = np.hstack([np.roll(crossings[1:], turn, axis=0) for turn in range(3)])
    order = np.lexsort((-shares.prod(axis=0), numbers))
    return {"phase": numbers[order] * period / (3 * PER_THIRD), **by_species(shares[:, order])}


STUDY = Study("isochrons", Cycle, run)
