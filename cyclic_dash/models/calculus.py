"""Exact derivatives of formulas, as formulas."""

import math
from collections.abc import Callable, Collection, Iterable

from cyclic_dash.models.expression import ONE, ZERO, Expression, apply, fold, number
from cyclic_dash.models.operations import CONDITIONS

# Derivatives by the variables that a formula depends on. The rest are zero.
Gradient = dict[str, Expression]

# f′(a), given a and f(a).
_SLOPES: dict[str, Callable[[Expression, Expression], Expression]] = {
    "negative": lambda a, f: -ONE,
    "exp": lambda a, f: f,
    "log": lambda a, f: 1 / a,
    "log10": lambda a, f: 1 / (math.log(10) * a),
    "sqrt": lambda a, f: 0.5 / f,
    "sin": lambda a, f: apply("cos", a),
    "cos": lambda a, f: -apply("sin", a),
    "tan": lambda a, f: 1 + f * f,
    "asin": lambda a, f: 1 / apply("sqrt", 1 - a * a),
    "acos": lambda a, f: -1 / apply("sqrt", 1 - a * a),
    "atan": lambda a, f: 1 / (1 + a * a),
    "sinh": lambda a, f: apply("cosh", a),
    "cosh": lambda a, f: apply("sinh", a),
    "tanh": lambda a, f: 1 - f * f,
    "asinh": lambda a, f: 1 / apply("sqrt", a * a + 1),
    "acosh": lambda a, f: 1 / apply("sqrt", a * a - 1),
    "atanh": lambda a, f: 1 / (1 - a * a),
    # At the kink, the slope on the side where densities lie.
    "abs": lambda a, f: apply("piecewise", -1, apply("<", a, 0), 1),
}
_STEPS = {"floor", "ceil", "factorial", *CONDITIONS}


def gradients(formulas: Iterable[Expression], variables: Collection[str]) -> list[Gradient]:
    """Forward differentiation. Each part is visited once, however many formulas share it."""

    def chain_rule(part: Expression, *inner: Gradient) -> Gradient:
        if part.name in variables:
            return {part.name: ONE}
        if part.operation in _STEPS:
            return {}
        moving = dict.fromkeys(variable for gradient in inner for variable in gradient)
        slopes = (_derivative(part, *(each.get(by, ZERO) for each in inner)) for by in moving)
        return {by: slope for by, slope in zip(moving, slopes, strict=True) if slope is not ZERO}

    return fold(formulas, chain_rule)


def _derivative(f: Expression, da: Expression, *others: Expression) -> Expression:
    a, b, db = f.operands[0], f.operands[-1], others[-1] if others else ZERO
    match f.operation:
        case "+":
            return da + db
        case "-":
            return da - db
        case "*":
            return da * b + a * db
        case "/":
            return (da - f * db) / b
        case "^":
            lowered = number(b.number - 1) if b.operation == "number" else b - 1
            # 0^b stays zero as b changes.
            logarithm = apply("log", apply("piecewise", 1, apply("==", a, 0), a))
            return b * a**lowered * da + f * logarithm * db
        case "min":
            return _either(da, apply("<=", a, b), db)
        case "max":
            return _either(da, apply(">=", a, b), db)
        case "piecewise":
            return _either(da, f.operands[1], db)
    return _SLOPES[f.operation](a, f) * da


def _either(one: Expression, condition: Expression, other: Expression) -> Expression:
    return one if one is other else apply("piecewise", one, condition, other)


def gross(formulas: Iterable[Expression]) -> list[Expression]:
    """Each formula with nothing cancelling, which is what its rounding error is relative to."""

    def size(part: Expression, *inner: Expression) -> Expression:
        match part.operation:
            case "+" | "-":
                return inner[0] + inner[1]
            case "*":
                return inner[0] * inner[1]
            case "/":
                return inner[0] / apply("abs", part.operands[1])
            case "negative":
                return inner[0]
            case "number":
                return part
        return apply("abs", part)

    return fold(formulas, size)
