"""The mean field, integrated in logarithms: u = ln x obeys u̇_i = ẋ_i/x_i.

A share of 1e-300 is then as accurate as one of ½, and no orbit can leave the simplex. An absent
species has u = −∞. The method is the adaptive 5(4) pair of Dormand and Prince (1980).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem
from numpy.typing import ArrayLike
from scipy.integrate import RK45

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.inlining import inlined

# The error allowed in one step of u, which is a relative error in x.
TOLERANCE = 1e-11
# About 0.2 s of work. Only a stiff problem needs more.
MAX_STEPS = 400_000
# Rates are evaluated at shares no smaller than this, so that ẋ/x never becomes 0/0.
SMALLEST_SHARE = 1e-100
SHORT_STEP = 1e-7

_STAGES = np.vstack([np.pad(RK45.A, ((0, 0), (0, 1))), RK45.B])
_ERROR_WEIGHTS = np.array(RK45.E)


@dataclass(frozen=True)
class Orbit:
    """`logs` has shape (species, times). It ends early, and is not `complete`, at MAX_STEPS."""

    times: Array
    logs: Array
    complete: bool

    @property
    def densities(self) -> Array:
        return np.exp(self.logs)


@dataclass(frozen=True)
class Section:
    """The plane normal·u = level, crossed in the direction of its normal."""

    normal: Array
    level: float


def to_logs(model: Model, p: Constants, start: ArrayLike) -> Array:
    """ln x. An absent species that is being produced gets what flows in during 1e-13 of time."""
    x = np.asarray(start, dtype=float)
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 1e-13 * model.drift(x, p)))


def follow(
    model: Model, p: Constants, logs: Array, times: Array, *, tolerance: float = TOLERANCE
) -> Orbit:
    """The orbit from `logs` at time zero, sampled at the increasing `times`."""
    samples = np.empty((len(times), len(model.species)))
    u = np.array(logs, dtype=float)
    taken, _, _ = _integrator(model)(u, p, times, samples, np.zeros_like(u), 1.0, tolerance)
    return Orbit(times[:taken], samples[:taken].T, taken == len(times))


def next_crossing(
    model: Model, p: Constants, logs: Array, section: Section, *, patience: float
) -> tuple[float, Array] | None:
    """The time and place of the next crossing, or None if there is none within `patience`.

    A start on the section does not count as a crossing.
    """
    u = np.array(logs, dtype=float)
    _, time, crossed = _integrator(model)(
        u, p, np.array([patience]), np.empty((1, len(u))), section.normal, section.level, TOLERANCE
    )
    return (time, u) if crossed else None


@cache
def _integrator(model: Model) -> Callable[..., tuple[int, float, bool]]:
    rates, jumps, closed = inlined(model.rates), model.stoichiometry, model.closed
    reactions, species = jumps.shape
    zeros = (0.0,) * species

    @inline
    def velocity(u: Array, p: Constants, slopes: Array, stage: int) -> None:
        x, mass = zeros, 0.0
        for s in range(species):
            x = tuple_setitem(x, s, math.exp(u[s]))
            mass += x[s]
        for s in range(species):
            x = tuple_setitem(x, s, max(x[s] / mass if closed else x[s], SMALLEST_SHARE))
        r = rates(x, p)
        for s in range(species):
            drift = 0.0
            for k in range(reactions):
                if jumps[k, s]:
                    drift += jumps[k, s] * r[k]
            slopes[stage, s] = drift / x[s] if u[s] > -math.inf else 0.0

    @inline
    def try_step(u: Array, p: Constants, h: float, slopes: Array, trial: Array) -> Any:
        """Put the end of a step of length h in `trial`, and return its estimated error."""
        for stage in range(7):
            for s in range(species):
                change = 0.0
                for earlier in range(stage):
                    change += _STAGES[stage, earlier] * slopes[earlier, s]
                trial[s] = u[s] + h * change
            velocity(trial, p, slopes, stage)
        worst = 0.0
        for s in range(species):
            error = 0.0
            for stage in range(7):
                error += _ERROR_WEIGHTS[stage] * slopes[stage, s]
            worst += abs(h * error)
        return worst if worst < math.inf else math.inf

    @inline
    def along(normal: Array, vector: Array) -> float:
        total = 0.0
        for s in range(species):
            if normal[s]:
                total += normal[s] * vector[s]
        return total

    @kernel
    def integrate(
        u: Array,
        p: Constants,
        times: Array,
        samples: Array,
        normal: Array,
        level: float,
        tolerance: float,
    ) -> tuple[int, float, bool]:
        slopes, trial = np.empty((7, species)), np.empty(species)
        time, proposed, taken = 0.0, 1e-3, 0
        # The height above the section before the step. It starts at zero, which is not below.
        before = 0.0
        for _ in range(MAX_STEPS):
            h = min(proposed, times[taken] - time)
            error = try_step(u, p, h, slopes, trial) / tolerance
            if h == proposed or error > 1:
                proposed = h * min(max(0.9 * error**-0.2, 0.1), 5.0)
            if error > 1:
                continue
            height = along(normal, trial) - level
            if before < 0 <= height:
                fraction = before / (before - height)
                if h > SHORT_STEP:
                    # Close in with shorter steps, until a straight line is exact across one.
                    proposed = h * max(fraction * 0.99, 0.01)
                    continue
                for s in range(species):
                    if u[s] > -math.inf:
                        u[s] += (trial[s] - u[s]) * fraction
                return taken, time + h * fraction, True
            arrived = h == times[taken] - time
            time, before = times[taken] if arrived else time + h, height
            mass = 0.0
            for s in range(species):
                mass += math.exp(trial[s])
            for s in range(species):
                u[s] = trial[s] - math.log(mass) if closed else trial[s]
            if arrived:
                for s in range(species):
                    samples[taken, s] = u[s]
                taken += 1
                if taken == len(times):
                    break
        return taken, time, False

    return integrate
