"""Running any program inside a kernel that was compiled without knowing it.

A new model then costs no compilation, and leaves nothing in memory.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cyclic_dash.models.model import Array, Constants
from cyclic_dash.models.operations import OPERATIONS
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline, kernel

_CODES = {operation: code for code, operation in enumerate(OPERATIONS)}
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATIVE, MIN, MAX, PIECEWISE = range(9)
LESS, AT_MOST, GREATER, AT_LEAST, EQUAL, UNEQUAL, AND, OR, NOT = range(9, 18)
ABS, EXP, LOG, LOG10, SQRT, SIN, COS, TAN, ASIN, ACOS, ATAN = range(18, 29)
SINH, COSH, TANH, ASINH, ACOSH, ATANH, FLOOR, CEIL, FACTORIAL = range(29, 38)
# Whole powers up to this are taken by products.
LARGEST_PRODUCT = 16


class Machine(NamedTuple):
    """A program with its constants in place. A kernel writes the variables, and calls `run`."""

    # A row is an operation, its target and three operands.
    code: Array
    registers: Array
    outputs: Array


def load(program: Program, p: Constants) -> Machine:
    """The prologue has been run. Each thread needs registers of its own."""
    code = [
        (_CODES[operation], target, *(*operands, 0, 0)[:3])
        for operation, target, operands in program.body
    ]
    registers = np.zeros(program.registers)
    given = np.array([*p, *program.numbers])
    registers[program.variables :][: len(given)] = given
    with np.errstate(all="ignore"):
        for operation, target, operands in program.prologue:
            registers[target] = OPERATIONS[operation](*registers[list(operands)])
    # Unsigned, so that numba does not test each index for counting from the end.
    instructions = np.array(code, np.uint32).reshape(-1, 5)
    return Machine(instructions, registers, np.array(program.outputs, np.uint32))


@inline
def run(code: Array, registers: Array) -> None:
    for k in range(len(code)):
        operation, a, b = code[k, 0], registers[code[k, 2]], registers[code[k, 3]]
        if operation == MULTIPLY:
            value = a * b
        elif operation == ADD:
            value = a + b
        elif operation == SUBTRACT:
            value = a - b
        elif operation == DIVIDE:
            value = a / b
        else:
            value = operate(operation, a, b, registers[code[k, 4]])
        registers[code[k, 1]] = value


@kernel
def operate(operation: Any, a: float, b: float, c: float) -> float:
    """Any operation beyond + − × ÷. It is compiled once, and called."""
    if operation == POWER:
        if 0 <= b <= LARGEST_PRODUCT and b == int(b):
            product = 1.0
            for _ in range(int(b)):
                product *= a
            return product
        return float(a**b)
    if operation == NEGATIVE:
        return -a
    if operation == MIN:
        return float(np.minimum(a, b))
    if operation == MAX:
        return float(np.maximum(a, b))
    if operation == PIECEWISE:
        return a if b != 0 else c
    if operation <= NOT:
        return 1.0 if _holds(operation, a, b) else 0.0
    return _function(operation, a)


@inline
def _holds(operation: Any, a: float, b: float) -> bool:
    outcomes = (a < b, a <= b, a > b, a >= b, a == b, a != b)
    logic = ((a != 0) & (b != 0), (a != 0) | (b != 0), a == 0)
    return outcomes[operation - LESS] if operation < AND else logic[operation - AND]


@inline
def _function(operation: Any, a: float) -> float:
    if operation == ABS:
        return abs(a)
    if operation == EXP:
        return math.exp(a)
    if operation == LOG:
        return math.log(a)
    if operation == LOG10:
        return math.log10(a)
    if operation == SQRT:
        return math.sqrt(a)
    if operation == SIN:
        return math.sin(a)
    if operation == COS:
        return math.cos(a)
    if operation == TAN:
        return math.tan(a)
    if operation == ASIN:
        return math.asin(a)
    if operation == ACOS:
        return math.acos(a)
    if operation == ATAN:
        return math.atan(a)
    if operation == SINH:
        return math.sinh(a)
    if operation == COSH:
        return math.cosh(a)
    if operation == TANH:
        return math.tanh(a)
    if operation == ASINH:
        return math.asinh(a)
    if operation == ACOSH:
        return math.acosh(a)
    if operation == ATANH:
        return math.atanh(a)
    if operation == FLOOR:
        return float(np.floor(a))
    if operation == CEIL:
        return float(np.ceil(a))
    return math.gamma(np.floor(a) + 1)
