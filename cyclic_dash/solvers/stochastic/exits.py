"""The time that a population takes to leave a region, by exact simulation.

A lane whose run ends takes up the batch's next run, and each run has a stream of its own, so no
result depends on the order. A run that is still going counts with the time that it has had so far.
The mean is therefore a lower bound until the last run ends, and never a mean of the quickest.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import LANES, STEPS_PER_CALL, Region, column, new_batches

BLOCK = 16
# More batches let more cores help, and each one idles while its last runs end.
RUNS_PER_BATCH, MOST_BATCHES = 4 * LANES, 16


class Exits:
    """One run for each stream, from `start` until `region` labels its counts other than 0.

    Every state of the region must lead out of it. `budget` is in events, over all the runs.
    """

    def __init__(
        self,
        model: Model,
        p: Constants,
        size: int,
        start: ArrayLike,
        streams: Array,
        *,
        region: Region,
        boundary: Constants = (0.0,),
        budget: float = math.inf,
    ) -> None:
        self._arguments = (p, float(size), boundary, np.array(start, dtype=float))
        count = min(math.ceil(len(streams) / RUNS_PER_BATCH), MOST_BATCHES)
        self.batches = new_batches(model, start, np.zeros(count * LANES, np.uint64))
        self.batches["deadline"] = -np.inf
        # The run that each lane is on, within its batch, or −1.
        self._runs = np.full((count, LANES), -1)
        # Each run's time so far, NaN until it begins, and the label that it left by, 0 until then.
        self.times, self.labels = np.full(len(streams), np.nan), np.zeros(len(streams))
        self._shares = [np.array_split(each, count) for each in (streams, self.times, self.labels)]
        self._begun = np.zeros(count, np.int64)
        self._budget = budget / count
        self._driver = _driver(model, region)

    def advance(self, batch: int) -> None:
        left = self._budget - self.batches["steps"][batch].sum()
        self._begun[batch] = self._driver(
            self.batches[batch : batch + 1],
            *self._arguments,
            math.ceil(min(left / LANES, STEPS_PER_CALL) / BLOCK),
            self._runs[batch],
            self._begun[batch],
            *(each[batch] for each in self._shares),
        )

    def progress(self) -> Array:
        ended = [np.count_nonzero(labels) / len(labels) for labels in self._shares[-1]]
        return np.clip(self.batches["steps"].sum(axis=1) / self._budget, ended, 1)

    @property
    def finished(self) -> bool:
        return bool(self.labels.all())

    @property
    def steps(self) -> int:
        return int(self.batches["steps"].sum())

    @property
    def clamps(self) -> int:
        return int(self.batches["clamps"].sum())

    def mean_time(self) -> tuple[float, float] | None:
        """The mean over the runs begun, and its standard error. See the module's caveat."""
        times = self.times[~np.isnan(self.times)]
        if len(times) < 2:
            return None
        mean, error = mean_and_error(times)
        return float(mean), float(error)


@cache
def _driver(model: Model, region: Region) -> Callable[..., int]:
    step, species = exact(model, region), len(model.species)
    zeros = (0.0,) * species

    @kernel
    def run_exits(
        batches: Array,
        p: Constants,
        size: float,
        boundary: Constants,
        start: Array,
        blocks: int,
        runs: Array,
        begun: int,
        streams: Array,
        times: Array,
        labels: Array,
    ) -> int:
        batch = batches[0]
        for _ in range(blocks):
            step(batch, p, size, 0.0, boundary, BLOCK)
            running = 0
            for lane in range(LANES):
                run = runs[lane]
                if run >= 0:
                    counts = column(batch.counts, lane, zeros)
                    times[run], labels[run] = batch.clock[lane], region(counts, boundary)
                    if labels[run]:
                        runs[lane] = -1
                if runs[lane] < 0 and begun < len(streams):
                    for s in range(species):
                        batch.counts[s, lane] = start[s]
                    batch.clock[lane], batch.deadline[lane] = 0.0, math.inf
                    batch.stream[lane], runs[lane] = streams[begun], begun
                    begun += 1
                running += runs[lane] >= 0
            if not running:
                break
        return begun

    return run_exits
