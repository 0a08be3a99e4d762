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

from cyclic_dash.models.model import Constants, Model, Values
from cyclic_dash.solvers.compile import inline
from cyclic_dash.solvers.lanes import LANES, Region, Stepper
from cyclic_dash.solvers.random import STRIDE, draw


@cache
def langevin(model: Model, region: Region) -> Stepper:
    """The stepper that moves every lane on by dt at each step. A model has at most 64 jumps."""
    rates, jumps, closed = model.rates, model.stoichiometry, model.closed
    reactions, species = jumps.shape
    zeros = (0.0,) * species

    @inline
    def shifted(x: Values, extents: Values) -> Values:
        """x + Sᵀ·extents."""
        for k in range(reactions):
            for s in range(species):
                if jumps[k, s]:
                    x = tuple_setitem(x, s, x[s] + jumps[k, s] * extents[k])
        return x

    @inline
    def heun(x: Values, p: Constants, per_capita: float, dt: float, bits: Any) -> Values:
        """The densities after one step, and the total rate before it."""
        before = extents = rates(x, p)
        total = 0.0
        for k in range(reactions):
            rate = max(before[k], 0.0)
            total += rate
            kick = math.sqrt(rate * dt * per_capita)
            kick = kick if bits & (np.uint64(1) << np.uint64(k)) else -kick
            before = tuple_setitem(before, k, rate)
            extents = tuple_setitem(extents, k, rate * dt + kick)
        after = rates(shifted(x, extents), p)
        for k in range(reactions):
            correction = (max(after[k], 0.0) - before[k]) * (dt / 2)
            extents = tuple_setitem(extents, k, extents[k] + correction)
        return shifted(x, extents), total

    @inline
    def step(
        batch: Any, p: Constants, size: float, dt: float, landmarks: Constants, steps: int
    ) -> None:
        per_capita = 1 / size
        for _ in range(steps):
            for lane in range(LANES):
                counts = x = zeros
                for s in range(species):
                    counts = tuple_setitem(counts, s, batch.counts[s, lane])
                    x = tuple_setitem(x, s, counts[s] * per_capita)
                stream, clock = batch.stream[lane], batch.clock[lane]
                x, total = heun(x, p, per_capita, dt, draw(stream))
                negative, mass = False, 0.0
                for s in range(species):
                    negative |= x[s] < 0
                    x = tuple_setitem(x, s, max(x[s], 0.0))
                    mass += x[s]
                scale = size / mass if closed else size
                due = clock + dt if total > 0 else math.inf
                # Half a step of slack, so that rounding in the clock never costs a step.
                moves = (due < batch.deadline[lane] + dt / 2) & (
                    region(counts, landmarks) == batch.home[lane]
                )
                for s in range(species):
                    # Each term is zero when the other is wanted. This avoids a masked store.
                    batch.counts[s, lane] = max(
                        x[s] * scale if moves else 0.0, 0.0 if moves else counts[s]
                    )
                batch.due[lane] = due
                batch.clock[lane] = max(clock, due if moves else 0.0)
                batch.stream[lane] = stream + (STRIDE if moves else np.uint64(0))
                batch.steps[lane] += 1.0 if moves else 0.0
                batch.clamps[lane] += 1.0 if moves & negative else 0.0

    return step
