"""Yang's phase φ: the angle about the centre of the point that an orbit falls in step with.

φ is zero at the middle of the edge from scissors to rock. It is a function Φ of the asymptotic
phase θ, so Φ′ = ω∞ and B:∇∇φ = Φ′·B:∇∇θ + Φ″·∇θᵀB∇θ (Yang et al. 2017, eqs. 47–51).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline

from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import CENTRE, to_plane
from cyclic_dash.solvers.deterministic.phase import Phase
from cyclic_dash.studies.common import MUTATION_RATE, Beta
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.period.cycle_timing import mean_field, ode_timing
from cyclic_dash.studies.study import Answer
from cyclic_dash.theory.period_laws import hopf_mutation_rate

# Orbits take over a hundred turns to fall in step with a cycle whose multiplier is above this.
WEAKEST_CYCLE = 0.95
CYCLE_MUTATION_RATE = replace(MUTATION_RATE, slider=(1e-6, 0.05))


class Cycle(Params):
    beta: Beta = 0.5
    mu: Annotated[float, CYCLE_MUTATION_RATE] = 1 / 216

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {"mu": {"Hopf": hopf_mutation_rate(self.beta)}}


def no_phase(beta: float, mu: float, summary: Mapping[str, None]) -> Answer | None:
    """Why there is no phase to study at these values, if so."""
    ode = ode_timing(beta, mu)
    if ode.value is None:
        return Answer(summary, status=ode.status, notes=ode.notes)
    if (mean_field(beta, mu).multiplier or 0) > WEAKEST_CYCLE:
        note = (
            "The cycle attracts too weakly for orbits to fall in step with it. Raise β, or lower μ."
        )
        return Answer(summary, status="out of range", notes=(note,))
    return None


def _turned(vectors: Array) -> Array:
    """Shares or their rates as complex numbers, in a plane turned so that φ is their argument."""
    across, up = to_plane(vectors)
    return 1j * across - up


def angles(phase: Phase) -> Array:
    """φ at each of the phase's times. It rises by 2π."""
    return np.unwrap(np.angle(_turned(phase.densities - CENTRE[:, None])))


def time_at(phase: Phase, angle: float) -> float:
    """The asymptotic phase θ at which the cycle has a given φ."""
    turn = angles(phase)
    return float(CubicSpline(turn, phase.times)(turn[0] + (angle - turn[0]) % (2 * np.pi)))


@dataclass(frozen=True)
class AngleDrift:
    """The terms of eq. 48's drift, at each of the phase's times."""

    times: Array
    # ω∞.
    speed: Array
    # B:∇∇φ.
    noise: Array

    def period(self, size: float) -> float | None:
        """Eq. 51. None if the noise term stops φ somewhere, where the integral has a pole."""
        drift = self.speed + self.noise / (2 * size)
        return float(simpson(self.speed / drift, x=self.times)) if (drift > 0).all() else None


def angle_drift(phase: Phase, scheme: str) -> AngleDrift:
    model, x = SCHEMES[scheme], phase.densities
    velocity = model.drift(x, phase.p)
    acceleration = np.einsum("ijt,jt->it", model.jacobian(x, phase.p), velocity)
    # φ is the imaginary part of ln z.
    z = _turned(x - CENTRE[:, None])
    rate = _turned(velocity) / z
    speed, change = rate.imag, (_turned(acceleration) / z - rate**2).imag
    bend, spread = phase.noise(model)
    return AngleDrift(phase.times, speed, speed * bend + change * spread)
