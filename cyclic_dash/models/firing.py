"""A model's rates for whole individuals. Simulation and the master equation share them.

With counts n, a reaction fires at N·rate(n/N), the rate as written, unless it lacks its reactants.
A catalyst is a reactant. A test of the counts, or of a rate's sign, is left out wherever the
formula shows that it can't fail, so most rates cost no more than they did.
"""

import math
from collections import Counter
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.expression import (
    ZERO,
    Expression,
    apply,
    fold,
    name,
    number,
    parts,
    substitute,
    total,
)
from cyclic_dash.models.model import CLOCK, Array, Constants, Model, Reaction, tabulate
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.operations import CONDITIONS, OPERATIONS
from cyclic_dash.models.program import Program, assemble
from cyclic_dash.models.text import title_of

# A rate that cancels to within this fraction of its terms is zero, as 1 − 0.7 − 0.3 is.
ROUNDING = 1e-14
_STEPS = {"floor", "ceil", "factorial", *CONDITIONS}
_POLYNOMIAL = {"name", "number", "+", "-", "*", "negative"}
_NEVER_NEGATIVE = {"name", "number", "abs", "exp", "sqrt", "cosh", *CONDITIONS}
_KEEPING_SIGNS = {"+", "*", "/", "min", "piecewise", "floor", "ceil", "tanh"}


class Breakdown(ValueError):
    """The process reached a state where it has no meaning. The message is a sentence."""


class Firing:
    """In its formulas a species' name stands for its count, and the parameters are numbers."""

    def __init__(self, model: Model, p: Constants, size: float) -> None:
        self.model, self.size = model, size
        self._reactions = [each for same in model.channels.values() for each in same]
        written = model.expand(each.rate for each in self._reactions)
        # A product is quicker than a quotient, but 49·(1/49) would fall short of a step at 1.
        steps = any(part.operation in _STEPS for part in parts(written))
        meanings = {s: name(s) / size if steps else name(s) * (1 / size) for s in model.species}
        meanings |= dict(zip(model.constants, map(number, p), strict=True))
        self._written = fold(substitute(written, meanings), _worked_out)
        self._guarded = list(map(self._guard, self._reactions, self._written))
        self._lost: dict[frozenset[str], set[str]] = {}

    def needs(self, reaction: Reaction) -> Counter[str]:
        needs: Counter[str] = Counter()
        for each, count in reaction.reactants:
            if each in self.model.species and each not in self.model.fixed:
                needs[each] += math.ceil(count)
        return +needs

    def _guard(self, reaction: Reaction, rate: Expression) -> Expression:
        polynomial = all(map(_is_polynomial, parts([rate])))
        for each, count in self.needs(reaction).items():
            # Any other formula might be 0/0 or 0·∞ there.
            if not (count == 1 and polynomial and _vanish([rate], {each})[0]):
                rate = apply("piecewise", rate, apply(">=", name(each), count), 0)
        return rate

    @cached_property
    def _checked(self) -> list[Expression]:
        """Each reaction's rate, or NaN where that is negative: no sum can then hide it."""
        checked = []
        for rate, bound in zip(self._guarded, fold(self._guarded, _bound), strict=True):
            if bound is not rate:
                bad, doubt = 0 if self.model.clamped else math.nan, ROUNDING * bound
                # 0·rate is NaN for −∞, which is not below its own bound.
                small = apply("piecewise", bad, apply("<", rate, -doubt), apply("*", 0, rate))
                rate = apply("piecewise", small, apply("<", rate, doubt), rate)
            checked.append(rate)
        return checked

    @cached_property
    def rates(self) -> list[Expression]:
        """Each jump's propensity over N. It is NaN where a reaction's would be negative."""
        checked = iter(self._checked)
        return [total(next(checked) for _ in same) for same in self.model.channels.values()]

    @property
    def clamps(self) -> Expression:
        """Positive where a clamped model had a rate raised to zero."""
        return total(apply("<", rate, 0) for rate in self._guarded if self.model.clamped)

    def program(self, formulas: list[Expression]) -> Program:
        """Its variables are the counts and then the clock. It has no constants."""
        return assemble(formulas, (*self.model.species, CLOCK))

    @cached_property
    def _program(self) -> Program:
        return self.program(self.rates)

    def propensities(self, counts: ArrayLike, *, strict: bool = True) -> Array:
        """Shape (jumps, ...), at counts of shape (species, ...).

        Where one is negative or not finite this raises Breakdown or, if not strict, gives NaN or ∞.
        """
        table = self.size * tabulate(self._program, counts, ())
        if strict and (bad := ~np.isfinite(table).all(axis=0)).any():
            states = np.reshape(counts, (len(self.model.species), -1))
            raise Breakdown(f"{self.complaint(states[:, bad.argmax()])}.")
        return table

    def complaint(self, counts: Array) -> str:
        """What is wrong at a state whose propensities are not all finite. It lacks a full stop."""
        both = tabulate(self.program(self._checked + self._guarded), counts, ())
        checked, raw = both.reshape(2, -1)
        worst = int(np.nan_to_num(checked, nan=np.inf, posinf=np.inf).argmax())
        rate, reaction = raw[worst], self._reactions[worst]
        fault = "not a number" if np.isnan(rate) else "infinite"
        fault = f"negative ({rate:.3g})" if rate < 0 else fault
        used = {part.name for part in parts([self._written[worst]])}
        state = zip(self.model.species, counts / self.size, strict=True)
        where = ", ".join([f"{each} = {x:.6g}" for each, x in state if each in used][:4])
        title = quoted(title_of(self.model, reaction))
        return f"The rate of {title} is {fault}" + f" where {where}" * bool(where)

    def lost_for_good(self, absent: Collection[str]) -> set[str]:
        """Those of the absent species that no chain of reactions can bring back."""
        if (key := frozenset(absent)) in self._lost:
            return self._lost[key]
        lost = self._lost[key] = set(absent)
        while lost:
            idle = zip(self._reactions, _vanish(self._written, lost), strict=True)
            able = [each for each, zero in idle if not zero and lost.isdisjoint(self.needs(each))]
            if not (made := lost & {s for each in able for s, count in each.products if count}):
                break
            lost -= made
        return lost


def _value(part: Expression) -> float | None:
    if part.operation == "negative" and part.operands[0].operation == "number":
        return -part.operands[0].number
    return part.number if part.operation == "number" else None


def _worked_out(part: Expression, *operands: Expression) -> Expression:
    """What depends on no count becomes a number, so that its sign is known."""
    values: list[Any] = [_value(each) for each in operands]
    if not operands:
        return part
    if None not in values:
        with np.errstate(all="ignore"):
            return number(OPERATIONS[part.operation](*np.array(values)))
    if part.operation == "*" and 1 in values:
        return operands[1 - values.index(1)]
    return apply(part.operation, *operands)


def _is_polynomial(part: Expression) -> bool:
    if part.operation in ("^", "/"):
        return part.operands[1].number > 0
    return part.operation in _POLYNOMIAL and math.isfinite(part.number)


def _vanish(rates: list[Expression], absent: Collection[str]) -> list[bool]:
    """Whether each is zero, if it is a number at all, wherever these species are absent."""

    def vanishes(part: Expression, *inner: bool) -> bool:
        match part.operation:
            case "*":
                return any(inner)
            case "+" | "-" | "min" | "max" | "negative" | "abs" | "sqrt" | "tanh":
                return all(inner)
            case "/":
                return inner[0]
            case "^":
                return inner[0] and part.operands[1].number > 0
            case "piecewise":
                return inner[0] and inner[2]
        return part is ZERO or part.name in absent

    return fold(rates, vanishes)


def _bound(part: Expression, *bounds: Expression) -> Expression:
    """The size of a formula's terms before any cancel. It is itself if it can't be negative."""
    operation = part.operation
    plain = [bound is operand for bound, operand in zip(bounds, part.operands, strict=True)]
    if (operation == "^" and plain[0]) or (operation == "max" and any(plain)):
        return part
    if operation in _NEVER_NEGATIVE or (operation in _KEEPING_SIGNS and all(plain)):
        return part
    match operation:
        case "negative":
            return bounds[0]
        case "+" | "-":
            return apply("+", *bounds)
        case "*":
            return apply("*", *bounds)
        case "/" if plain[1]:
            return apply("/", *bounds)
        case "piecewise":
            return apply("piecewise", bounds[0], part.operands[1], bounds[2])
    return apply("abs", part)
