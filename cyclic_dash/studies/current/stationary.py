"""The stationary density and current, from the master equation or the Fokker–Planck equation."""

import math
from collections.abc import Iterator

import numpy as np

from cyclic_dash.solvers.markov.chain import Chain, build_chain
from cyclic_dash.solvers.markov.currents import Current
from cyclic_dash.solvers.markov.fokker_planck import discretise
from cyclic_dash.solvers.markov.master import stationary
from cyclic_dash.studies.current.systems import System
from cyclic_dash.studies.limits import STATES
from cyclic_dash.studies.model.circulation import Circulation
from cyclic_dash.studies.study import PENDING, Estimate

# How much finer than the coarsest each grid of the Fokker–Planck equation is.
REFINEMENTS = (1.0, 1.5, 2.25)
# With more probability than this beside an axis, extinction is too likely to go unmentioned.
BESIDE_AN_AXIS = 1e-4


def _solved(system: System, chain: Chain, spacing: float, offset: float) -> Circulation:
    pivot = system.pivot / system.size / spacing - offset
    return Circulation(Current(chain, stationary(chain)), pivot, np.full(2, spacing), offset)


def _estimate(system: System, solution: Circulation, omega: float, **more: float) -> Estimate:
    current = solution.current
    beside = (current.places + solution.offset).min(axis=0) <= 1
    at_risk = system.mortal and current.probabilities[beside].sum() >= BESIDE_AN_AXIS
    note = (
        "This population often reaches an axis, where it would lose a species for good. The "
        f"stationary solution turns it back instead. Raise {system.size_name}."
    )
    summary = {"vortex_flux": current.strength, **more}
    return Estimate(omega, summary=summary, tables=solution.tables(), notes=(note,) * bool(at_risk))


def check_master(system: System) -> None:
    instead = "fokker-planck" if "fokker-planck" in system.methods else "ssa"
    STATES.enforce(system.cell_count(1 / system.size), "N", f"Lower N, or use method={instead}.")


def by_master_equation(system: System) -> Iterator[Estimate]:
    yield PENDING
    spacing = 1 / system.size
    chain = build_chain(system.model, system.constants, system.size, system.cells(spacing, 0))
    solution = _solved(system, chain, spacing, 0)
    yield _estimate(system, solution, solution.omega)


def _spacings(system: System) -> list[float]:
    """Each puts the axes, and the centre too, on the corners of cells."""
    distance = float(system.centre[0])
    across = max(distance / system.narrowest, 8) * system.detail
    return [distance / math.ceil(across * refinement) for refinement in REFINEMENTS]


def check_fokker_planck(system: System) -> None:
    remedy = f"The density is too thin for a grid. Lower {system.size_name}, or simulate."
    STATES.enforce(system.cell_count(_spacings(system)[-1]), system.size_name, remedy)


def on_grid(system: System, spacing: float) -> Circulation:
    cells = system.cells(spacing, 0.5)
    centres = (cells + 0.5) * spacing
    if system.model.closed:
        centres[-1] = 1 - centres[:-1].sum(axis=0)
    chain = discretise(system.model, system.constants, system.size, cells, centres, spacing)
    return _solved(system, chain, spacing, 0.5)


def by_fokker_planck(system: System) -> Iterator[Estimate]:
    """ω is extrapolated from each grid and the last. Its error is how much that still changes."""
    spacings, omegas, limits = _spacings(system), [], []
    for k, spacing in enumerate(spacings):
        yield Estimate(status="running", progress=k / len(spacings))
        solution = on_grid(system, spacing)
        omegas.append(solution.omega)
        if k:
            gain = (spacings[k - 1] / spacing) ** 2 - 1
            limits.append(omegas[k] + (omegas[k] - omegas[k - 1]) / gain)
    yield _estimate(system, solution, limits[-1], grid_error=abs(limits[-1] - limits[-2]))
