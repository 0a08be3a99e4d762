"""The chemical Langevin equation, dn = N·Sᵀr dt + Sᵀ√(N·r) dW (Kurtz 1978).

Means need only a weak scheme, so each Wiener increment is ±√dt, one bit of a draw. The drift
takes Heun's step: the error in a mean is of order dt² + dt/N, not dt. A count that would go
negative is set to zero, and the step is counted as clamped.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem

from cyclic_dash.models.model import Components, Constants, Model
from cyclic_dash.solvers.kernels.compile import inline
from cyclic_dash.solvers.kernels.inlining import inlined
from cyclic_dash.solvers.kernels.random import STRIDE, draw
from cyclic_dash.solvers.stochastic.lanes import LANES, Region, Stepper, column


@cache
def langevin(model: Model, region: Region) -> Stepper:
    """The stepper that moves every lane on by dt at each step. A model has at most 64 jumps."""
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
    def commit(batch: Any, lane: int, size: float, dt: float, boundary: Constants) -> None:
        counts, due = column(batch.counts, lane, zeros), batch.due[lane]
        x = shifted(densities(batch, lane, 1 / size), column(batch.sums, lane, no_extents))
        negative, mass = False, 0.0
        for s in range(species):
            negative |= x[s] < 0
            x = tuple_setitem(x, s, max(x[s], 0.0))
            mass += x[s]
        scale = size / mass if closed else size
        # Half a step of slack, so that rounding in the clock never costs a step.
        moves = (due < batch.deadline[lane] + dt / 2) & (
            region(counts, boundary) == batch.home[lane]
        )
        for s in range(species):
            # Each term is zero when the other is wanted. This avoids a masked store.
            batch.counts[s, lane] = max(x[s] * scale if moves else 0.0, 0.0 if moves else counts[s])
        batch.clock[lane] = max(batch.clock[lane], due if moves else 0.0)
        batch.stream[lane] += STRIDE if moves else np.uint64(0)
        batch.steps[lane] += 1.0 if moves else 0.0
        batch.clamps[lane] += 1.0 if moves & negative else 0.0

    @inline
    def step(
        batch: Any, p: Constants, size: float, dt: float, boundary: Constants, steps: int
    ) -> None:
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
                commit(batch, lane, size, dt, boundary)

    return step
