"""The interpreter for many replicas at once: a register is a row, with one entry for each lane.

An instruction is then a few vector operations, and decoding it costs next to nothing. They are
spelt out for LLVM, which can't see that rows don't overlap and would test for that every time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from cyclic_dash.models.model import Array
from cyclic_dash.models.operations import OPERATIONS
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline
from cyclic_dash.solvers.kernels.inlining import NATIVE, emit
from cyclic_dash.solvers.kernels.interpreter import operate

LANES = 64
# Lanes to a vector. LLVM splits it where the processor's are narrower.
WIDTH = 8
_DOUBLES, _INTEGERS = (ir.VectorType(each, WIDTH) for each in (ir.DoubleType(), ir.IntType(64)))


def aligned_zeros(count: int, dtype: np.dtype[Any]) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    offset = -raw.ctypes.data % 64
    return raw[offset : offset + count * dtype.itemsize].view(dtype)


def rows_of(registers: Array) -> Array:
    """The registers' values in every lane, with shape (..., LANES)."""
    rows = aligned_zeros(registers.size * LANES, np.dtype(float)).reshape(*registers.shape, LANES)
    rows[:] = registers[..., None]
    return rows


def cost_of(program: Program, call: int = 150) -> int:
    """In additions. `call` is the cost of an operation that is not NATIVE."""
    return sum(
        4 if each.operation == "/" else 1 if each.operation in NATIVE else call
        for each in program.body
    )


@inline
def run_rows(code: Array, rows: Array) -> None:
    """`code` is a Machine's."""
    for k in range(len(code)):
        operation, target, a, b, c = code[k, 0], code[k, 1], code[k, 2], code[k, 3], code[k, 4]
        if not _run_native(rows, operation, target, a, b, c):
            for lane in range(LANES):
                rows[target, lane] = operate(operation, rows[a, lane], rows[b, lane], rows[c, lane])


def _vectors(generate: Callable[..., Any]) -> Callable[..., Any]:
    """Gives `generate` the builder, `row(array, index)` for a row's vectors, and the arguments."""

    def with_rows(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def row(array: Any, index: Any, kind: Any = _DOUBLES) -> list[Any]:
            first = builder.mul(index, index.type(LANES // WIDTH))
            start = builder.gep(builder.bitcast(array.data, kind.as_pointer()), [first])
            return [builder.gep(start, [index.type(k)]) for k in range(LANES // WIDTH)]

        given = [
            context.make_array(kind)(context, builder, value)
            if isinstance(kind, types.Array)
            else context.cast(builder, value, kind, types.int64)
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        return generate(builder, row, *given) or context.get_dummy_value()

    return with_rows


@intrinsic
def _run_native(
    context: Any, rows: Any, operation: Any, target: Any, a: Any, b: Any, c: Any
) -> Any:
    """Returns whether the operation was NATIVE, and so done."""

    def generate(builder: Any, row: Any, rows: Any, operation: Any, *registers: Any) -> Any:
        start, end = builder.block, builder.append_basic_block()
        switch = builder.switch(operation, end)
        with builder.goto_block(end):
            done = builder.phi(cgutils.bool_t)
        done.add_incoming(cgutils.false_bit, start)
        for each in NATIVE:
            builder.position_at_end(builder.append_basic_block())
            switch.add_case(list(OPERATIONS).index(each), builder.block)
            for out, *operands in zip(*(row(rows, k) for k in registers), strict=True):
                loaded = (builder.load(operand, align=8) for operand in operands)
                builder.store(emit(builder, each, *loaded), out, align=8)
            done.add_incoming(cgutils.true_bit, builder.block)
            builder.branch(end)
        builder.position_at_end(end)
        return done

    return types.boolean(rows, operation, target, a, b, c), _vectors(generate)


@intrinsic
def copy_row(context: Any, to: Any, row_to: Any, source: Any, row_from: Any) -> Any:
    """to[row_to] = source[row_from]."""

    def generate(builder: Any, row: Any, to: Any, row_to: Any, source: Any, row_from: Any) -> None:
        for out, each in zip(row(to, row_to), row(source, row_from), strict=True):
            builder.store(builder.load(each, align=8), out, align=8)

    return types.none(to, row_to, source, row_from), _vectors(generate)


@intrinsic
def count_passed(context: Any, passed: Any, targets: Any, rows: Any, which: Any) -> Any:
    """In each lane, how many of rows[which] the target is not below. `which` is of uint32."""

    def generate(builder: Any, row: Any, passed: Any, targets: Any, rows: Any, which: Any) -> None:
        zero = cgutils.intp_t(0)
        outs, aims = row(passed, zero, _INTEGERS), row(targets, zero)
        # A few vectors at a time, so that their targets and tallies stay in registers.
        for first in range(0, LANES // WIDTH, 2):
            part = slice(first, first + 2)
            aimed = [builder.load(each, align=8) for each in aims[part]]
            tallies = [cgutils.alloca_once_value(builder, _INTEGERS(0)) for _ in aimed]
            with cgutils.for_range(builder, which.nitems) as loop:
                index = builder.zext(builder.load(builder.gep(which.data, [loop.index])), zero.type)
                for tally, aim, each in zip(tallies, aimed, row(rows, index)[part], strict=True):
                    past = builder.fcmp_unordered(">=", aim, builder.load(each, align=8))
                    builder.store(
                        builder.add(builder.load(tally), builder.zext(past, _INTEGERS)), tally
                    )
            for tally, out in zip(tallies, outs[part], strict=True):
                builder.store(builder.load(tally), out, align=8)

    return types.none(passed, targets, rows, which), _vectors(generate)
