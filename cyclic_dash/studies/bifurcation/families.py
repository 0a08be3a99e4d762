"""The two models whose bifurcations are studied: their parameters, and their regions' names."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.expression import name, number
from cyclic_dash.models.model import Constants, Model
from cyclic_dash.models.papers import MAY_LEONARD, SCHEMES
from cyclic_dash.solvers.continuation.axes import Window
from cyclic_dash.solvers.continuation.family import Family, survey
from cyclic_dash.solvers.continuation.work import Work
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, find_equilibria
from cyclic_dash.studies.common import MUTATION_RATE
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.parsing import format_number
from cyclic_dash.theory import may_leonard as theory

ALPHA = Number(
    "Harm by next",
    0,
    20,
    symbol="α",
    slider=(0, 8),
    help="How much paper hinders rock, scissors paper, and rock scissors.",
)
BETA = replace(
    ALPHA,
    label="Harm by last",
    symbol="β",
    help="How much scissors hinder rock, rock paper, and paper scissors.",
)
EPSILON = Number("Cost of losing", 0, 20, symbol="ε", slider=(0, 3), help="A win earns 1.")
# Branches turn within √μ of where they would have crossed. Below this that can't be resolved.
MU = replace(MUTATION_RATE, low=1e-8, high=1, slider=(1e-4, 0.3))
Alpha = Annotated[float, ALPHA]
Beta = Annotated[float, BETA]
Epsilon = Annotated[float, EPSILON]
Mu = Annotated[float, MU]

# What can vary. `both` is α and β together, kept equal.
FREE = {
    "alpha": ALPHA,
    "beta": BETA,
    "both": replace(ALPHA, symbol="α = β"),
    "epsilon": EPSILON,
    "mu": MU,
}
NARROWEST_WINDOW = 1e-4
# A growth rate this small is zero, so that a Hopf point found by continuation counts as one.
ON_THE_AXIS = 1e-10

# Saddles may crowd round the centre, so Newton's method also starts on rings there.
_TURNS = np.cos(
    np.linspace(0, 2 * np.pi, 12, endpoint=False) + 2 * np.pi / 3 * np.arange(3)[:, None]
)
_RINGS = 1 + np.hstack([np.zeros((3, 1)), *(size * _TURNS for size in (0.003, 0.05, 0.4))])

# The names that the papers' reactions lack, each with a usual value and what follows from it.
_DERIVED = {
    "both": {"both": number(1), "alpha": name("both"), "beta": name("both")},
    "epsilon": {"epsilon": number(1), "beta": name("epsilon") - 1},
}


@dataclass(frozen=True)
class Setting:
    """A model, and values for its parameters by name."""

    name: str
    values: Mapping[str, Any]

    @property
    def model(self) -> Model:
        # Yang's reactions have Mobilia's mean field, and their rates are positive for ε ≥ 0.
        return SCHEMES["minimal"] if self.name == "replicator" else MAY_LEONARD

    @property
    def constants(self) -> Constants:
        if self.name == "replicator":
            return self.values["epsilon"] - 1, self.values["mu"]
        return self.values["alpha"], self.values["beta"], self.values["mu"]

    def at(self, **changes: Any) -> "Setting":
        if "both" in changes:
            changes["alpha"] = changes["beta"] = changes["both"]
        return Setting(self.name, {**self.values, **changes})

    def family(self, **windows: Window) -> Work[Family]:
        constants = self.at(**dict.fromkeys(windows, 0.0)).constants
        held = zip(self.model.constants, constants, strict=True)
        values = {**self.model.values, **{k: number(v) for k, v in held if k not in windows}}
        for free in windows:
            values |= _DERIVED.get(free, {})
        return survey(replace(self.model, values=values, inlined=False), windows)


def check_window(free: str, window: Window, lower: str, upper: str) -> None:
    """Refuse a window that is empty, reversed or out of range, in the name of the end at fault."""
    field, (low, high) = FREE[free], window
    if high > field.high:
        raise Refusal(
            upper, f"{field.symbol} goes up to {field.high:g}, not {format_number(high)}."
        )
    ends = f"from {format_number(low)} to {format_number(high)}"
    if low >= high:
        fault = "empty" if low == high else "reversed"
        raise Refusal(
            lower, f"the window {ends} is {fault}. Its lower end must be below its upper."
        )
    if high - low < 0.999 * NARROWEST_WINDOW:
        raise Refusal(lower, f"the window {ends} is too narrow. Make it at least 0.0001 wide.")


def competitors_equilibria(p: Constants) -> tuple[Equilibrium, list[Equilibrium]]:
    """The centre, and all the non-negative equilibria, which include it."""
    alpha, beta, _ = p
    rings = theory.centre(alpha, beta)[:, None] * _RINGS
    found = find_equilibria(MAY_LEONARD, p, np.ones(3), rings)
    equilibria = [
        replace(each, resolution=max(each.resolution, ON_THE_AXIS)) for each in found.points
    ]
    return max(equilibria, key=lambda each: each.point.min()), equilibria


def competitors_region(centre: Equilibrium, equilibria: list[Equilibrium]) -> str:
    """By what is stable: A the centre, B three outer points, C nothing, D all four.

    C' is the line on which the centre changes its stability.
    """
    if centre.stability == "neutral":
        return "C'"
    outer = any(each.stability == "stable" for each in equilibria if each is not centre)
    return ("B" if outer else "C") if centre.repels else ("D" if outer else "A")
