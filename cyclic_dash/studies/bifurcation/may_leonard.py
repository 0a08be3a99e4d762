"""Three competitors with mutation: equilibria, region and orbit (Jaramillo et al. 2023)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array, Constants
from cyclic_dash.models.papers import MAY_LEONARD
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.solvers.deterministic.attractors import Attractor, attractor_of
from cyclic_dash.solvers.deterministic.equilibria import Equilibria, Equilibrium
from cyclic_dash.solvers.deterministic.ode import Orbit, State, follow
from cyclic_dash.studies.bifurcation.families import (
    Alpha,
    Beta,
    Mu,
    competitors_equilibria,
    competitors_region,
)
from cyclic_dash.studies.common import DURATION, shares_of
from cyclic_dash.studies.fields import Number, Numbers
from cyclic_dash.studies.model.portrait import Portrait
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study, Table
from cyclic_dash.theory import may_leonard as theory

# Three quadratics with no common curve meet in at most eight points (Bézout).
MOST_ISOLATED_EQUILIBRIA = 8
# Where an orbit is started to find a cycle round the centre, as multiples of its densities.
NUDGE = np.array([1, 1, 0.99])

Densities = Annotated[
    tuple[float, ...],
    Numbers(
        "Start",
        Number("density", 1e-100, 10, or_zero=True),
        3,
        3,
        help="Densities of rock, paper and scissors. They need not add up to 1.",
    ),
]
Duration = Annotated[float, replace(DURATION, slider=(10, 5000))]


class CompetitorsParams(Params):
    alpha: Alpha = 0.8
    beta: Beta = 2.5
    mu: Mu = 0.03
    start: Densities = (0.5, 0.4, 0.1)
    t_end: Duration = 200

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        total = theory.hopf_total(self.mu)
        return {
            "alpha": {"Hopf": total - self.beta},
            "beta": {"Hopf": total - self.alpha},
            "mu": {"Hopf": theory.hopf_mutation_rate(self.alpha, self.beta)},
        }


def run(params: CompetitorsParams) -> Iterator[Answer]:
    """The May–Leonard model with mutation: its region, equilibria, an orbit and its attractor."""
    p = params.alpha, params.beta, params.mu
    centre, equilibria = competitors_equilibria(p)
    found = Equilibria(equilibria, len(equilibria) <= MOST_ISOLATED_EQUILIBRIA, complete=True)
    start = State.of(params.start)
    orbit = follow(MAY_LEONARD, p, start, _sample_times(params), tolerance=1e-9)
    attractor = attractor_of(MAY_LEONARD, p, start)
    cycle = attractor if attractor.period else cycle_round(centre, p)
    portrait = Portrait(MAY_LEONARD, p, SPECIES, orbit, found, attractor)
    answer = portrait.answer(
        {
            "region": competitors_region(centre, equilibria),
            "cycle_period": cycle.period if cycle and cycle.kind == "limit cycle" else None,
        },
        {"cycle": portrait.table_of(smooth_turn(cycle, p))} if cycle else {},
    )
    tables = {name: _in_cylinder(table, params) for name, table in answer.tables.items()}
    yield replace(answer, tables=tables, notes=(*_degeneracies(params), *answer.notes))


def cycle_round(centre: Equilibrium, p: Constants) -> Attractor | None:
    """The limit cycle that orbits from the centre settle on, if there is one."""
    if not (centre.repels and centre.spirals and p[2]):
        return None
    attractor = attractor_of(MAY_LEONARD, p, State.of(centre.point * NUDGE))
    return attractor if attractor.kind == "limit cycle" else None


def smooth_turn(cycle: Attractor, p: Constants) -> Orbit:
    """One turn in even steps along it. Even steps of time would all fall where it lingers."""
    rough = cycle.one_turn(MAY_LEONARD, p, 4000)
    moved = np.cumsum(np.linalg.norm(np.diff(rough.densities), axis=0) + 1e-5)
    times = np.interp(np.linspace(0, moved[-1], 400), [0, *moved], rough.times)
    return follow(MAY_LEONARD, p, rough.state(0), times)


def _sample_times(params: CompetitorsParams) -> Array:
    """Dense at first, while the total settles, and then even."""
    even = np.linspace(0, params.t_end, int(np.clip(4 * params.t_end, 400, 4000)) + 1)
    return np.union1d(even, np.geomspace(1e-3, 1, 40) * min(params.t_end, 10))


def _degeneracies(params: CompetitorsParams) -> list[str]:
    notes = []
    if params.mu == 0 and params.alpha == params.beta == 1:
        notes.append("Every state whose total is 1 is an equilibrium.")
    elif params.mu == 0 and params.alpha * params.beta == 1:
        notes.append("With αβ = 1 no two species can rest together.")
    if params.mu == 0 and not all(params.start):
        notes.append("Without mutation, a species that starts absent stays absent.")
    if 6 * params.mu >= 1:
        notes.append("With μ ≥ 1/6 the centre is stable for every α and β.")
    return notes


def _in_cylinder(table: Table, params: CompetitorsParams) -> Table:
    radius, angle, height = theory.cylindrical(shares_of(table), params.alpha, params.beta)
    return {**table, "R": radius, "theta": angle, "Z": height}


STUDY = Study("may-leonard", CompetitorsParams, run)
