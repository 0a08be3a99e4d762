"""The replicator–mutator cycle against its normal form (Mobilia 2010, eqs. 6–9)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array, Constants
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import CENTRE, from_plane, to_plane
from cyclic_dash.solvers.continuation.taylor import normal_form
from cyclic_dash.solvers.deterministic.attractors import central_attractor
from cyclic_dash.studies.bifurcation.families import ON_THE_AXIS, Epsilon, Mu
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study, Table
from cyclic_dash.theory.period_laws import hopf_mutation_rate

MODEL = SCHEMES["minimal"]
# Beyond this relative error in radius or frequency, the normal form is out of its range.
TRUSTED = 0.1


@dataclass(frozen=True)
class Polar:
    """ṙ = r(λ + βr²) and θ̇ = ω₀ − αr², where r is the distance from the centre in the plane."""

    growth_rate: float
    natural_frequency: float
    alpha: float
    beta: float

    @classmethod
    def at(cls, p: Constants) -> "Polar":
        form = normal_form(MODEL, p, CENTRE)
        # The mode is a circle in the plane, so this is (r/|z|)².
        cubic = form.cubic / (4 * float(np.sum(to_plane(form.mode.real) ** 2)))
        return cls(form.eigenvalue.real, form.eigenvalue.imag, -cubic.imag, cubic.real)

    @property
    def radius(self) -> float | None:
        has_cycle = self.growth_rate > ON_THE_AXIS and self.beta < 0
        return math.sqrt(-self.growth_rate / self.beta) if has_cycle else None

    @property
    def frequency(self) -> float | None:
        return None if self.radius is None else self.natural_frequency - self.alpha * self.radius**2


def distances(shares: Array) -> Array:
    """From the centre, in the plane."""
    return np.hypot(*to_plane(shares - CENTRE[:, None]))


def mean_radius(times: Array, shares: Array) -> float:
    return float(np.trapezoid(distances(shares), times) / times[-1])


class NormalFormParams(Params):
    epsilon: Epsilon = 1.2
    mu: Mu = 0.01

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        hopf = {"Hopf": hopf_mutation_rate(self.epsilon - 1)}
        return {"epsilon": {"Hopf": 1 + 18 * self.mu}, "mu": hopf}


def run(params: NormalFormParams) -> Iterator[Answer]:
    """The normal form of the replicator–mutator equations, and its cycle against the true one."""
    p = params.epsilon - 1, params.mu
    polar, attractor = Polar.at(p), central_attractor(MODEL, p)
    tables: dict[str, Table] = {}
    radius = frequency = None
    if polar.radius:
        angles = np.linspace(0, 2 * np.pi, 181)
        circle = to_plane(CENTRE)[:, None] + polar.radius * np.array(
            [np.cos(angles), np.sin(angles)]
        )
        tables["normal form"] = by_species(from_plane(circle))
    if attractor.kind == "limit cycle":
        turn = attractor.one_turn(MODEL, p, 601)
        radius, frequency = mean_radius(turn.times, turn.densities), 2 * np.pi / turn.times[-1]
        tables["cycle"] = {"t": turn.times, **by_species(turn.densities)}
    summary = {
        "attractor": attractor.kind,
        "radius": radius,
        "frequency": frequency,
        "normal_radius": polar.radius,
        "normal_frequency": polar.frequency,
        **vars(polar),
    }
    notes = []
    if polar.radius and polar.frequency is not None:
        errors = abs(np.array([radius or 0, frequency or 0]) - [polar.radius, polar.frequency])
        if (errors > TRUSTED * np.array([radius or 0, frequency or 0])).any():
            notes.append("This is too far from the Hopf line for the normal form to be trusted.")
    yield Answer(summary, tables, notes=tuple(notes))


STUDY = Study("normal-form", NormalFormParams, run)
