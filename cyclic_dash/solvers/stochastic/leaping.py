"""Leaps where events are many, and single exact events where they are few.

A leap is the trapezoidal one of Hu, Li and Min (2011), whose error in a mean is of second order in
the step. Each jump fires a Poisson number of times over the first half, at its rate r. Over the
second half it fires at 2r′ − r, where r′ is its rate half way. No jump fires without its reactants.

Leaps end on the multiples of dt, so a path that is sampled at those is the same as any other.
"""

import math
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from cyclic_dash.models.expression import ZERO, Expression, apply, name, total
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import inline, lean_kernel
from cyclic_dash.solvers.kernels.poisson import poisson
from cyclic_dash.solvers.kernels.random import STRIDE, draw, logarithm, two_uniforms
from cyclic_dash.solvers.kernels.rows import LANES, copy_row, run_rows
from cyclic_dash.solvers.stochastic.network import Network, interpreted, jump_table
from cyclic_dash.solvers.stochastic.process import Process, Stepper
from cyclic_dash.solvers.stochastic.regions import Regions

# A leap that would hold fewer events than this gives way to one exact event.
FEW_EVENTS = 3.0
# Off the mean field's orbit, a leap changes or uses up at most this many tolerances of a species.
REACH = 3.0
# As a share of dt, what rounding may do to the clock.
SLACK = 1e-6


class Leaps(NamedTuple):
    network: Network
    # In the layout of `jump_table`: how many of a species a jump can't take, as 2A → A leaves one.
    floors: Array


def leap(process: Process, regions: Regions) -> Stepper:
    """The stepper that takes a leap or one event in every lane at each step."""
    process.require("Leaping")
    rates = process.firing.rates or [ZERO]
    outputs = [*rates, total(rates) * process.size, _pace(process)]
    stepper, floors = interpreted(_step, process, regions, outputs, 14), _floors(process)
    return replace(stepper, rules=lambda: Leaps(stepper.rules(), floors), slack=SLACK * process.dt)


def _pace(process: Process) -> Expression:
    """How many leaps a state needs in unit time. A change of one individual is always allowed."""
    reach, rates, paces = REACH * process.tolerance, process.firing.rates, [ZERO]
    for each, changes in zip(process.model.species, process.model.stoichiometry.T, strict=True):
        gain, loss = (
            total(n * rate for n, rate in zip(side.tolist(), rates, strict=True) if n > 0)
            for side in (changes, -changes)
        )
        paces.append(loss / apply("max", name(each), 1))
        paces.append((gain - loss) / apply("max", name(each), 1 / reach))
    return reduce(partial(apply, "max"), paces) * (process.size / reach)


def _floors(process: Process) -> Array:
    model, (changed, changes) = process.model, jump_table(process.model)
    floors = np.zeros_like(changes)
    for k, reactions in enumerate(model.channels.values()):
        for entry, s in enumerate(changed[:, k]):
            needed = min(process.firing.needs(each)[model.species[s]] for each in reactions)
            floors[entry, k] = max(needed + changes[entry, k], 0)
    return floors


@inline
def _fire(network: Network, floors: Array, lane: int, jump: int, times: float) -> None:
    rows, changed, changes = network.rows, network.changed, network.changes
    for entry in range(len(changed)):
        spare, change = rows[changed[entry, jump], lane] - floors[entry, jump], changes[entry, jump]
        if spare + times * change < 0 and change < 0:
            times = max(np.floor(spare / -change), 0.0)
    for entry in range(len(changed)):
        rows[changed[entry, jump], lane] += times * changes[entry, jump]


@inline
def _begin(batch: Any, network: Network, floors: Array, lane: int) -> float:
    """An event, or a leap's first half. Returns N times the second half's length."""
    before, dt, clock = network.scratch[0], network.dt, batch.clock[lane]
    jumps, position = len(before) - 2, batch.stream[lane]
    events, pace = before[jumps, lane], before[jumps + 1, lane]
    end = (np.floor(clock / dt + SLACK) + 1) * dt
    exact = not events > FEW_EVENTS * max(pace, 1 / dt)
    pick, wait = two_uniforms(draw(position))
    leaps = max(np.ceil((end - clock) * pace), 1.0)
    due = clock - logarithm(wait) / events if exact else end - (end - clock) * (1 - 1 / leaps)
    # The last term is NaN if a rate is unfit.
    batch.due[lane] = due = due + 0.0 * events
    if not due < batch.deadline[lane] + SLACK * dt or batch.label[lane] != batch.home[lane]:
        return 0.0
    batch.clock[lane] = due
    batch.steps[lane] += 1
    batch.clamps[lane] += batch.negative[lane] > 0
    if exact:
        target, chosen = pick * events / network.size, 0
        for k in range(jumps):
            if before[k, lane] > 0 and target >= 0:
                target, chosen = target - before[k, lane], k
        _fire(network, floors, lane, chosen, 1.0)
        batch.stream[lane] = position + STRIDE
        return 0.0
    half = network.size * (end - clock) / leaps / 2
    for k in range(jumps):
        times, position = poisson(before[k, lane] * half, position)
        if times:
            _fire(network, floors, lane, k, times)
    batch.stream[lane] = position
    return half


@lean_kernel
def _step(batch: Any, leaps: Leaps, steps: int) -> None:
    network, floors = leaps
    rows, outputs, halves = network.rows, network.outputs, batch.total
    before, after = network.scratch[0], network.scratch[1]
    for s in range(network.species):
        copy_row(rows, s, batch.counts, s)
    for _ in range(steps):
        run_rows(network.code, rows)
        for k in range(len(outputs)):
            copy_row(before, k, rows, outputs[k])
        for lane in range(LANES):
            batch.label[lane] = rows[network.label, lane]
            batch.negative[lane] = rows[network.clamps, lane]
        leaping = False
        for lane in range(LANES):
            halves[lane] = _begin(batch, network, floors, lane)
            leaping |= halves[lane] > 0
        if not leaping:
            continue
        run_rows(network.code, rows)
        for k in range(len(outputs) - 2):
            copy_row(after, k, rows, outputs[k])
        for lane in range(LANES):
            position = batch.stream[lane]
            for k in range(len(outputs) - 2 if halves[lane] else 0):
                # Where a rate is unfit half way, the leap is Euler's.
                rate = 2 * after[k, lane] - before[k, lane]
                rate = max(rate, 0.0) if rate < math.inf else before[k, lane]
                times, position = poisson(rate * halves[lane], position)
                if times:
                    _fire(network, floors, lane, k, times)
            batch.stream[lane] = position
    for s in range(network.species):
        copy_row(batch.counts, s, rows, s)
