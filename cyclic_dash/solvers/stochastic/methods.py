"""The ways to simulate, by the names that users give them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model, kept_with_model
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.langevin import langevin
from cyclic_dash.solvers.stochastic.leaping import leap
from cyclic_dash.solvers.stochastic.process import TOLERANCE, Process, Stepper
from cyclic_dash.solvers.stochastic.regions import Regions


@dataclass(frozen=True)
class Pace:
    """What limits a time step."""

    # It is at most these fractions of the quickest turn or growth, of the quickest decay, and of
    # the whole run.
    of_a_turn: float
    of_a_decay: float
    of_the_run: float

    def time_step(self, model: Model, p: Constants, orbit: Array, duration: float) -> float:
        slopes = np.moveaxis(model.jacobian(orbit, p), -1, 0)
        rates = np.linalg.eigvals(slopes[np.isfinite(slopes).all(axis=(1, 2))])
        turns = np.maximum(rates.real, abs(rates.imag))
        paces = np.maximum(turns / self.of_a_turn, abs(rates) / self.of_a_decay)
        return 1 / float(paces.max(initial=1 / (self.of_the_run * duration)))


@dataclass(frozen=True)
class Method:
    title: str
    stepper: Callable[[Process, Regions], Stepper]
    # From a tolerance. Without it, each step is one event.
    pace: Callable[[float], Pace] | None = None
    # The work of a step, in exact events.
    cost: float = 1

    def process(
        self,
        model: Model,
        p: Constants,
        size: float,
        orbit: Array,
        duration: float,
        *,
        tolerance: float = TOLERANCE,
        sampled: float = 0.0,
    ) -> Process:
        """For a run of this duration near an orbit of the mean field, of shape (species, times).

        If it is `sampled` at some interval, the time step divides that.
        """
        dt = self.pace(tolerance).time_step(model, p, orbit, duration) if self.pace else 0.0
        if dt and sampled:
            dt = sampled / math.ceil(sampled / dt)
        # Leaps spend their time on variates, and gain nothing from a kernel of the model's own.
        model = _interpreted(model) if self.stepper is leap and model.inlined else model
        return Process(model, p, size, self.stepper, dt, tolerance)


_interpreted = kept_with_model(lambda model: replace(model, inlined=False))

SIMULATIONS = {
    "ssa": Method("Exact simulation", exact),
    "leap": Method("Leaping", leap, lambda error: Pace(error, 2 * error, error), cost=40),
    # Heun's method then has a turn to 0.02% and a variance to 1%. Steps of ±√dt add up to a
    # Gaussian only if they are many.
    "sde": Method("Langevin equation", langevin, lambda _: Pace(0.03, 0.2, 1 / 200)),
}


def titles(*names: str) -> dict[str, str]:
    """The options of a Choice: the named ways to simulate, or all of them."""
    return {name: SIMULATIONS[name].title for name in names or SIMULATIONS}


def work_in_unit_time(process: Process, orbit: Array) -> float:
    """In exact events, for one replica near an orbit that is sampled at equal steps of time."""
    cost = next(each.cost for each in SIMULATIONS.values() if each.stepper is process.method)
    return cost * steps_in_unit_time(process, orbit)


def steps_in_unit_time(process: Process, orbit: Array) -> float:
    if process.dt:
        return 1 / process.dt
    rates = np.nan_to_num(process.model.rate_table(orbit, process.constants), posinf=0)
    return process.size * float(rates.clip(0).sum(axis=0).mean())
