"""Many replicas, recorded at the same times."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Constants
from cyclic_dash.solvers.kernels.compile import inline, kernel, select
from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.solvers.stochastic.process import Process, Step
from cyclic_dash.solvers.stochastic.regions import ANYWHERE
from cyclic_dash.solvers.stochastic.replicas import Replicas

BLOCK = 8


class Samples(Replicas):
    """The counts of each replica at each of the increasing `times`.

    An absorbed replica keeps its last counts. Given a `pivot`, a point in the plane of the first
    two species' counts, every step is watched so as to count each replica's turns about it.
    """

    def __init__(
        self,
        process: Process,
        start: ArrayLike,
        streams: Array,
        times: Array,
        *,
        pivot: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(process, start, streams, ANYWHERE, horizon=float(times[-1]))
        self.times, self._pivot = times, pivot
        self._taken = np.zeros((len(self.batches), LANES), np.int64)
        self._counts = np.zeros((*self._taken.shape, len(times), len(process.model.species)))
        self._winding = np.zeros(self._taken.shape)
        self._turns = np.zeros((*self._taken.shape, len(times) if pivot else 0))
        self.restart(start, streams)

    def restart(self, start: ArrayLike, streams: Array) -> None:
        """Begin again, with no more replicas than at first."""
        self.place(start, streams)
        self.batches["deadline"] = np.minimum(self.batches["deadline"], self.times[0])
        self._taken[:] = np.where(self.batches["deadline"] > -np.inf, 0, len(self.times))
        self._winding[:] = 0

    def advance(self, batch: int) -> None:
        self.drive(
            _driver(self.stepper.step, self._pivot is not None),
            batch,
            BLOCK,
            self.stepper.slack,
            self.times,
            self._taken[batch],
            self._counts[batch],
            self._pivot or (0.0, 0.0),
            self._winding[batch],
            self._turns[batch],
        )

    def progress(self) -> Array:
        return self._taken.mean(axis=1) / len(self.times)

    def reached(self) -> int:
        """How many of the times every replica has reached."""
        return int(self._taken.min())

    def counts(self) -> Array:
        """Shape (replicas, times reached, species)."""
        return self._counts.reshape(-1, *self._counts.shape[2:])[: self.replicas, : self.reached()]

    def turns(self) -> Array:
        """Net anticlockwise crossings of `cut_crossed`'s ray, with shape (replicas, times)."""
        return self._turns.reshape(self._taken.size, -1)[: self.replicas, : self.reached()]


@inline
def cut_crossed(x0: Any, y0: Any, x1: Any, y1: Any) -> Any:
    """+1 if a straight step crosses the negative x axis anticlockwise, −1 if clockwise, else 0.

    That ray is where atan2 jumps, so atan2 plus 2π for each crossing is the unwrapped angle.
    """
    descent = select(y0 >= 0, 1.0, 0.0) - select(y1 >= 0, 1.0, 0.0)
    return select(descent * (x0 * y1 - x1 * y0) > 0, descent, 0.0)


@cache
def _driver(step: Step, winds: bool) -> Callable[..., None]:
    @inline
    def watched_step(batch: Any, rules: Any, pivot: Constants, last: Array, turns: Array) -> None:
        step(batch, rules, 1)
        for lane in range(LANES):
            x, y = batch.counts[0, lane] - pivot[0], batch.counts[1, lane] - pivot[1]
            turns[lane] += cut_crossed(last[lane], last[LANES + lane], x, y)
            last[lane], last[LANES + lane] = x, y

    @kernel
    def run_samples(
        batches: Array,
        rules: Any,
        block: int,
        blocks: int,
        slack: float,
        times: Array,
        taken: Array,
        counts: Array,
        pivot: Constants,
        winding: Array,
        turns: Array,
    ) -> None:
        batch = batches[0]
        if winds:
            last = np.empty(2 * LANES)
            for lane in range(LANES):
                last[lane] = batch.counts[0, lane] - pivot[0]
                last[LANES + lane] = batch.counts[1, lane] - pivot[1]
        for _ in range(blocks):
            if winds:
                for _ in range(block):
                    watched_step(batch, rules, pivot, last, winding)
            else:
                step(batch, rules, block)
            running = 0
            for lane in range(LANES):
                # A lane that has just moved has its clock at `due`, and its next step is unknown.
                halted = batch.due[lane] > batch.clock[lane]
                while halted and taken[lane] < len(times):
                    if batch.due[lane] < times[taken[lane]] + slack:
                        break
                    for s in range(counts.shape[2]):
                        counts[lane, taken[lane], s] = batch.counts[s, lane]
                    if winds:
                        turns[lane, taken[lane]] = winding[lane]
                    taken[lane] += 1
                unfinished = taken[lane] < len(times)
                batch.deadline[lane] = times[taken[lane]] if unfinished else -math.inf
                running += unfinished
            if not running:
                return

    return run_samples
