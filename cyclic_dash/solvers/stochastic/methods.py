"""The ways to simulate, by the names that users give them."""

from collections.abc import Callable
from dataclasses import dataclass

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.langevin import langevin, time_step
from cyclic_dash.solvers.stochastic.process import Process, Stepper
from cyclic_dash.solvers.stochastic.regions import Regions


@dataclass(frozen=True)
class Method:
    title: str
    stepper: Callable[[Process, Regions], Stepper]
    # Takes what langevin.time_step does. Without it, each step is one event.
    time_step: Callable[[Model, Constants, Array, float], float] | None = None

    def process(
        self, model: Model, p: Constants, size: float, orbit: Array, duration: float
    ) -> Process:
        """For a run of this duration near an orbit of the mean field, of shape (species, times)."""
        dt = self.time_step(model, p, orbit, duration) if self.time_step else 0.0
        return Process(model, p, size, self.stepper, dt)


SIMULATIONS = {
    "ssa": Method("Exact simulation", exact),
    "sde": Method("Langevin equation", langevin, time_step),
}


def titles(*names: str) -> dict[str, str]:
    """The options of a Choice: the named ways to simulate, or all of them."""
    return {name: SIMULATIONS[name].title for name in names or SIMULATIONS}


def steps_in_unit_time(process: Process, orbit: Array) -> float:
    """About how many one replica takes, near an orbit that is sampled at equal steps of time."""
    if process.dt:
        return 1 / process.dt
    rates = process.model.rate_table(orbit, process.constants)
    return process.size * float(rates.clip(0).sum(axis=0).mean())
