"""The replicator–mutator equations on the simplex: equilibria, orbits and the attractor."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated

import numpy as np

from cyclic_dash.models.games import IMITATION, cyclic_payoff, imitation_constants
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.solvers.deterministic.attractors import Attractor, attractor_of
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, find_equilibria
from cyclic_dash.solvers.deterministic.ode import Orbit, State, follow
from cyclic_dash.studies.common import (
    Duration,
    Epsilon,
    MutationRate,
    Start,
    by_species,
)
from cyclic_dash.studies.fields import Number, Numbers, Rows, Shares
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study, Table
from cyclic_dash.theory.period_laws import hopf_mutation_rate

MOST_ORBITS = 12


class Game(Params):
    epsilon: Epsilon = 1.5
    payoff: Annotated[
        tuple[tuple[float, ...], ...] | None,
        Rows(
            "Payoff matrix",
            Numbers("row", Number("payoff", -100, 100), 3, 3),
            3,
            3,
            optional=True,
            help="Replaces ε. Type 0 -1 2; 2 0 -1; -1 2 0, or paste three rows of cells.",
        ),
    ] = None
    mu: MutationRate = 1 / 216
    start: Start = (0.3, 0.35, 0.35)
    t_end: Duration = 120

    def unused(self) -> Collection[str]:
        return ("epsilon",) if self.payoff else ()

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        if self.payoff:
            return {}
        return {"epsilon": {"zero-sum": 1}, "mu": {"Hopf": hopf_mutation_rate(self.epsilon - 1)}}

    def matrix(self) -> Array:
        return np.array(self.payoff) if self.payoff else cyclic_payoff(self.epsilon)

    def population(self) -> tuple[Model, Constants]:
        """Yang's reactions where they exist, and imitation for any other game."""
        if not self.payoff and self.epsilon >= 1:
            return SCHEMES["minimal"], (self.epsilon - 1, self.mu)
        return IMITATION, imitation_constants(self.matrix(), self.mu)

    def sample_times(self) -> Array:
        """Enough times to draw the fastest turn smoothly, up to a cap."""
        pace = float(np.ptp(self.matrix(), axis=0).max())
        return np.linspace(0, self.t_end, int(np.clip(2.5 * pace * self.t_end, 400, 6000)) + 1)


class SimplexParams(Game):
    orbits: Annotated[
        tuple[tuple[float, ...], ...],
        Rows(
            "Earlier starts",
            Shares("start"),
            0,
            MOST_ORBITS,
            help="More orbits to draw, one start a row.",
        ),
    ] = ()


def run(params: SimplexParams) -> Iterator[Answer]:
    """The replicator–mutator equations: equilibria, an orbit and its attractor."""
    # One model for every game, so that dragging ε past 1 never waits for a compilation.
    model, p = IMITATION, imitation_constants(params.matrix(), params.mu)
    found = find_equilibria(model, p, np.array(params.start))
    equilibria, isolated = found.points, found.isolated
    times, start = params.sample_times(), State.of(params.start)
    orbit = follow(model, p, start, times)
    attractor = attractor_of(model, p, start)

    tables = {"orbit": _orbit_table(orbit), "equilibria": equilibria_table(equilibria)}
    for k, earlier in enumerate(params.orbits, 1):
        other = follow(model, p, State.of(earlier), times, tolerance=1e-8)
        tables[f"orbit {k}"] = _orbit_table(other)
    if attractor.period:
        tables["cycle"] = _orbit_table(attractor.one_turn(model, p, 400))

    summary = {
        "attractor": attractor.kind,
        "period": attractor.period,
        "final": orbit.densities[:, -1].tolist() if orbit.complete else None,
        "n_equilibria": len(equilibria) if isolated else None,
        "n_stable": sum(each.stability == "stable" for each in equilibria),
        "rest_point": _rest_point(attractor),
    }
    notes = []
    if not isolated:
        notes.append("The equilibria are not isolated: a sample of them is shown.")
    if attractor.kind == "undecided":
        notes.append("The orbit drifts too slowly for its attractor to be told apart.")
    if not orbit.complete:
        notes.append(
            f"The integration reached its budget of steps at t = {orbit.times[-1]:.4g}. "
            "Shorten t_end, or scale the payoffs down."
        )
    yield Answer(summary, tables, "done" if orbit.complete else "budget", tuple(notes))


def _rest_point(attractor: Attractor) -> list[float] | None:
    if attractor.kind != "fixed point" or attractor.logs is None:
        return None
    return np.exp(attractor.logs).tolist()


def _orbit_table(orbit: Orbit) -> Table:
    # A heteroclinic orbit's shares underflow, so their logarithms are given too.
    decades = orbit.logs / math.log(10)
    return {"t": orbit.times, **by_species(orbit.densities), **by_species(decades, "log10 ")}


def equilibria_table(equilibria: list[Equilibrium]) -> Table:
    eigenvalues = np.array([each.eigenvalues for each in equilibria]).T
    return {
        **by_species(np.array([each.point for each in equilibria]).reshape(-1, 3).T),
        "stability": np.array([each.stability for each in equilibria]),
        **{f"real part {k}": row.real for k, row in enumerate(eigenvalues, 1)},
        **{f"imaginary part {k}": row.imag for k, row in enumerate(eigenvalues, 1)},
    }


STUDY = Study("simplex", SimplexParams, run)
