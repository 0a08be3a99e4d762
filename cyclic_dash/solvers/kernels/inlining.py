"""A program of NATIVE operations as part of a kernel, for the papers' few models."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.extending import intrinsic

from cyclic_dash.models.model import Components, Constants
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline

_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv", "negative": "fneg"}
_ORDER = ("<", "<=", ">", ">=", "==")
# The operations that a processor does on whole vectors.
NATIVE = (*_ARITHMETIC, *_ORDER, "!=", "&&", "||", "!", "piecewise", "abs", "min", "max")


def emit(builder: Any, operation: str, a: Any, b: Any = None, c: Any = None) -> Any:
    """LLVM's instructions for a NATIVE operation, on doubles or on vectors of them."""
    if operation in _ARITHMETIC:
        operands = (a,) if operation == "negative" else (a, b)
        return getattr(builder, _ARITHMETIC[operation])(*operands, flags=("contract",))
    zero, one = a.type(0.0), a.type(1.0)

    def holds(condition: Any) -> Any:
        return builder.fcmp_unordered("!=", condition, zero)

    match operation:
        case "piecewise":
            return builder.select(holds(b), a, c)
        case "abs":
            return builder.select(builder.fcmp_ordered("<", a, zero), builder.fneg(a), a)
        case "min" | "max":
            # As in NumPy, a NaN on either side comes through.
            wins = builder.fcmp_ordered("<" if operation == "min" else ">", a, b)
            return builder.select(builder.or_(wins, builder.fcmp_unordered("!=", a, a)), a, b)
        case "&&" | "||":
            truth = (builder.and_ if operation == "&&" else builder.or_)(holds(a), holds(b))
        case "!":
            truth = builder.fcmp_ordered("==", a, zero)
        case "!=":
            truth = builder.fcmp_unordered("!=", a, b)
        case _:
            truth = builder.fcmp_ordered(operation, a, b)
    return builder.select(truth, one, zero)


@cache
def inlined(program: Program) -> Callable[[Components, Constants], Components]:
    """One of a model's programs, from tuples x and p to a tuple. The clock stands at zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def entries(k: int) -> list[Any]:
            kinds = enumerate(signature.args[k])
            values = ((builder.extract_value(arguments[k], i), kind) for i, kind in kinds)
            return [context.cast(builder, *each, types.float64) for each in values]

        clock, *numbers = (context.get_constant(types.float64, x) for x in (0, *program.numbers))
        registers = dict(enumerate([*entries(0), clock, *entries(1), *numbers]))
        for operation, target, operands in program.prologue + program.body:
            registers[target] = emit(builder, operation, *(registers[k] for k in operands))
        outputs = [registers[k] for k in program.outputs]
        return context.make_tuple(builder, signature.return_type, outputs)

    @intrinsic
    def instructions(typing_context: Any, x: Any, p: Any) -> Any:
        return types.UniTuple(types.float64, len(program.outputs))(x, p), generate

    @inline
    def evaluate(x: Components, p: Constants) -> Components:
        return instructions(x, p)

    return evaluate
