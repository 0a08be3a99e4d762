"""Parameters and tables that several studies share, so that they read the same on every page."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.studies.fields import Choice, Number, Shares
from cyclic_dash.studies.study import Table

Epsilon = Annotated[
    float,
    Number("Cost of losing", 0, 100, symbol="ε", slider=(0, 3), help="A win earns 1."),
]
Beta = Annotated[
    float,
    Number(
        "Extra cost of losing",
        0,
        20,
        symbol="β",
        slider=(0, 2),
        help="A win earns 1 and a loss costs 1 + β.",
    ),
]
# A study that needs another range uses dataclasses.replace on one of these fields.
MUTATION_RATE = Number(
    "Mutation rate",
    1e-12,
    10,
    or_zero=True,
    symbol="μ",
    slider=(1e-4, 0.2),
    log=True,
    help="Each individual turns into each other species at this rate.",
)
POPULATION = Number("Population", 4, 1e12, whole=True, symbol="N", slider=(16, 2**20), log=True)
DURATION = Number("Duration", 1e-3, 1e4, symbol="t", slider=(10, 1000), log=True)
Duration = Annotated[float, DURATION]
Runs = Annotated[int, Number("Runs", 16, 1e9, whole=True, slider=(50, 10_000), log=True)]
Tolerance = Annotated[
    float,
    Number(
        "Tolerance of a leap",
        1e-3,
        0.5,
        help="A leap lasts this fraction of the ODE's quickest growth. Errors fall as its square.",
    ),
]
MutationRate = Annotated[float, MUTATION_RATE]
Population = Annotated[int, POPULATION]
Scheme = Annotated[
    str,
    Choice(
        "Reactions",
        {"minimal": "Minimal", "noisy": "Noisy"},
        help="Yang's eqs. 4–8, or section 4, where A + 2B reacts both ways. The ODE is the same.",
    ),
]
Start = Annotated[tuple[float, ...], Shares("Start", help="Shares of rock, paper and scissors.")]


def idle_with(method: str, *efforts: str) -> tuple[str, ...]:
    """The parameters that a method has no use for. `efforts` say how much is simulated."""
    idle = () if method == "leap" else ("tolerance",)
    return idle if method in SIMULATIONS else (*idle, "seed", *efforts)


def by_species(
    values: Array, prefix: str = "", *, species: Sequence[str] = SPECIES
) -> dict[str, Array]:
    """The rows of a (species, n) array as a table's columns."""
    return {_column(prefix + name): row for name, row in zip(species, values, strict=True)}


def shares_of(columns: Table, prefix: str = "", *, species: Sequence[str] = SPECIES) -> Array:
    """A table's species as an array of shape (species, rows)."""
    return np.array([columns[_column(prefix + name)] for name in species])


_OWN_COLUMNS = {"t", "table", "stability", "value", "branch", "kind"}
_OWN_COLUMNS |= {"multiplicity", "frequency", "lyapunov", "nash", "ess"}


def _column(name: str) -> str:
    """A user's species must not take the place of a table's own column."""
    return f"{name} (species)" if name in _OWN_COLUMNS else name


def eigenvalues_of(columns: Table) -> Array:
    """A table of equilibria's eigenvalues, with shape (eigenvalues, rows)."""
    real = [name for name in columns if name.startswith("real part")]
    return np.array([columns[n] + 1j * columns[n.replace("real", "imaginary")] for n in real])


def from_rows(rows: Sequence[Mapping[str, Any]]) -> Table:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def known(value: float) -> float | None:
    """A table's entry as a summary's, where a missing value is None."""
    return None if math.isnan(value) else float(value)
