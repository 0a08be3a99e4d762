"""A program of plain arithmetic as part of a kernel, for the papers' few models."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.extending import intrinsic

from cyclic_dash.models.model import Components, Constants
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline

_LLVM = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv", "negative": "fneg"}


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
            emit = getattr(builder, _LLVM[operation])
            registers[target] = emit(*(registers[k] for k in operands), flags=("contract",))
        outputs = [registers[k] for k in program.outputs]
        return context.make_tuple(builder, signature.return_type, outputs)

    @intrinsic
    def instructions(typing_context: Any, x: Any, p: Any) -> Any:
        return types.UniTuple(types.float64, len(program.outputs))(x, p), generate

    @inline
    def evaluate(x: Components, p: Constants) -> Components:
        return instructions(x, p)

    return evaluate
