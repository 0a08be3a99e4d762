"""One exact path. Given a lane's stream, it repeats that lane's events one for one."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Components, Constants, Model
from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.interpreter import load, run
from cyclic_dash.solvers.kernels.random import STRIDE, draw, exponential, uniform
from cyclic_dash.solvers.kernels.rows import cost_of
from cyclic_dash.solvers.stochastic.gillespie import direct_method, exact, running_sums_of
from cyclic_dash.solvers.stochastic.network import jump_table
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.watch import Watch

# Variates are drawn ahead in a loop that vectorises, which leaves little in the serial one.
DRAWN_AHEAD = 512
EVENTS_PER_CALL = 8192 * DRAWN_AHEAD
# The interpreter's instructions in one call.
INSTRUCTIONS_PER_CALL = 25_000_000


class ExactPath:
    """A population's counts at each of the increasing `times`. Memory does not grow with events."""

    def __init__(
        self, model: Model, p: Constants, size: float, start: ArrayLike, stream: int, times: Array
    ) -> None:
        process = Process(model, p, size, exact)
        process.require("Exact simulation")
        self._driver, self._rules, self._most = (_inlined if model.inlined else _interpreted)(
            process
        )
        self._watch = Watch(process, start, float(times[-1]))
        self._size, self._stream, self._times = size, np.uint64(stream), times
        self._samples = np.empty((len(times), len(model.species)))
        self._taken = 0
        self.counts = np.array(start, dtype=float)
        # The time of the last event.
        self.clock = 0.0
        self.events = 0
        self.absorbed = False
        self.clamped = False

    @property
    def finished(self) -> bool:
        return self.absorbed or self._taken == len(self._times)

    @property
    def progress(self) -> float:
        return 1.0 if self.finished else self._taken / len(self._times)

    def advance(self) -> None:
        """Run for at most about 0.1 s. Raises Breakdown."""
        position = np.uint64((int(self._stream) + self.events * int(STRIDE)) % 2**64)
        self.clock, self._taken, events, due, clamped = self._driver(
            self.counts,
            self._rules,
            self._most,
            float(self._size),
            position,
            self.clock,
            self._times,
            self._taken,
            self._samples,
        )
        self.events += events
        self.clamped |= clamped
        self.absorbed = due == math.inf
        self._watch.check(self.counts[:, None], np.array([self.clock]), np.isnan([due]))

    def samples(self) -> tuple[Array, Array]:
        """Times, and counts of shape (times, species). An absorbed path ends at its absorption."""
        times, counts = self._times[: self._taken], self._samples[: self._taken]
        if self.absorbed:
            return np.append(times, self.clock), np.vstack([counts, self.counts])
        return times, counts


# The kernel, its rules, and the most events that it may take in a call.
Runner = tuple[Callable[..., tuple[float, int, int, float, bool]], Any, int]


def _inlined(process: Process) -> Runner:
    rules = process.constants, 1 / process.size
    return _inlined_driver(process.model), rules, EVENTS_PER_CALL


@cache
def _inlined_driver(model: Model) -> Any:
    """The state is a tuple, which lives in the processor's registers."""
    running_sums, choose, after = direct_method(model)
    species = len(model.species)
    zeros = (0.0,) * species

    @inline
    def take_up(counts: Array, rules: Any) -> Components:
        state = zeros
        for s in range(species):
            state = tuple_setitem(state, s, counts[s])
        return state

    @inline
    def consider(state: Components, rules: Any, pick: float) -> tuple[float, Any, bool]:
        sums, negative = running_sums(state, rules[0], rules[1])
        return sums[-1], choose(sums, pick), negative

    @inline
    def commit(state: Components, rules: Any, jump: Any) -> Components:
        return after(state, jump, True)

    @inline
    def put_down(state: Components, counts: Array) -> None:
        for s in range(species):
            counts[s] = state[s]

    return _driver(take_up, consider, commit, put_down)


def _interpreted(process: Process) -> Runner:
    program = process.firing.program([process.firing.clamps, *running_sums_of(process)])
    most = max(INSTRUCTIONS_PER_CALL // (cost_of(program, 8) + len(program.outputs) + 10), 1)
    return _interpreted_driver(), (*load(program, ()), *jump_table(process.model)), most


@cache
def _interpreted_driver() -> Any:
    """The state is the interpreter's registers, whose first hold the counts."""

    @inline
    def take_up(counts: Array, rules: Any) -> Array:
        registers: Array = rules[1]
        for s in range(len(counts)):
            registers[s] = counts[s]
        return registers

    @inline
    def consider(state: Array, rules: Any, pick: float) -> tuple[float, Any, bool]:
        outputs = rules[2]
        run(rules[0], state)
        total, jump = state[outputs[-1]], 0
        for k in range(1, len(outputs) - 1):
            jump += state[outputs[k]] <= pick * total
        # An infinite total becomes NaN.
        return total + 0.0 * total, jump, state[outputs[0]] > 0

    @inline
    def commit(state: Array, rules: Any, jump: int) -> Array:
        changed, changes = rules[3], rules[4]
        for entry in range(len(changed)):
            state[changed[entry, jump]] += changes[entry, jump]
        return state

    @inline
    def put_down(state: Array, counts: Array) -> None:
        for s in range(len(counts)):
            counts[s] = state[s]

    return _driver(take_up, consider, commit, put_down)


def _driver(take_up: Any, consider: Any, commit: Any, put_down: Any) -> Any:
    @kernel
    def run_path(
        counts: Array,
        rules: Any,
        most: int,
        size: float,
        position: np.uint64,
        clock: float,
        times: Array,
        taken: int,
        samples: Array,
    ) -> tuple[float, int, int, float, bool]:
        picks, halves = np.empty(DRAWN_AHEAD), np.empty(DRAWN_AHEAD, np.uint32)
        waits = np.empty(DRAWN_AHEAD, np.float32)
        state, deadline = take_up(counts, rules), times[taken]
        events, due, ended, clamped = 0, clock, False, False
        while events < most and not ended:
            for k in range(DRAWN_AHEAD):
                bits = draw(position + np.uint64(events + k) * STRIDE)
                picks[k], halves[k] = uniform(bits), np.uint32(bits)
            for k in range(DRAWN_AHEAD):
                waits[k] = exponential(halves[k])
            for k in range(min(DRAWN_AHEAD, most - events)):
                total, jump, negative = consider(state, rules, picks[k])
                due = clock + waits[k] / (total * size)
                if not due < deadline:
                    while taken < len(times) and times[taken] <= due < math.inf:
                        put_down(state, samples[taken])
                        taken += 1
                    ended = taken == len(times) or not due < math.inf
                    if ended:
                        break
                    deadline = times[taken]
                state, clock = commit(state, rules, jump), due
                events += 1
                clamped |= negative
        put_down(state, counts)
        return clock, taken, events, due, clamped

    return run_path
