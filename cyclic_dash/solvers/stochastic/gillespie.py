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
from cyclic_dash.models.model import Components, Constants, Model
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.inlining import inlined
from cyclic_dash.solvers.kernels.random import (
    STRIDE,
    draw,
    finish_logarithm,
    reduce_for_logarithm,
    two_uniforms,
)
from cyclic_dash.solvers.kernels.rows import copy_row, count_passed, run_rows
from cyclic_dash.solvers.stochastic.lanes import LANES, STEPS_PER_CALL, column
from cyclic_dash.solvers.stochastic.network import Network, interpreted
from cyclic_dash.solvers.stochastic.process import Process, Step, Stepper, inlined_stepper
from cyclic_dash.solvers.stochastic.regions import Regions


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
        batch.pick[lane], batch.wait[lane] = two_uniforms(draw(batch.stream[lane]))
    for lane in range(LANES):
        batch.exponent[lane], batch.wait[lane] = reduce_for_logarithm(batch.wait[lane])
    for lane in range(LANES):
        batch.wait[lane] = -finish_logarithm(batch.exponent[lane], batch.wait[lane])


@inline
def _note_event(batch: Any, lane: int, moves: bool) -> None:
    # A plain choice would compile to a masked store, which is slow without AVX-512.
    batch.clock[lane] = max(batch.clock[lane], batch.due[lane] if moves else 0.0)
    batch.stream[lane] += STRIDE if moves else np.uint64(0)
    batch.steps[lane] += 1.0 if moves else 0.0


@kernel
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
            due = batch.clock[lane] + batch.wait[lane] / (rate * network.size) + 0.0 * rate
            batch.due[lane], batch.label[lane] = due, batch.sums[1, lane]
            moves = (due < batch.deadline[lane]) & (batch.label[lane] == batch.home[lane])
            # A halted lane aims past every sum, at the jump that changes nothing.
            batch.pick[lane] = max(batch.pick[lane] * rate, 0.0 if moves else np.inf)
            batch.clamps[lane] += 1.0 if moves & (batch.sums[2, lane] > 0) else 0.0
            _note_event(batch, lane, moves)
        count_passed(batch.chosen, batch.pick, rows, sums)
        for entry in range(len(changed)):
            for lane in range(LANES):
                jump = batch.chosen[lane]
                rows[changed[entry, jump], lane] += changes[entry, jump]
    for s in range(network.species):
        copy_row(batch.counts, s, rows, s)


@cache
def direct_method(model: Model) -> tuple[Callable[..., Components], Callable[..., Components]]:
    """The two halves of choosing an event, for use inside kernels.

    Their loops have constant bounds, so they unroll, and the tuples live in registers.
    """
    rates, jumps, clamped = inlined(model.rates), model.stoichiometry, model.clamped
    reactions, species = jumps.shape
    last_jump = tuple(jumps[-1].tolist())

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
    def chosen_jump(sums: Components, pick: float) -> Components:
        """The first jump whose running sum exceeds the target. None of rate zero can."""
        target, jump = pick * sums[-1], last_jump
        for k in range(reactions - 2, -1, -1):
            for s in range(species):
                jump = tuple_setitem(jump, s, jumps[k, s] if target < sums[k] else jump[s])
        return jump

    return running_sums, chosen_jump


@cache
def _inlined_step(model: Model, labelling: Program) -> Step:
    label = inlined(labelling)
    running_sums, chosen_jump = direct_method(model)
    reactions, species = model.stoichiometry.shape
    no_counts, no_sums, clamped = (0.0,) * species, (0.0,) * reactions, model.clamped

    @inline
    def consider(batch: Any, lane: int, p: Constants, size: float) -> None:
        sums, negative = running_sums(column(batch.counts, lane, no_counts), p, 1 / size)
        for k in range(reactions):
            batch.sums[k, lane] = sums[k]
        batch.due[lane] = batch.clock[lane] + batch.wait[lane] / (sums[-1] * size)
        if clamped:
            batch.negative[lane] = 1.0 if negative else 0.0

    @inline
    def commit(batch: Any, lane: int, limits: Constants) -> None:
        counts, due = column(batch.counts, lane, no_counts), batch.due[lane]
        jump = chosen_jump(column(batch.sums, lane, no_sums), batch.pick[lane])
        moves = (due < batch.deadline[lane]) & (label(counts, limits)[0] == batch.home[lane])
        taken = 1.0 if moves else 0.0
        for s in range(species):
            batch.counts[s, lane] = counts[s] + taken * jump[s]
        _note_event(batch, lane, moves)
        if clamped:
            batch.clamps[lane] += taken * batch.negative[lane]

    @inline
    def step(batch: Any, rules: Any, steps: int) -> None:
        p, size, limits = rules.p, rules.size, rules.limits
        for _ in range(steps):
            draw_events(batch)
            for lane in range(LANES):
                consider(batch, lane, p, size)
            for lane in range(LANES):
                commit(batch, lane, limits)
        for lane in range(LANES):
            batch.label[lane] = label(column(batch.counts, lane, no_counts), limits)[0]

    return step
