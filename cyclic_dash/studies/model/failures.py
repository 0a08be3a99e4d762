"""How a simulation or a solver says that it has no answer for a model."""

from collections.abc import Iterable, Iterator

import numpy as np

from cyclic_dash.models.firing import Breakdown
from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import quoted
from cyclic_dash.solvers.needs import Declined
from cyclic_dash.solvers.stochastic.replicas import Replicas
from cyclic_dash.solvers.stochastic.sectors import NoTurns
from cyclic_dash.studies.study import Estimate, Status

FAILURES = (Declined, Breakdown)
CLAMPED = (
    "Some Langevin steps took a species below zero and were cut short. The equation is only a "
    "rough guide where a species is down to a few individuals."
)


def failed(error: Exception) -> Estimate:
    """For one of the FAILURES."""
    status: Status = "no cycle" if isinstance(error, NoTurns) else "out of range"
    return Estimate(status=status, notes=(str(error),))


def guarded(estimates: Iterable[Estimate]) -> Iterator[Estimate]:
    try:
        yield from estimates
    except FAILURES as failure:
        yield failed(failure)


def died_out(replicas: Replicas, wanted: Array) -> Iterable[str]:
    """Those of the `wanted` species, given as a mask, that some replica has lost for good."""
    species, firing = np.array(replicas.process.model.species), replicas.process.firing
    absent = replicas.state.reshape(len(species), -1) == 0
    for pattern in np.unique(absent[:, absent[wanted].any(axis=0)], axis=1).T:
        lost = firing.lost_for_good(species[pattern].tolist())
        if names := [quoted(each) for each in species[wanted].tolist() if each in lost]:
            return names
    return ()
