"""Exact simulation: the direct method of Gillespie (1977), without a branch.

Each event uses one draw of its replica's stream, which both picks the jump and sets the wait.
"""

from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem

from cyclic_dash.models.expression import ZERO, Expression
from cyclic_dash.models.model import Array, Components, Constants, Model
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline, lean_kernel
from cyclic_dash.solvers.kernels.inlining import inlined
from cyclic_dash.solvers.kernels.random import STRIDE, draw, exponential, uniform
from cyclic_dash.solvers.kernels.rows import copy_row, count_passed, run_rows
from cyclic_dash.solvers.stochastic.lanes import LANES, STEPS_PER_CALL, column
from cyclic_dash.solvers.stochastic.network import Network, interpreted
from cyclic_dash.solvers.stochastic.process import Process, Step, Stepper, inlined_stepper
from cyclic_dash.solvers.stochastic.regions import Regions

# A choice among jumps is slow in vectors, and a shift is fast. So a species' changes are the
# hexadecimal digits of one word, and each is the first digit of a float: 0 or ±1/_WHOLE.
_WHOLE = 2.0**255
_DIGITS = {0: "0", 1: "3", -1: "b"}
_FIRST_DIGIT = np.uint64(0xF << 60)


def exact(process: Process, regions: Regions) -> Stepper:
    """The stepper that takes one event in every lane at each step."""
    process.require("Exact simulation")
    if process.model.inlined:
        return inlined_stepper(_inlined_step, process, regions, STEPS_PER_CALL)
    return interpreted(_interpreted_step, process, regions, running_sums_of(process))


def running_sums_of(process: Process) -> list[Expression]:
    return list(accumulate(process.firing.rates or [ZERO]))


@inline
def draw_events(batch: Any) -> None:
    """Each lane's next `pick`, which is uniform, and `wait`, which is exponential."""
    # Short loops, because one long chain of dependent operations stalls the core.
    for lane in range(LANES):
        bits = draw(batch.stream[lane])
        batch.pick[lane], batch.half[lane] = uniform(bits), np.uint32(bits)
    for lane in range(LANES):
        batch.wait[lane] = exponential(batch.half[lane])


@inline
def _note_event(batch: Any, lane: int, delay: float, moves: bool) -> None:
    # Sums, because a choice would compile to a masked store, which is slow without AVX-512.
    batch.clock[lane] += delay if moves else 0.0
    batch.stream[lane] += STRIDE if moves else np.uint64(0)
    batch.steps[lane] += 1.0 if moves else 0.0


@lean_kernel
def _interpreted_step(batch: Any, network: Network, steps: int) -> None:
    rows, sums, changed, changes = network.rows, network.outputs, network.changed, network.changes
    total, label, clamps = sums[-1], network.label, network.clamps
    for s in range(network.species):
        copy_row(rows, s, batch.counts, s)
    for _ in range(steps):
        draw_events(batch)
        run_rows(network.code, rows)
        copy_row(batch.sums, 0, rows, total)
        copy_row(batch.sums, 1, rows, label)
        copy_row(batch.sums, 2, rows, clamps)
        for lane in range(LANES):
            rate = batch.sums[0, lane]
            # The last term is NaN if the rate is infinite.
            delay = batch.wait[lane] / (rate * network.size) + 0.0 * rate
            due = batch.clock[lane] + delay
            batch.due[lane], batch.label[lane] = due, batch.sums[1, lane]
            moves = (due < batch.deadline[lane]) & (batch.label[lane] == batch.home[lane])
            # A halted lane aims past every sum, at the jump that changes nothing.
            batch.pick[lane] = max(batch.pick[lane] * rate, 0.0 if moves else np.inf)
            batch.clamps[lane] += 1.0 if moves & (batch.sums[2, lane] > 0) else 0.0
            _note_event(batch, lane, delay, moves)
        count_passed(batch.chosen, batch.pick, rows, sums)
        for entry in range(len(changed)):
            for lane in range(LANES):
                jump = batch.chosen[lane]
                rows[changed[entry, jump], lane] += changes[entry, jump]
    for s in range(network.species):
        copy_row(batch.counts, s, rows, s)


def _table_of(changes: Array) -> np.uint64:
    return np.uint64(int("".join(_DIGITS[each] for each in changes).ljust(16, "0"), 16))


@cache
def direct_method(model: Model) -> tuple[Callable[..., Any], ...]:
    """The three stages of an event, for use inside kernels.

    Their loops have constant bounds, so they unroll, and the tuples live in registers.
    """
    rates, jumps, clamped = inlined(model.rates), model.stoichiometry, model.clamped
    reactions, species = jumps.shape
    tables = tuple(map(_table_of, jumps.T))

    @inline
    def running_sums(counts: Components, p: Constants, per_capita: float) -> Components:
        """The rates' running sums, and whether a rate was clamped."""
        x = counts
        for s in range(species):
            x = tuple_setitem(x, s, counts[s] * per_capita)
        sums = rates(x, p)
        total, negative = 0.0, False
        for k in range(reactions):
            rate = sums[k]
            if clamped:
                negative |= rate < 0
                rate = max(rate, 0.0)
            total = total + rate if k else rate
            sums = tuple_setitem(sums, k, total)
        return sums, negative

    @inline
    def choose(sums: Components, pick: float) -> Any:
        """The first jump whose running sum exceeds the target. None of rate zero can."""
        target, passed = pick * sums[-1], np.uint64(0)
        for k in range(reactions - 1):
            passed += np.uint64(target >= sums[k])
        return passed

    @inline
    def after(counts: Components, chosen: Any, moves: bool) -> Components:
        for s in range(species):
            bits = (tables[s] << (chosen << np.uint64(2))) & _FIRST_DIGIT
            change = np.uint64(bits).view(np.float64) * (_WHOLE if moves else 0.0)
            counts = tuple_setitem(counts, s, counts[s] + change)
        return counts

    return running_sums, choose, after


@cache
def _inlined_step(model: Model, labelling: Program) -> Step:
    label = inlined(labelling)
    running_sums, choose, after = direct_method(model)
    species, clamped = len(model.species), model.clamped
    no_counts, no_sums = (0.0,) * species, (0.0,) * len(model.jumps)

    @inline
    def weigh(batch: Any, lane: int, p: Constants, size: float) -> None:
        sums, negative = running_sums(column(batch.counts, lane, no_counts), p, 1 / size)
        for k in range(len(no_sums)):
            batch.sums[k, lane] = sums[k]
        if clamped:
            batch.negative[lane] = 1.0 if negative else 0.0

    @inline
    def consider(batch: Any, lane: int, size: float) -> None:
        sums = column(batch.sums, lane, no_sums)
        batch.chosen[lane] = choose(sums, batch.pick[lane])
        batch.delay[lane] = batch.wait[lane] / (sums[-1] * size)

    @inline
    def commit(batch: Any, lane: int, limits: Constants) -> None:
        counts, delay = column(batch.counts, lane, no_counts), batch.delay[lane]
        batch.due[lane] = due = batch.clock[lane] + delay
        moves = (due < batch.deadline[lane]) & (label(counts, limits)[0] == batch.home[lane])
        counts = after(counts, batch.chosen[lane], moves)
        for s in range(species):
            batch.counts[s, lane] = counts[s]
        _note_event(batch, lane, delay, moves)
        if clamped:
            batch.clamps[lane] += batch.negative[lane] if moves else 0.0

    @inline
    def step(batch: Any, rules: Any, steps: int) -> None:
        p, size, limits = rules.p, rules.size, rules.limits
        for _ in range(steps):
            draw_events(batch)
            for lane in range(LANES):
                weigh(batch, lane, p, size)
            for lane in range(LANES):
                consider(batch, lane, size)
            for lane in range(LANES):
                commit(batch, lane, limits)
        for lane in range(LANES):
            batch.label[lane] = label(column(batch.counts, lane, no_counts), limits)[0]

    return step
