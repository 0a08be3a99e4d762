"""Formulas as a straight list of instructions on numbered registers.

NumPy runs a program here. Kernels interpret the same program, or have it inlined.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cyclic_dash.models.expression import Expression, apply, fold, name, parts
from cyclic_dash.models.operations import OPERATIONS


class Instruction(NamedTuple):
    operation: str
    # Never one of its own operands.
    target: int
    operands: tuple[int, ...]


@dataclass(frozen=True)
class Program:
    """The first registers hold the variables, then the constants, then `numbers`."""

    variables: int
    constants: int
    numbers: tuple[float, ...]
    # These depend on no variable, so a kernel runs them once.
    prologue: tuple[Instruction, ...]
    body: tuple[Instruction, ...]
    outputs: tuple[int, ...]
    registers: int

    def __call__(self, variables: Iterable[Any], constants: Iterable[Any] = ()) -> list[Any]:
        """For numbers or arrays, real or complex. What is undefined comes out as NaN or ∞."""
        registers = [*variables, *constants, *self.numbers]
        assert len(registers) == self.variables + self.constants + len(self.numbers)
        registers += [None] * (self.registers - len(registers))
        with np.errstate(all="ignore"):
            for operation, target, operands in self.prologue + self.body:
                registers[target] = OPERATIONS[operation](*[registers[k] for k in operands])
        return [registers[k] for k in self.outputs]


def assemble(
    formulas: Iterable[Expression], variables: Sequence[str], constants: Sequence[str] = ()
) -> Program:
    """A register is used again once nothing needs its value, so that all stay in the cache."""
    outputs = fold(formulas, _without_small_powers)
    steps = [part for part in parts(outputs) if part.operands]
    numbers = [part for part in parts(outputs) if part.operation == "number"]
    given = [*map(name, variables), *map(name, constants), *numbers]
    register = {part: k for k, part in enumerate(given)}
    varying = set(given[: len(variables)])
    uses = Counter([*outputs, *(operand for step in steps for operand in step.operands)])
    prologue: list[Instruction] = []
    body: list[Instruction] = []
    spare: list[int] = []
    count = len(given)
    for step in steps:
        if varies := not varying.isdisjoint(step.operands):
            varying.add(step)
        register[step] = spare.pop() if varies and spare else count
        count = max(count, register[step] + 1)
        operands = tuple(register[each] for each in step.operands)
        (body if varies else prologue).append(Instruction(step.operation, register[step], operands))
        for operand in step.operands:
            uses[operand] -= 1
            if not uses[operand] and operand.operands and operand in varying:
                spare.append(register[operand])
    return Program(
        len(variables),
        len(constants),
        tuple(part.number for part in numbers),
        tuple(prologue),
        tuple(body),
        tuple(register[each] for each in outputs),
        count,
    )


def _without_small_powers(part: Expression, *operands: Expression) -> Expression:
    """A few products cost a fraction of a call to pow."""
    if part.operation == "^" and operands[1].number in (2, 3, 4):
        square = apply("*", operands[0], operands[0])
        factors = {2: None, 3: operands[0], 4: square}[int(operands[1].number)]
        return apply("*", square, factors) if factors else square
    return part if operands == part.operands else apply(part.operation, *operands)
