"""One exact path. Given a lane's stream, it repeats that lane's events one for one."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.kernels.random import STRIDE, draw, logarithm, two_uniforms
from cyclic_dash.solvers.stochastic.gillespie import direct_method

# Variates are drawn ahead in a loop that vectorises, which leaves little in the serial one.
DRAWN_AHEAD = 512
EVENTS_PER_CALL = 8192 * DRAWN_AHEAD


class ExactPath:
    """A population's counts at each of the increasing `times`. Memory does not grow with events."""

    def __init__(
        self, model: Model, p: Constants, size: int, start: ArrayLike, stream: int, times: Array
    ) -> None:
        self._model, self._p, self._size, self._stream = model, p, size, np.uint64(stream)
        self._times = times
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
        """Take at most EVENTS_PER_CALL events."""
        position = np.uint64((int(self._stream) + self.events * int(STRIDE)) % 2**64)
        self.clock, self._taken, events, self.absorbed, clamped = _driver(self._model)(
            self.counts,
            self._p,
            float(self._size),
            position,
            self.clock,
            self._times,
            self._taken,
            self._samples,
        )
        self.events += events
        self.clamped |= clamped

    def samples(self) -> tuple[Array, Array]:
        """Times, and counts of shape (times, species). An absorbed path ends at its absorption."""
        times, counts = self._times[: self._taken], self._samples[: self._taken]
        if self.absorbed:
            return np.append(times, self.clock), np.vstack([counts, self.counts])
        return times, counts


@cache
def _driver(model: Model) -> Callable[..., tuple[float, int, int, bool, bool]]:
    running_sums, chosen_jump = direct_method(model)
    species = len(model.species)
    zeros = (0.0,) * species

    @kernel
    def run_path(
        state: Array,
        p: Constants,
        size: float,
        position: np.uint64,
        clock: float,
        times: Array,
        taken: int,
        samples: Array,
    ) -> tuple[float, int, int, bool, bool]:
        picks, waits = np.empty(DRAWN_AHEAD), np.empty(DRAWN_AHEAD)
        counts = zeros
        for s in range(species):
            counts = tuple_setitem(counts, s, state[s])
        per_capita, deadline = 1 / size, times[taken]
        events, ended, absorbed, clamped = 0, False, False, False
        while events < EVENTS_PER_CALL and not ended:
            for k in range(DRAWN_AHEAD):
                picks[k], waits[k] = two_uniforms(draw(position + np.uint64(events + k) * STRIDE))
            for k in range(DRAWN_AHEAD):
                waits[k] = -logarithm(waits[k])
            for k in range(DRAWN_AHEAD):
                sums, negative = running_sums(counts, p, per_capita)
                jump = chosen_jump(sums, picks[k])
                due = clock + waits[k] / (sums[-1] * size)
                if due >= deadline:
                    absorbed = due == math.inf
                    while not absorbed and taken < len(times) and due >= times[taken]:
                        for s in range(species):
                            samples[taken, s] = counts[s]
                        taken += 1
                    ended = absorbed or taken == len(times)
                    if ended:
                        break
                    deadline = times[taken]
                for s in range(species):
                    counts = tuple_setitem(counts, s, counts[s] + jump[s])
                clock = due
                events += 1
                clamped |= negative
        for s in range(species):
            state[s] = counts[s]
        return clock, taken, events, absorbed, clamped

    return run_path
