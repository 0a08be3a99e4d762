"""A model is data: named species and parameters, a start, and reactions whose rates are formulas.

N individuals make one unit. With counts n, jump k happens at propensity N·r_k(n/N). With S the
matrix of jumps, the mean field is ẋ = Sᵀr(x) and the diffusion matrix is B = Sᵀ diag(r) S.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property, lru_cache, wraps
from graphlib import TopologicalSorter
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cyclic_dash.models.calculus import gradients
from cyclic_dash.models.conservation import Conservation, conservation_of
from cyclic_dash.models.expression import (
    ZERO,
    Expression,
    Operand,
    formula,
    name,
    names_in,
    number,
    substitute,
    total,
)
from cyclic_dash.models.program import Program, assemble
from cyclic_dash.models.symmetry import is_cyclic

Array = NDArray[Any]
# The parameters' values, in the order of `Model.constants`.
Constants = tuple[float, ...]
# One entry for each species or parameter: floats inside a kernel, arrays under NumPy.
Components = tuple[Any, ...]
# How many of each species.
Side = tuple[tuple[str, float], ...]
Derived = TypeVar("Derived")

# The clock's name inside a program, which no text can spell.
CLOCK = "(time)"
# What these names mean in a model that does not define them.
BUILT_IN = {"time": name(CLOCK), "pi": number(math.pi)}

# Each move of a slider makes a new model with the same formulas.
_assembled = lru_cache(maxsize=32)(assemble)


@dataclass(frozen=True)
class Reaction:
    reactants: Side
    products: Side
    rate: Expression
    name: str = ""
    # X′ = rate. It has X as its one product, and no meaning in whole individuals.
    continuous: bool = False


@dataclass(frozen=True)
class Model:
    """The fields are the model as it was written. Everything that solvers use follows from them.

    A state x holds amounts. A species in a compartment is read, in formulas and in results, as its
    amount over the compartment's size.
    """

    species: tuple[str, ...]
    reactions: tuple[Reaction, ...]
    # `=`: each parameter's value and each species' start, which is otherwise zero.
    values: Mapping[str, Expression] = field(default_factory=dict, hash=False)
    # `:=`: names that stand for a formula at all times.
    formulas: Mapping[str, Expression] = field(default_factory=dict, hash=False)
    # `$`: names that reactions mention and don't change.
    fixed: frozenset[str] = frozenset()
    compartments: Mapping[str, str] = field(default_factory=dict, hash=False)
    # Kernels are compiled for it. Only the papers' few models are, and never a visitor's text.
    inlined: bool = False
    # Some rates go negative in places. Stochastic solvers clamp those at zero and say so.
    clamped: bool = False

    @classmethod
    def from_jumps(
        cls,
        species: Sequence[str],
        jumps: Iterable[Sequence[float]],
        rates: Iterable[Operand],
        values: Mapping[str, Operand],
    ) -> Self:
        """For a model that code builds. What a jump loses are its reactants."""

        def side(jump: Sequence[float], sign: int) -> Side:
            return tuple((s, sign * n) for s, n in zip(species, jump, strict=True) if sign * n > 0)

        reactions = tuple(
            Reaction(side(jump, -1), side(jump, 1), formula(rate))
            for jump, rate in zip(jumps, rates, strict=True)
        )
        return cls(tuple(species), reactions, {k: formula(each) for k, each in values.items()})

    def with_values(self, given: Mapping[str, float]) -> Self:
        """Other values for some parameters or starts. Values that depend on these follow them."""
        changed = {each: number(value) for each, value in given.items()}
        return replace(self, values={**self.values, **changed}) if given else self

    @cached_property
    def constants(self) -> tuple[str, ...]:
        """The parameters' names."""
        return tuple(each for each in self.values if each not in self.species)

    def at_start(self, free: Sequence[str] = ()) -> Program:
        """From values for the `free` names, to every parameter's value and then the start."""
        return assemble(self.start_formulas(free), free)

    def start_formulas(self, free: Sequence[str]) -> list[Expression]:
        definitions = dict.fromkeys(self.species, ZERO) | self._definitions | dict(self.values)
        meanings = _expanded(
            {each: meaning for each, meaning in definitions.items() if each not in free},
            {**BUILT_IN, "time": ZERO} | {each: name(each) for each in free},
        )
        sizes = {each: meanings[home] for each, home in self.compartments.items()}
        start = [meanings[each] * sizes.get(each, 1) for each in self.species]
        return [*(meanings[each] for each in self.constants), *start]

    @cached_property
    def _given(self) -> Constants:
        return tuple(map(float, self.at_start()(())))

    @property
    def p(self) -> Constants:
        """The parameters' values as written."""
        return self._given[: len(self.constants)]

    @property
    def start(self) -> Array:
        return np.array(self._given[len(self.constants) :])

    def undefined_values(self) -> list[tuple[str, float]]:
        """Parameters that are NaN, and starts that are not finite."""
        given = zip((*self.constants, *self.species), self._given, strict=True)
        return [
            (each, value)
            for each, value in given
            if math.isnan(value) or (math.isinf(value) and each in self.species)
        ]

    @cached_property
    def _definitions(self) -> dict[str, Expression]:
        """The formulas. A reaction's name stands for its rate, unless it names something else."""
        taken = {"", *self.species, *self.values}
        rates = {each.name: each.rate for each in self.reactions if each.name not in taken}
        return rates | dict(self.formulas)

    @cached_property
    def _meanings(self) -> dict[str, Expression]:
        """Each name in terms of the amounts, the clock and the parameters."""
        plain = {each: name(each) for each in (*self.species, *self.constants)}
        # The bracket tells a species' amount from the reading that is being defined.
        readings = {s: name(f"({s}") / name(home) for s, home in self.compartments.items()}
        amounts = {f"({each}": name(each) for each in self.compartments}
        return _expanded(self._definitions | readings, BUILT_IN | plain | amounts)

    def expand(self, formulas: Iterable[Expression]) -> list[Expression]:
        """Formulas of the model's names, in terms of the amounts, the clock and the parameters."""
        return substitute(formulas, self._meanings)

    def program(self, expanded: Iterable[Expression]) -> Program:
        """Its variables are the amounts and then the clock, and its constants are p."""
        return _assembled(tuple(expanded), (*self.species, CLOCK), self.constants)

    def jump_of(self, reaction: Reaction) -> tuple[float, ...]:
        """Whole numbers are ints."""
        change = dict.fromkeys(self.species, Decimal(0))
        for sign, side in ((-1, reaction.reactants), (1, reaction.products)):
            for each, count in side:
                if reaction.continuous or each not in self.fixed:
                    change[each] += sign * Decimal(str(count))
        return tuple(int(n) if n == int(n) else float(n) for n in change.values())

    @cached_property
    def channels(self) -> dict[tuple[float, ...], list[Reaction]]:
        """The reactions by their jump. Those that change nothing are left out."""
        found: dict[tuple[float, ...], list[Reaction]] = {}
        for reaction in self.reactions:
            if any(jump := self.jump_of(reaction)):
                found.setdefault(jump, []).append(reaction)
        return found

    @cached_property
    def jumps(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(self.channels)

    @cached_property
    def stoichiometry(self) -> Array:
        """Shape (jumps, species)."""
        return np.array(self.jumps, dtype=float).reshape(-1, len(self.species))

    @cached_property
    def rate_formulas(self) -> list[Expression]:
        """The total rate of each jump, expanded."""
        return self.expand(total(each.rate for each in same) for same in self.channels.values())

    @cached_property
    def drift_formulas(self) -> list[Expression]:
        pairs = list(zip(self.jumps, self.rate_formulas, strict=True))
        return [
            total(jump[s] * rate for jump, rate in pairs if jump[s])
            for s in range(len(self.species))
        ]

    @cached_property
    def rates(self) -> Program:
        return self.program(self.rate_formulas)

    @cached_property
    def velocity(self) -> Program:
        return self.program(self.drift_formulas)

    @cached_property
    def slope_formulas(self) -> dict[tuple[int, int], Expression]:
        """The Jacobian's entries that are not always zero, by their row and column."""
        return {
            (i, self.species.index(by)): slope
            for i, gradient in enumerate(gradients(self.drift_formulas, set(self.species)))
            for by, slope in gradient.items()
        }

    @cached_property
    def slopes(self) -> tuple[Program, Array]:
        """The program of those entries, and their places as a row of rows and a row of columns."""
        entries = self.slope_formulas
        return self.program(entries.values()), np.array(list(entries), int).reshape(-1, 2).T

    @cached_property
    def conservation(self) -> Conservation:
        return conservation_of(self.jumps, len(self.species))

    @cached_property
    def closed(self) -> bool:
        """Whether the sum of all species is the one thing conserved: the state is on a simplex."""
        laws = self.conservation.laws
        return len(laws) == 1 and bool((laws == 1).all())

    @cached_property
    def cyclic(self) -> bool:
        """Whether relabelling each species as the next one leaves the process unchanged."""
        return is_cyclic(self.species, self.jumps, self.rate_formulas)

    @cached_property
    def autonomous(self) -> bool:
        return CLOCK not in names_in(*self.rate_formulas)

    def rate_table(self, x: ArrayLike, p: Components, time: ArrayLike = 0.0) -> Array:
        """Each jump's rate at states of shape (species, ...), with shape (jumps, ...)."""
        return tabulate(self.rates, x, p, time)

    def drift(self, x: ArrayLike, p: Components, time: ArrayLike = 0.0) -> Array:
        """The mean field's velocity, with shape (species, ...)."""
        return np.tensordot(self.stoichiometry.T, self.rate_table(x, p, time), 1)

    def jacobian(self, x: ArrayLike, p: Components, time: ArrayLike = 0.0) -> Array:
        """∂(drift i)/∂x_j, with shape (i, j, ...)."""
        program, places = self.slopes
        entries = tabulate(program, x, p, time)
        matrix = np.zeros((len(self.species),) * 2 + entries.shape[1:], entries.dtype)
        matrix[*places] = entries
        return matrix

    def free_jacobian(self, x: ArrayLike, p: Components) -> Array:
        """The Jacobian in the independent species, with the conserved totals held."""
        rows = self.jacobian(x, p)[self.conservation.free]
        return np.einsum("ij...,jk->ik...", rows, self.conservation.link)

    def diffusion(self, x: ArrayLike, p: Components) -> Array:
        """B, with shape (species, species, ...). The densities' covariance grows at B/N."""
        jumps = self.stoichiometry
        return np.einsum("ki,kj,k...->ij...", jumps, jumps, self.rate_table(x, p))

    def readings(self, x: ArrayLike, p: Components, time: ArrayLike = 0.0) -> Array:
        """Amounts of shape (species, ...) as they are reported."""
        return tabulate(self.program(self.expand(map(name, self.species))), x, p, time)


def kept_with_model(derive: Callable[[Model], Derived]) -> Callable[[Model], Derived]:
    """Like functools.cache, but what is derived goes when its model does."""
    key = f"{derive.__module__}.{derive.__qualname__}"

    @wraps(derive)
    def kept(model: Model) -> Derived:
        if key not in vars(model):
            vars(model)[key] = derive(model)
        return vars(model)[key]

    return kept


def tabulate(program: Program, x: ArrayLike, p: Components, time: ArrayLike = 0.0) -> Array:
    """The outputs of one of a model's programs, with shape (outputs, ...)."""
    x = np.asarray(x)
    x = x if x.dtype.kind in "fc" else x.astype(float)
    outputs = program((*x, time), p)
    arrays = [each for each in (x[0], time, *p) if not isinstance(each, float | int)]
    shape = np.broadcast_shapes(*map(np.shape, arrays))
    table = np.empty((len(outputs), *shape), np.result_type(float, *arrays))
    for k, output in enumerate(outputs):
        table[k] = output
    return table


def _expanded(
    definitions: Mapping[str, Expression], known: Mapping[str, Expression]
) -> dict[str, Expression]:
    """Each name's meaning, where definitions may use each other. Raises CycleError."""
    meanings = dict(known)
    uses = {each: names_in(meaning) for each, meaning in definitions.items()}
    for each in TopologicalSorter(uses).static_order():
        if each in definitions:
            (meanings[each],) = substitute([definitions[each]], meanings)
    return meanings
