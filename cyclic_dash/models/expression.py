"""Formulas as data: a number, a name, or an operation on other formulas.

Equal formulas are one object. So they compare at once, and what several share is worked out once.
A long sum is a deep tree, so nothing here recurses.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import TypeVar
from weakref import WeakValueDictionary

Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False, repr=False, slots=True, weakref_slot=True)
class Expression:
    """Made by `number`, `name` and `apply`, or by arithmetic, which leaves out x + 0 and 1·x."""

    # "number", "name", or a key of OPERATIONS.
    operation: str
    operands: tuple["Expression", ...] = ()
    number: float = 0.0
    name: str = ""

    def __add__(self, other: "Operand") -> "Expression":
        other = formula(other)
        if other.operation == "negative":
            return self - other.operands[0]
        return self if other is ZERO else other if self is ZERO else apply("+", self, other)

    def __sub__(self, other: "Operand") -> "Expression":
        other = formula(other)
        return self if other is ZERO else -other if self is ZERO else apply("-", self, other)

    def __mul__(self, other: "Operand") -> "Expression":
        other = formula(other)
        if ZERO in (self, other):
            return ZERO
        if self.operation == "negative":
            return -(self.operands[0] * other)
        return self if other is ONE else other if self is ONE else apply("*", self, other)

    def __truediv__(self, other: "Operand") -> "Expression":
        return self if self is ZERO or formula(other) is ONE else apply("/", self, other)

    def __pow__(self, other: "Operand") -> "Expression":
        other = formula(other)
        return self if other is ONE else ONE if other is ZERO else apply("^", self, other)

    def __neg__(self) -> "Expression":
        if self.operation == "negative":
            return self.operands[0]
        return self if self is ZERO else apply("negative", self)

    def __radd__(self, other: float) -> "Expression":
        return number(other) + self

    def __rsub__(self, other: float) -> "Expression":
        return number(other) - self

    def __rmul__(self, other: float) -> "Expression":
        return number(other) * self

    def __rtruediv__(self, other: float) -> "Expression":
        return number(other) / self


Operand = Expression | float

_living: WeakValueDictionary[object, Expression] = WeakValueDictionary()
_one_at_a_time = threading.RLock()


def _shared(new: Expression) -> Expression:
    with _one_at_a_time:
        return _living.setdefault((new.operation, new.operands, new.number.hex(), new.name), new)


def number(value: float) -> Expression:
    """A negative number is the negative of a positive one, as it is when written."""
    size = _shared(Expression("number", number=abs(float(value))))
    return apply("negative", size) if value < 0 else size


def name(text: str) -> Expression:
    return _shared(Expression("name", name=text))


def formula(operand: Operand) -> Expression:
    return operand if isinstance(operand, Expression) else number(operand)


def apply(operation: str, *operands: Operand) -> Expression:
    """The operation exactly as given."""
    return _shared(Expression(operation, tuple(map(formula, operands))))


ZERO, ONE = number(0), number(1)


def total(terms: Iterable[Expression]) -> Expression:
    return reduce(Expression.__add__, terms, ZERO)


def parts(formulas: Iterable[Expression]) -> Iterator[Expression]:
    """Every distinct part of the formulas, each after its operands."""
    seen: set[Expression] = set()
    stack = [(each, False) for each in reversed(list(formulas))]
    while stack:
        part, ready = stack.pop()
        if ready:
            yield part
        elif part not in seen:
            seen.add(part)
            stack += [(part, True), *((each, False) for each in reversed(part.operands))]


def fold(formulas: Iterable[Expression], visit: Callable[..., Outcome]) -> list[Outcome]:
    """`visit(part, *outcomes of its operands)` for each formula, calling it once for each part."""
    formulas = list(formulas)
    outcomes: dict[Expression, Outcome] = {}
    for part in parts(formulas):
        outcomes[part] = visit(part, *(outcomes[each] for each in part.operands))
    return [outcomes[each] for each in formulas]


def names_in(*formulas: Expression) -> list[str]:
    """In their order of appearance."""
    return [part.name for part in parts(formulas) if part.name]


def substitute(
    formulas: Iterable[Expression], meanings: Mapping[str, Expression]
) -> list[Expression]:
    """The formulas with these names replaced. The replacements are not searched in turn."""

    def rebuilt(part: Expression, *operands: Expression) -> Expression:
        if operands == part.operands:
            return meanings.get(part.name, part)
        return apply(part.operation, *operands)

    return fold(formulas, rebuilt)
