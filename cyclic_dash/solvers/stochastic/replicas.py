"""What the drivers have in common: batches, a stepper for them, and a watch over them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.stochastic.lanes import LANES, new_batches
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.regions import ANYWHERE, Regions
from cyclic_dash.solvers.stochastic.watch import Watch


class Replicas:
    """One for each stream. `start` is counts, for all replicas or a row for each.

    Advancing them raises Breakdown once a rate is negative or not finite, or a count explodes.
    """

    def __init__(
        self,
        process: Process,
        start: ArrayLike,
        streams: Array,
        regions: Regions,
        horizon: float | None = None,
    ) -> None:
        self.process, self._regions = process, regions
        self.stepper = process.method(process, regions)
        self.batches = new_batches(process.model, math.ceil(len(streams) / LANES))
        self._watch = Watch(process, start, horizon)
        self.place(start, streams)

    def place(self, start: ArrayLike, streams: Array) -> None:
        """Put every replica at its start. Spare lanes get a deadline that has passed."""
        self.replicas, batches = len(streams), self.batches
        lanes = np.arange(len(batches) * LANES).reshape(-1, LANES)
        replica = np.minimum(lanes, self.replicas - 1)
        counts = np.broadcast_to(start, (self.replicas, len(self.state))).T[:, replica]
        self.state[:] = counts
        batches["home"] = 0 if self._regions is ANYWHERE else self._regions.of(counts)
        batches["deadline"] = np.where(lanes < self.replicas, np.inf, -np.inf)
        batches["stream"] = streams[replica]
        batches["clock"] = batches["due"] = 0

    @property
    def state(self) -> Array:
        """A view of the present counts, with shape (species, batches, LANES)."""
        return self.batches["counts"].swapaxes(0, 1)[: len(self.process.model.species)]

    @property
    def steps(self) -> int:
        return int(self.batches["steps"].sum())

    @property
    def clamps(self) -> int:
        return int(self.batches["clamps"].sum())

    def drive(
        self,
        driver: Callable[..., Any],
        batch: int,
        block: int,
        *records: Any,
        most_steps: float = math.inf,
    ) -> Any:
        """One call of a driver's kernel, which looks at the lanes after each block of steps."""
        batches, per_call = self.batches[batch : batch + 1], self.stepper.steps_per_call
        # As a constant of the kernel, the block would have the whole stepper unrolled.
        block = min(block, per_call)
        blocks = math.ceil(min(most_steps, per_call) / block)
        outcome = driver(batches, self.stepper.rules(), block, blocks, *records)
        lanes = batches[0]
        unfit = np.isnan(lanes["due"]) & (lanes["label"] == lanes["home"])
        self._watch.check(self.state[:, batch], lanes["clock"], unfit)
        return outcome
