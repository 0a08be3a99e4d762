"""The period by the theories of regions II and III (Yang et al. 2017, fig. 11)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.solvers.markov.edge_chain import invasion
from cyclic_dash.studies.period.cycle_timing import cycle_phase, phase_timing
from cyclic_dash.studies.period.edge import EDGE_STATES
from cyclic_dash.studies.period.geometric_phase import angle_drift
from cyclic_dash.studies.period.period_sweep import MutationRange
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.theory import period_laws

# Every N and every range takes its values of μ from one grid, so that their phases are shared.
PER_DECADE = 6


def run(params: MutationRange) -> Iterator[Answer]:
    """The period against μ by the phase reduction, by eq. 51 and by the chain along an edge."""
    columns = ("N", "mu", "phase reduction", "eq. 51", "edge chain")
    rows: list[tuple[Any, ...]] = []
    decades = PER_DECADE * np.log10([params.mu_min, params.mu_max])
    rates = (10 ** (np.arange(np.ceil(decades[0]), np.floor(decades[1]) + 1) / PER_DECADE)).tolist()
    for done, size in enumerate(params.sizes()):
        region_three = period_laws.region_two(size)[0]
        if size <= EDGE_STATES.value and params.mu_min < region_three:
            chain = invasion(SCHEMES[params.scheme], (params.beta, 0.0), size)
            for mu in np.geomspace(params.mu_min, min(region_three, params.mu_max), 24):
                law = period_laws.edge_law(size, mu, chain.fixation[0], chain.time[0])
                rows.append((size, mu, None, None, law))
        # Below the crossover the phase reduction never applies, and above a thousand times that
        # it can't be told from the ODE.
        for mu in (each for each in rates if 1 <= each / period_laws.crossover(size) <= 1000):
            yield Answer({}, status="running", progress=done / len(params.sizes()))
            if period := phase_timing(params.scheme, params.beta, mu, size).value:
                drift = angle_drift(cycle_phase(params.beta, mu), params.scheme)
                rows.append((size, mu, period, drift.period(size), None))
    table = dict(zip(columns, np.array(rows, dtype=float).reshape(-1, 5).T, strict=True))
    yield Answer({"values": len(rows)}, {"theories": table})


STUDY = Study("period-theory", MutationRange, run)
