"""A population, and what a method of moving it must offer to the drivers.

A method makes a Stepper from a process and the regions that halt its lanes. The papers' models get
a step with their rates inlined. All others share one step for each method, and differ only in the
rules that it is given. Drivers are compiled for a step, and never look inside its rules.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from cyclic_dash.models.firing import Firing
from cyclic_dash.models.model import Constants, Model
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.needs import require, steady_rates, whole_individuals
from cyclic_dash.solvers.stochastic.regions import Regions

# A leap lasts this fraction of the time in which the mean field turns by a radian, or grows e-fold.
TOLERANCE = 0.1

# step(batch, rules, steps), inside a kernel. At each step it sets every lane's `due`, and moves
# those that are at `home` and due before their `deadline`. It leaves each lane's `label`.
Step = Callable[[Any, Any, int], None]


@dataclass(frozen=True)
class Stepper:
    step: Step
    # The rules may hold scratch space, so each kernel call gets its own.
    rules: Callable[[], Any]
    # As many as take about 50 ms.
    steps_per_call: int
    # A step that ends this far past a deadline is still taken.
    slack: float = 0.0


@dataclass(frozen=True)
class Process:
    """A population of a given size, and the method that moves it."""

    model: Model
    constants: Constants
    size: float
    method: Callable[["Process", Regions], Stepper]
    # The time step, for a method that has one.
    dt: float = 0.0
    tolerance: float = TOLERANCE

    def require(self, method: str) -> None:
        require(self.model, method, whole_individuals, steady_rates)

    @cached_property
    def firing(self) -> Firing:
        return Firing(self.model, self.constants, self.size)


class InlinedRules(NamedTuple):
    p: Constants
    size: float
    dt: float
    limits: Constants


def inlined_stepper(
    step: Callable[[Model, Program], Step], process: Process, regions: Regions, steps_per_call: int
) -> Stepper:
    """These rates are taken unguarded. Each vanishes without its reactants, as its paper has it."""
    rules = InlinedRules(process.constants, float(process.size), process.dt, regions.limits)
    labelling = regions.program(len(process.model.species))
    return Stepper(step(process.model, labelling), lambda: rules, steps_per_call)
