"""The period of a noisy cycle, from first passages through successive thirds of a turn.

A replica makes a passage when its net count of sectors crossed reaches a new maximum. Every replica
makes the same number of passages, because ending at a fixed time would bias their mean length low.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.firing import Breakdown
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.solvers.stochastic.process import Process, Step
from cyclic_dash.solvers.stochastic.replicas import Replicas
from cyclic_dash.solvers.stochastic.sectors import Sectors, sectors_crossed


class Passages(Replicas):
    """Replicas, in whole batches, that each make `warm_up` passages and then `measured` more."""

    def __init__(
        self,
        process: Process,
        start: ArrayLike,
        streams: Array,
        sectors: Sectors,
        *,
        warm_up: int,
        measured: int,
    ) -> None:
        super().__init__(process, start, streams, sectors)
        self.start, self.streams, self.sectors, self.warm_up = start, streams, sectors, warm_up
        shape = (len(self.batches), LANES)
        self._times = np.zeros((*shape, warm_up + measured))
        self._made = np.zeros(shape, np.int64)
        self._winding = np.zeros(shape, np.int64)
        # It ends this ensemble alone, and not those that share the cores with it.
        self.breakdown: Breakdown | None = None

    def advance(self, batch: int) -> None:
        # A halted lane idles for the rest of its block, and small populations halt often.
        individuals = int(np.sum(self.start, axis=-1).max())
        block = 16 if self.process.dt else min(max(individuals // 32, 4), 256)
        records = self._winding[batch], self._made[batch], self._times[batch]
        try:
            self.drive(_driver(self.stepper.step), batch, block, *records)
        except Breakdown as breakdown:
            self.breakdown = breakdown

    def progress(self) -> Array:
        wanted = self._times.shape[-1]
        return np.where(self._absorbed(), wanted, self._made).mean(axis=1) / wanted

    def _absorbed(self) -> Array:
        return np.isinf(self.batches["due"]) & (self._made < self._times.shape[-1])

    @property
    def absorbed(self) -> int:
        """How many replicas reached a state that they can't leave."""
        return int(self._absorbed().sum())

    def slowest(self, at_least: float) -> float:
        """The most steps to a passage, among the replicas that have taken `at_least` in all."""
        steps = self.batches["steps"]
        return float((steps / (self._made + 1)).max(where=steps >= at_least, initial=0))

    def first_replica(self) -> Array:
        """The times of the first replica's passages so far, the warm-up included."""
        return self._times[0, 0, : self._made[0, 0]].copy()

    def measured(self) -> Array:
        """Times from the warm-up's end to the last passage that every replica has made.

        The shape is (replicas, passages + 1). Only whole turns count, unless the thirds are alike.
        """
        times = self._times.reshape(-1, self._times.shape[-1])
        made = self._made.min()
        spare = 0 if self.sectors.alike else max(made - self.warm_up, 0) % 3
        return times[:, self.warm_up - 1 : made - spare]

    def warming_up(self) -> bool:
        """Whether some replica has yet to make a measured passage."""
        return bool(self.measured().shape[1] < 2)

    def period(self) -> tuple[float, float] | None:
        """The mean period and its standard error over the replicas, once there is one."""
        if self.warming_up():
            return None
        times = self.measured()
        periods = 3 * (times[:, -1] - times[:, 0]) / (times.shape[1] - 1)
        mean, error = mean_and_error(periods)
        return float(mean), float(error)


@cache
def _driver(step: Step) -> Callable[..., None]:
    @kernel
    def run_passages(
        batches: Array,
        rules: Any,
        block: int,
        blocks: int,
        winding: Array,
        made: Array,
        times: Array,
    ) -> None:
        batch = batches[0]
        for _ in range(blocks):
            step(batch, rules, block)
            running = 0
            for lane in range(LANES):
                sector = batch.label[lane]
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
