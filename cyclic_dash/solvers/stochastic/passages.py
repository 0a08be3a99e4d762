"""The period of a noisy cycle, from first passages through successive thirds of a turn.

The simplex splits into three sectors by which species leads. A replica makes a passage when its
net count of sectors crossed reaches a new maximum. Every replica makes the same number of
passages, because ending at a fixed time would bias their mean length low.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Components, Constants
from cyclic_dash.solvers.kernels.compile import inline, kernel, select
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.lanes import (
    LANES,
    STEPS_PER_CALL,
    Process,
    Stepper,
    new_batches,
)


@inline
def leader(counts: Components, boundary: Components) -> Any:
    """The sector 0, 1 or 2. Ties go to the winner of the pair, and the very centre to A."""
    a, b, c = counts
    return select((b > c) & (b >= a), 1.0, select((c > a) & (c >= b), 2.0, 0.0))


@inline
def sectors_crossed(before: Any, after: Any) -> Any:
    """+1 for a move with the cycle, −1 for one against it, and 0 within a sector."""
    return (after - before + 1) % 3 - 1


class Passages:
    """Replicas that each make `warm_up` passages and then `measured` more."""

    def __init__(
        self, process: Process, start: ArrayLike, streams: Array, *, warm_up: int, measured: int
    ) -> None:
        self.process, self.start, self.streams, self.warm_up = process, start, streams, warm_up
        self.batches = new_batches(process.model, start, streams)
        self.batches["home"] = leader(tuple(np.moveaxis(self.batches["counts"], 1, 0)), ())
        shape = (len(self.batches), LANES)
        self._times = np.zeros((*shape, warm_up + measured))
        self._made = np.zeros(shape, np.int64)
        self._winding = np.zeros(shape, np.int64)
        self._driver = _driver(process.method(process.model, leader))

    def advance(self, batch: int) -> None:
        process = self.process
        # A halted lane idles for the rest of its block, and small populations halt often.
        block = 16 if process.dt else min(max(int(process.size) // 32, 4), 256)
        self._driver(
            self.batches[batch : batch + 1],
            process.constants,
            float(process.size),
            process.dt,
            block,
            STEPS_PER_CALL // (block * (3 if process.dt else 1)),
            self._winding[batch],
            self._made[batch],
            self._times[batch],
        )

    def progress(self) -> Array:
        wanted = self._times.shape[-1]
        return np.where(self._absorbed(), wanted, self._made).mean(axis=1) / wanted

    def _absorbed(self) -> Array:
        return np.isinf(self.batches["due"]) & (self._made < self._times.shape[-1])

    @property
    def absorbed(self) -> int:
        """How many replicas reached a state that they can't leave."""
        return int(self._absorbed().sum())

    @property
    def steps(self) -> int:
        return int(self.batches["steps"].sum())

    @property
    def clamps(self) -> int:
        return int(self.batches["clamps"].sum())

    def first_replica(self) -> Array:
        """The times of the first replica's passages so far, the warm-up included."""
        return self._times[0, 0, : self._made[0, 0]].copy()

    def measured(self) -> Array:
        """Times from the warm-up's end to the last passage that every replica has made.

        The shape is (replicas, passages + 1).
        """
        times = self._times.reshape(-1, self._times.shape[-1])
        return times[:, self.warm_up - 1 : self._made.min()]

    def warming_up(self) -> bool:
        """Whether some replica has yet to make a measured passage."""
        return bool(self._made.min() <= self.warm_up)

    def period(self) -> tuple[float, float] | None:
        """The mean period and its standard error over the replicas, once there is one."""
        if self.warming_up():
            return None
        times = self.measured()
        periods = 3 * (times[:, -1] - times[:, 0]) / (times.shape[1] - 1)
        mean, error = mean_and_error(periods)
        return float(mean), float(error)


@cache
def _driver(step: Stepper) -> Callable[..., None]:
    @kernel
    def run_passages(
        batches: Array,
        p: Constants,
        size: float,
        dt: float,
        block: int,
        blocks: int,
        winding: Array,
        made: Array,
        times: Array,
    ) -> None:
        batch = batches[0]
        for _ in range(blocks):
            step(batch, p, size, dt, (0.0,), block)
            running = 0
            for lane in range(LANES):
                counts = batch.counts[0, lane], batch.counts[1, lane], batch.counts[2, lane]
                sector = leader(counts, ())
                if sector != batch.home[lane]:
                    winding[lane] += sectors_crossed(int(batch.home[lane]), int(sector))
                    batch.home[lane] = sector
                    if winding[lane] > made[lane]:
                        times[lane, made[lane]] = batch.clock[lane]
                        made[lane] += 1
                        if made[lane] == times.shape[1]:
                            batch.deadline[lane] = -math.inf
                running += (made[lane] < times.shape[1]) & (batch.due[lane] < math.inf)
            if not running:
                return

    return run_passages
