"""The chemical Langevin equation, dn = N·Sᵀr dt + Sᵀ√(N·r) dW (Kurtz 1978).

Means need only a weak scheme, so each Wiener increment is ±√dt, one bit of a draw. The drift
takes Heun's step: the error in a mean is of order dt² + dt/N, not dt. A count that would go
negative stops at zero, with the conserved totals kept, and the step is counted as clamped.
"""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem

from cyclic_dash.models.expression import ZERO
from cyclic_dash.models.model import Array, Components, Constants, Model
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.kernels.compile import inline, lean_kernel
from cyclic_dash.solvers.kernels.inlining import inlined
from cyclic_dash.solvers.kernels.random import STRIDE, draw
from cyclic_dash.solvers.kernels.rows import copy_row, run_rows
from cyclic_dash.solvers.stochastic.lanes import LANES, STEPS_PER_CALL, column
from cyclic_dash.solvers.stochastic.network import Network, interpreted
from cyclic_dash.solvers.stochastic.process import Process, Step, Stepper, inlined_stepper
from cyclic_dash.solvers.stochastic.regions import Regions


def langevin(process: Process, regions: Regions) -> Stepper:
    """The stepper that moves every lane on by dt at each step."""
    process.require("The Langevin equation")
    if process.model.inlined:
        stepper = inlined_stepper(_inlined_step, process, regions, STEPS_PER_CALL // 3)
    else:
        stepper = interpreted(
            _interpreted_step, process, regions, process.firing.rates or [ZERO], 4
        )
    return replace(stepper, slack=process.dt / 2)


@inline
def _note_step(batch: Any, lane: int, moves: bool, clamped: bool, stride: Any) -> None:
    batch.clock[lane] = max(batch.clock[lane], batch.due[lane] if moves else 0.0)
    batch.stream[lane] += stride if moves else np.uint64(0)
    batch.steps[lane] += 1.0 if moves else 0.0
    batch.clamps[lane] += 1.0 if moves & clamped else 0.0


@inline
def _may_move(batch: Any, lane: int, label: float, dt: float) -> Any:
    # Half a step of slack, so that rounding in the clock never costs a step.
    return (batch.due[lane] < batch.deadline[lane] + dt / 2) & (label == batch.home[lane])


@lean_kernel
def _interpreted_step(batch: Any, network: Network, steps: int) -> None:
    rows, rates, dt, span = network.rows, network.outputs, network.dt, network.dt * network.size
    # How far each jump goes in a step, and how far its rate at the start would take it.
    extents, expected = network.scratch[0], network.scratch[1]
    stride = np.uint64((len(rates) + 63) // 64) * STRIDE
    for _ in range(steps):
        for s in range(network.species):
            copy_row(rows, s, batch.counts, s)
        run_rows(network.code, rows)
        for lane in range(LANES):
            batch.label[lane], batch.total[lane] = rows[network.label, lane], 0.0
            batch.negative[lane] = rows[network.clamps, lane]
        for k in range(len(rates)):
            if k % 64 == 0:
                for lane in range(LANES):
                    batch.chosen[lane] = draw(batch.stream[lane] + np.uint64(k // 64) * STRIDE)
            rate, bit = rates[k], np.uint64(1) << np.uint64(k % 64)
            for lane in range(LANES):
                expected[k, lane] = mean = rows[rate, lane] * span
                kick = math.sqrt(mean)
                extents[k, lane] = mean + (kick if batch.chosen[lane] & bit else -kick)
                batch.total[lane] += mean
        _shift(batch, network, extents, batch.pick)
        run_rows(network.code, rows)
        for k in range(len(rates)):
            rate = rates[k]
            for lane in range(LANES):
                # Where a rate is unfit at the guess, the step is Euler's.
                change = rows[rate, lane] * span - expected[k, lane]
                extents[k, lane] += change / 2 if change < math.inf else 0.0
        _shift(batch, network, extents, batch.pick)
        if _ration(batch, network, extents):
            _shift(batch, network, extents, batch.exponent)
        for lane in range(LANES):
            # The last term is NaN if a rate is unfit.
            total = batch.total[lane]
            batch.due[lane] = batch.clock[lane] + (dt if total > 0 else math.inf) + 0.0 * total
            moves = _may_move(batch, lane, batch.label[lane], dt)
            clamped = (batch.pick[lane] < 0) | (batch.negative[lane] > 0)
            batch.chosen[lane] = moves
            _note_step(batch, lane, moves, clamped, stride)
        for s in range(network.species):
            for lane in range(LANES):
                if batch.chosen[lane]:
                    batch.counts[s, lane] = rows[s, lane]


@lean_kernel
def _shift(batch: Any, network: Network, extents: Array, lowest: Array) -> None:
    """The rows' counts become the batch's plus Sᵀ·extents, or 0. `lowest` notes any less."""
    rows = network.rows
    for s in range(network.species):
        copy_row(rows, s, batch.counts, s)
    for entry in range(len(network.changed)):
        for k in range(len(extents)):
            s, change = network.changed[entry, k], network.changes[entry, k]
            if change:
                for lane in range(LANES):
                    rows[s, lane] += change * extents[k, lane]
    for lane in range(LANES):
        lowest[lane] = 0.0
    for s in range(network.species):
        for lane in range(LANES):
            lowest[lane] = min(lowest[lane], rows[s, lane])
            rows[s, lane] = max(rows[s, lane], 0.0)


@lean_kernel
def _ration(batch: Any, network: Network, extents: Array) -> bool:
    """In lanes that were overdrawn, cut the jumps that use a species to what there is of it.

    Whole jumps are cut, so every total is kept. Returns whether any lane needed it.
    """
    demand, changed, changes, needed = network.rows, network.changed, network.changes, False
    for lane in range(LANES):
        if not batch.pick[lane] < 0:
            continue
        needed = True
        for s in range(network.species):
            demand[s, lane] = 0.0
        for k in range(len(extents)):
            for entry in range(len(changed)):
                demand[changed[entry, k], lane] -= min(changes[entry, k] * extents[k, lane], 0.0)
        for k in range(len(extents)):
            share = 1.0
            for entry in range(len(changed)):
                s = changed[entry, k]
                if changes[entry, k] * extents[k, lane] < 0:
                    share = min(share, batch.counts[s, lane] / demand[s, lane])
            extents[k, lane] *= share
    return needed


@cache
def _inlined_step(model: Model, labelling: Program) -> Step:
    """These few have at most 64 jumps, and conserve at most their total."""
    label = inlined(labelling)
    rates, jumps, closed = inlined(model.rates), model.stoichiometry, model.closed
    reactions, species = jumps.shape
    zeros, no_extents = (0.0,) * species, (0.0,) * reactions

    @inline
    def shifted(x: Components, extents: Components) -> Components:
        """x + Sᵀ·extents."""
        for k in range(reactions):
            for s in range(species):
                if jumps[k, s]:
                    x = tuple_setitem(x, s, x[s] + jumps[k, s] * extents[k])
        return x

    @inline
    def densities(batch: Any, lane: int, per_capita: float) -> Components:
        x = zeros
        for s in range(species):
            x = tuple_setitem(x, s, batch.counts[s, lane] * per_capita)
        return x

    @inline
    def note_rates(batch: Any, lane: int, p: Constants, per_capita: float, dt: float) -> None:
        before = rates(densities(batch, lane, per_capita), p)
        total = 0.0
        for k in range(reactions):
            batch.sums[k, lane] = rate = max(before[k], 0.0)
            total += rate
        batch.due[lane] = batch.clock[lane] + (dt if total > 0 else math.inf)

    @inline
    def heun(batch: Any, lane: int, p: Constants, per_capita: float, dt: float) -> None:
        """Replace each rate by how far its jump goes in this step."""
        bits = np.float64(batch.pick[lane]).view(np.uint64)
        before = extents = column(batch.sums, lane, no_extents)
        for k in range(reactions):
            kick = math.sqrt(before[k] * dt * per_capita)
            kick = kick if bits & (np.uint64(1) << np.uint64(k)) else -kick
            extents = tuple_setitem(extents, k, before[k] * dt + kick)
        after = rates(shifted(densities(batch, lane, per_capita), extents), p)
        for k in range(reactions):
            batch.sums[k, lane] = extents[k] + (max(after[k], 0.0) - before[k]) * (dt / 2)

    @inline
    def commit(batch: Any, lane: int, size: float, dt: float, limits: Constants) -> None:
        counts = column(batch.counts, lane, zeros)
        x = shifted(densities(batch, lane, 1 / size), column(batch.sums, lane, no_extents))
        negative, mass = False, 0.0
        for s in range(species):
            negative |= x[s] < 0
            x = tuple_setitem(x, s, max(x[s], 0.0))
            mass += x[s]
        scale = size / mass if closed else size
        moves = _may_move(batch, lane, label(counts, limits)[0], dt)
        for s in range(species):
            # Each term is zero when the other is wanted. This avoids a masked store.
            batch.counts[s, lane] = max(x[s] * scale if moves else 0.0, 0.0 if moves else counts[s])
        _note_step(batch, lane, moves, negative, STRIDE)

    @inline
    def step(batch: Any, rules: Any, steps: int) -> None:
        p, size, dt, limits = rules
        per_capita = 1 / size
        for _ in range(steps):
            # Four short loops, because one long chain of dependent operations stalls the core.
            for lane in range(LANES):
                batch.pick[lane] = np.uint64(draw(batch.stream[lane])).view(np.float64)
            for lane in range(LANES):
                note_rates(batch, lane, p, per_capita, dt)
            for lane in range(LANES):
                heun(batch, lane, p, per_capita, dt)
            for lane in range(LANES):
                commit(batch, lane, size, dt, limits)
        for lane in range(LANES):
            batch.label[lane] = label(column(batch.counts, lane, zeros), limits)[0]

    return step
