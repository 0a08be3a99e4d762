"""Many replicas, recorded at the same times."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Constants
from cyclic_dash.solvers.compile import kernel
from cyclic_dash.solvers.lanes import (
    LANES,
    STEPS_PER_CALL,
    Process,
    Stepper,
    anywhere,
    new_batches,
)

BLOCK = 8


class Samples:
    """The counts of each replica at each of the increasing `times`.

    An absorbed replica keeps its last counts.
    """

    def __init__(self, process: Process, start: ArrayLike, streams: Array, times: Array) -> None:
        self.process, self.times = process, times
        self.batches = new_batches(process.model, start, streams)
        self.batches["deadline"] = times[0]
        self._taken = np.zeros((len(self.batches), LANES), np.int64)
        self._counts = np.zeros((*self._taken.shape, len(times), process.model.species))
        self._driver = _driver(process.method(process.model, anywhere))

    def advance(self, batch: int) -> None:
        process = self.process
        self._driver(
            self.batches[batch : batch + 1],
            process.constants,
            float(process.size),
            process.dt,
            STEPS_PER_CALL // (BLOCK * (3 if process.dt else 1)),
            self.times,
            self._taken[batch],
            self._counts[batch],
        )

    def progress(self) -> Array:
        return self._taken.mean(axis=1) / len(self.times)

    def counts(self) -> Array:
        """Shape (replicas, times, species), up to the last time that every replica has reached."""
        return self._counts.reshape(-1, *self._counts.shape[2:])[:, : self._taken.min()]


@cache
def _driver(step: Stepper) -> Callable[..., None]:
    @kernel
    def run_samples(
        batches: Array,
        p: Constants,
        size: float,
        dt: float,
        blocks: int,
        times: Array,
        taken: Array,
        counts: Array,
    ) -> None:
        batch = batches[0]
        for _ in range(blocks):
            step(batch, p, size, dt, (0.0,), BLOCK)
            running = 0
            for lane in range(LANES):
                # A lane that has just moved has its clock at `due`, and its next step is unknown.
                halted = batch.due[lane] > batch.clock[lane]
                while halted and taken[lane] < len(times):
                    if batch.due[lane] < times[taken[lane]] + dt / 2:
                        break
                    for s in range(counts.shape[2]):
                        counts[lane, taken[lane], s] = batch.counts[s, lane]
                    taken[lane] += 1
                unfinished = taken[lane] < len(times)
                batch.deadline[lane] = times[taken[lane]] if unfinished else -math.inf
                running += unfinished
            if not running:
                return

    return run_samples
