"""Exact simulation: the direct method of Gillespie (1977), without a branch.

Each event uses two draws of its replica's stream: one picks the jump, the other the wait.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem

from cyclic_dash.models.model import Constants, Model, Values
from cyclic_dash.solvers.compile import inline
from cyclic_dash.solvers.lanes import LANES, Region, Stepper
from cyclic_dash.solvers.random import STRIDE, draw, exponential, uniform

EVENT_STRIDE = np.uint64(2 * int(STRIDE) % 2**64)


@cache
def next_event(model: Model) -> Callable[[Values, Constants, float, float], Values]:
    """A function of (counts, constants, 1/N, a uniform variate), for use inside kernels.

    It returns the jump, the total rate and whether a rate was clamped. Its loops have constant
    bounds, so they unroll, and the tuples live in registers.
    """
    rates, jumps, clamped = model.rates, model.stoichiometry, model.clamped
    reactions, species = jumps.shape
    no_jump = (0.0,) * species

    @inline
    def event(counts: Values, p: Constants, per_capita: float, pick: float) -> Values:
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
        # The first jump whose running sum exceeds the target wins, so none of rate zero can.
        target = pick * total
        jump = no_jump
        for k in range(reactions - 1, -1, -1):
            for s in range(species):
                jump = tuple_setitem(jump, s, jumps[k, s] if target < sums[k] else jump[s])
        return jump, total, negative

    return event


@cache
def exact(model: Model, region: Region) -> Stepper:
    """The stepper that takes one event in every lane at each step."""
    event, species, clamped = next_event(model), model.species, model.clamped
    zeros = (0.0,) * species

    @inline
    def step(
        batch: Any, p: Constants, size: float, dt: float, landmarks: Constants, steps: int
    ) -> None:
        per_capita = 1 / size
        for _ in range(steps):
            # Three short loops, because one long chain of dependent operations stalls the core.
            for lane in range(LANES):
                batch.pick[lane] = uniform(draw(batch.stream[lane]))
                batch.wait[lane] = uniform(draw(batch.stream[lane] + STRIDE))
            for lane in range(LANES):
                batch.wait[lane] = exponential(batch.wait[lane])
            for lane in range(LANES):
                counts = zeros
                for s in range(species):
                    counts = tuple_setitem(counts, s, batch.counts[s, lane])
                stream, clock = batch.stream[lane], batch.clock[lane]
                jump, total, negative = event(counts, p, per_capita, batch.pick[lane])
                due = clock + batch.wait[lane] / (total * size)
                moves = (due < batch.deadline[lane]) & (
                    region(counts, landmarks) == batch.home[lane]
                )
                for s in range(species):
                    batch.counts[s, lane] = counts[s] + (jump[s] if moves else 0.0)
                batch.due[lane] = due
                batch.clock[lane] = due if moves else clock
                batch.stream[lane] = stream + (EVENT_STRIDE if moves else np.uint64(0))
                batch.steps[lane] += 1.0 if moves else 0.0
                if clamped:
                    batch.clamps[lane] += 1.0 if moves & negative else 0.0

    return step
