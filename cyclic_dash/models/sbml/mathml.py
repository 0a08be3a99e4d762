"""libsbml's trees of MathML as our formulas."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import libsbml

from cyclic_dash.models.expression import (
    ONE,
    ZERO,
    Expression,
    apply,
    fold,
    name,
    number,
    parts,
    substitute,
)
from cyclic_dash.models.model import CLOCK
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.sbml.contents import RATE_OF
from cyclic_dash.models.sbml.screening import Unusable, unsupported

# Functions that call each other can double a formula at each step.
MOST_PARTS = 50_000
_CALL = "call "
_SYMBOLS = "http://sbml.org/annotations/"

Meaning = Callable[..., Expression]


def _chain(operation: str, empty: Expression | None = None) -> Meaning:
    def chained(*terms: Expression) -> Expression:
        return empty if empty and not terms else reduce(partial(apply, operation), terms)

    return chained


def _comparison(operation: str) -> Meaning:
    return lambda *terms: _chain("&&", ONE)(*(apply(operation, a, b) for a, b in pairwise(terms)))


def _of_one(operation: str) -> Meaning:
    return lambda a: apply(operation, a)


def _quotient(a: Expression, b: Expression) -> Expression:
    ratio = apply("/", a, b)
    return apply("piecewise", apply("ceil", ratio), apply("<", ratio, 0), apply("floor", ratio))


def _piecewise(*terms: Expression) -> Expression:
    """Where no piece holds and there is no otherwise, it is undefined."""
    whole = terms[-1] if len(terms) % 2 else number(math.nan)
    for value, condition in reversed(list(zip(terms[::2], terms[1::2], strict=False))):
        whole = apply("piecewise", value, condition, whole)
    return whole


def _exclusive_or(*terms: Expression) -> Expression:
    return reduce(lambda a, b: apply("!=", a, apply("!=", b, 0)), terms, ZERO)


_BY_NAME: dict[str, Meaning] = {
    "PLUS": _chain("+", ZERO),
    "TIMES": _chain("*", ONE),
    "MINUS": lambda a, b=None: apply("-", a, b) if b else apply("negative", a),
    "DIVIDE": lambda a, b: apply("/", a, b),
    "POWER": lambda a, b: apply("^", a, b),
    "NAME_TIME": lambda: name(CLOCK),
    "NAME_AVOGADRO": lambda: number(6.02214179e23),
    "CONSTANT_E": lambda: apply("exp", 1),
    "CONSTANT_PI": lambda: number(math.pi),
    "CONSTANT_TRUE": lambda: ONE,
    "CONSTANT_FALSE": lambda: ZERO,
    "LOGICAL_AND": _chain("&&", ONE),
    "LOGICAL_OR": _chain("||", ZERO),
    "LOGICAL_XOR": _exclusive_or,
    "LOGICAL_NOT": _of_one("!"),
    "LOGICAL_IMPLIES": lambda a, b: apply("||", apply("!", a), b),
    "RELATIONAL_EQ": _comparison("=="),
    "RELATIONAL_NEQ": _comparison("!="),
    "RELATIONAL_LT": _comparison("<"),
    "RELATIONAL_LEQ": _comparison("<="),
    "RELATIONAL_GT": _comparison(">"),
    "RELATIONAL_GEQ": _comparison(">="),
    "FUNCTION_POWER": lambda a, b: apply("^", a, b),
    "FUNCTION_ROOT": lambda n, a: apply("sqrt", a) if n is number(2) else apply("^", a, 1 / n),
    "FUNCTION_LN": _of_one("log"),
    "FUNCTION_LOG": lambda base, a: (
        apply("log10", a) if base is number(10) else apply("log", a) / apply("log", base)
    ),
    "FUNCTION_CEILING": _of_one("ceil"),
    "FUNCTION_MIN": _chain("min"),
    "FUNCTION_MAX": _chain("max"),
    "FUNCTION_QUOTIENT": _quotient,
    "FUNCTION_REM": lambda a, b: a - b * _quotient(a, b),
    "FUNCTION_PIECEWISE": _piecewise,
    "FUNCTION_RATE_OF": _of_one(RATE_OF),
    **{f"FUNCTION_{each.upper()}": _of_one(each) for each in ("abs", "exp", "floor", "factorial")},
}


def _trigonometry(function: str, reciprocal: str) -> dict[str, Meaning]:
    return {
        f"FUNCTION_{function.upper()}": _of_one(function),
        f"FUNCTION_ARC{function.upper()}": _of_one(f"a{function}"),
        f"FUNCTION_{reciprocal.upper()}": lambda a: 1 / apply(function, a),
        f"FUNCTION_ARC{reciprocal.upper()}": lambda a: apply(f"a{function}", 1 / a),
    }


for _function, _reciprocal in (("sin", "csc"), ("cos", "sec"), ("tan", "cot")):
    _BY_NAME |= _trigonometry(_function, _reciprocal)
    _BY_NAME |= _trigonometry(f"{_function}h", f"{_reciprocal}h")
_MEANINGS = {getattr(libsbml, f"AST_{each}"): meaning for each, meaning in _BY_NAME.items()}


class MathReader:
    """Reads the formulas of one model, and writes its functions out where they are called."""

    def __init__(self, definitions: Any) -> None:
        self._spent = 0
        self._definitions = {each.getId(): each for each in definitions}
        self._functions: dict[str, tuple[list[str], Expression]] = {}

    def read(self, tree: Any, renamed: Mapping[str, Expression] = {}) -> Expression:
        formula = self._as_written(tree)
        self._define(_called_by(formula))
        return substitute([self._written_out(formula)], renamed)[0]

    def _spend(self, count: int) -> None:
        self._spent += count
        if self._spent > MOST_PARTS:
            raise Unusable(f"written out, the SBML's formulas have over {MOST_PARTS:,} terms")

    def _as_written(self, tree: Any) -> Expression:
        nodes = [tree]
        for node in nodes:
            nodes += map(node.getChild, reversed(range(node.getNumChildren())))
            self._spend(1)
        # Taken backwards, each node's children are the oldest formulas that are not yet used.
        formulas: list[Expression] = []
        used = 0
        for node in reversed(nodes):
            operands = formulas[used : (used := used + node.getNumChildren())]
            formulas.append(_meaning(node, operands))
        return formulas[-1]

    def _define(self, wanted: set[str]) -> None:
        """Only functions that are called are read, each after those that it calls."""
        new: dict[str, tuple[list[str], Expression]] = {}
        while wanted := wanted - self._functions.keys() - new.keys():
            each = min(wanted)
            new[each] = self._definition(each)
            wanted |= _called_by(new[each][1])
        calls = {each: _called_by(body) & new.keys() for each, (_, body) in new.items()}
        try:
            for each in TopologicalSorter(calls).static_order():
                self._functions[each] = new[each][0], self._written_out(new[each][1])
        except CycleError as error:
            raise unsupported("a recursive function", error.args[1][0]) from None

    def _definition(self, function: str) -> tuple[list[str], Expression]:
        definition = self._definitions.get(function)
        if definition is None or definition.getBody() is None:
            raise Unusable(f"the SBML calls the function {quoted(function)} and doesn't define it")
        # Some tools write a stand-in as the body, and the function's meaning in an annotation.
        annotation = definition.getAnnotationString()
        if f"{_SYMBOLS}distribution" in annotation:
            raise unsupported("a random distribution", function)
        if f"{_SYMBOLS}symbols" in annotation and "Derivative" in annotation:
            return ["x"], apply(RATE_OF, name("x"))
        arguments = map(definition.getArgument, range(definition.getNumArguments()))
        return [each.getName() for each in arguments], self._as_written(definition.getBody())

    def _written_out(self, formula: Expression) -> Expression:
        def without_calls(part: Expression, *operands: Expression) -> Expression:
            if not part.operation.startswith(_CALL):
                return part if operands == part.operands else apply(part.operation, *operands)
            arguments, body = self._functions[function := part.operation.removeprefix(_CALL)]
            if len(arguments) != len(operands):
                raise _miscounted(function, len(operands))
            self._spend(sum(1 for _ in parts([body])))
            return substitute([body], dict(zip(arguments, operands, strict=True)))[0]

        return fold([formula], without_calls)[0]


def _called_by(formula: Expression) -> set[str]:
    operations = {part.operation for part in parts([formula])}
    return {each.removeprefix(_CALL) for each in operations if each.startswith(_CALL)}


def _meaning(node: Any, operands: list[Expression]) -> Expression:
    kind, word = node.getType(), node.getName() or node.getOperatorName() or ""
    if kind == libsbml.AST_NAME:
        return name(word or "?")
    if kind == libsbml.AST_REAL_E and math.isfinite(mantissa := node.getMantissa()):
        # Rounded once, where mantissa·10^exponent would be rounded twice.
        digits, _, exponent = repr(mantissa).partition("e")
        return number(float(f"{digits}e{int(exponent or 0) + node.getExponent()}"))
    if kind == libsbml.AST_RATIONAL:
        return apply("/", node.getNumerator(), node.getDenominator())
    if node.isNumber():
        return number(node.getValue())
    if kind == libsbml.AST_FUNCTION:
        return apply(_CALL + word, *operands)
    if kind == libsbml.AST_FUNCTION_DELAY:
        raise unsupported("a delay")
    if kind not in _MEANINGS:
        raise unsupported("an unknown MathML operation", word)
    try:
        return _MEANINGS[kind](*operands)
    except TypeError:
        raise _miscounted(word, len(operands)) from None


def _miscounted(function: str, count: int) -> Unusable:
    return Unusable(f"the SBML gives {quoted(function)} the wrong number of arguments, {count}")
