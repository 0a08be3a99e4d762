"""What a formula can do, and what each operation means for NumPy arrays.

A condition is 1 where it holds and 0 elsewhere. An operation with a kink or a step looks at the
real part, so each is analytic on either side and can be expanded round a complex circle.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np


def _condition(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: 1.0 * test(np.real(a), np.real(b))


def _factorial(a: Any) -> Any:
    from scipy.special import gamma

    return gamma(np.floor(np.real(a)) + 1)


# Those that are written as calls, such as exp(x). Each takes one argument.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": lambda a: np.where(np.real(a) < 0, -a, a),
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "floor": lambda a: np.floor(np.real(a)),
    "ceil": lambda a: np.ceil(np.real(a)),
    "factorial": _factorial,
}
CONDITIONS: dict[str, Callable[..., Any]] = {
    "<": _condition(np.less),
    "<=": _condition(np.less_equal),
    ">": _condition(np.greater),
    ">=": _condition(np.greater_equal),
    "==": _condition(np.equal),
    "!=": _condition(np.not_equal),
    "&&": _condition(np.logical_and),
    "||": _condition(np.logical_or),
    "!": lambda a: 1.0 * (np.real(a) == 0),
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "^": np.power,
    "negative": operator.neg,
    "min": np.minimum,
    "max": np.maximum,
    "piecewise": lambda a, condition, b: np.where(np.real(condition) != 0, a, b),
    **CONDITIONS,
    **FUNCTIONS,
}
