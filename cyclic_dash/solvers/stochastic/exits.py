"""The time that a population takes to leave a region.

A lane whose run ends takes up the batch's next run, and each run has a stream of its own, so no
result depends on the order. A run that is still going counts with the time that it has had so far.
The mean is therefore a lower bound until the last run ends, and never a mean of the quickest.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.solvers.stochastic.process import Process, Step
from cyclic_dash.solvers.stochastic.regions import Regions
from cyclic_dash.solvers.stochastic.replicas import Replicas

BLOCK = 16
# More batches let more cores help, and each one idles while its last runs end.
RUNS_PER_BATCH, MOST_BATCHES = 4 * LANES, 16


class Exits(Replicas):
    """One run for each stream, from `start` until its counts are labelled other than 0.

    A run that is absorbed first takes for ever, and has the label NaN. `budget` is in steps, over
    all the runs.
    """

    def __init__(
        self,
        process: Process,
        start: ArrayLike,
        streams: Array,
        regions: Regions,
        *,
        budget: float = math.inf,
    ) -> None:
        count = min(math.ceil(len(streams) / RUNS_PER_BATCH), MOST_BATCHES)
        super().__init__(process, start, np.zeros(count * LANES, np.uint64), regions)
        self._start = np.array(start, dtype=float)
        self.batches["home"] = 0
        self.batches["deadline"] = -np.inf
        # The run that each lane is on, within its batch, or −1.
        self._runs = np.full((count, LANES), -1)
        # Each run's time so far, NaN until it begins, and the label that it left by, 0 until then.
        self.times, self.labels = np.full(len(streams), np.nan), np.zeros(len(streams))
        self._shares = [np.array_split(each, count) for each in (streams, self.times, self.labels)]
        self._begun = np.zeros(count, np.int64)
        self._budget = budget / count

    def advance(self, batch: int) -> None:
        left = self._budget - self.batches["steps"][batch].sum()
        self._begun[batch] = self.drive(
            _driver(self.stepper.step),
            batch,
            BLOCK,
            self._start,
            self._runs[batch],
            self._begun[batch],
            *(each[batch] for each in self._shares),
            most_steps=left / LANES,
        )

    def progress(self) -> Array:
        ended = [np.count_nonzero(labels) / len(labels) for labels in self._shares[-1]]
        return np.clip(self.batches["steps"].sum(axis=1) / self._budget, ended, 1)

    @property
    def finished(self) -> bool:
        return bool(self.labels.all())

    def mean_time(self) -> tuple[float, float] | None:
        """The mean over the runs begun, and its standard error. See the module's caveat."""
        times = self.times[~np.isnan(self.times)]
        if len(times) < 2:
            return None
        if np.isinf(times).any():
            return math.inf, 0.0
        mean, error = mean_and_error(times)
        return float(mean), float(error)


@cache
def _driver(step: Step) -> Callable[..., int]:
    @kernel
    def run_exits(
        batches: Array,
        rules: Any,
        block: int,
        blocks: int,
        start: Array,
        runs: Array,
        begun: int,
        streams: Array,
        times: Array,
        labels: Array,
    ) -> int:
        batch = batches[0]
        for _ in range(blocks):
            step(batch, rules, block)
            running = 0
            for lane in range(LANES):
                run = runs[lane]
                if run >= 0:
                    times[run], labels[run] = batch.clock[lane], batch.label[lane]
                    if batch.due[lane] == math.inf and not labels[run]:
                        times[run], labels[run] = math.inf, math.nan
                    if labels[run]:
                        runs[lane] = -1
                if runs[lane] < 0 and begun < len(streams):
                    for s in range(len(start)):
                        batch.counts[s, lane] = start[s]
                    batch.clock[lane], batch.deadline[lane] = 0.0, math.inf
                    batch.stream[lane], runs[lane] = streams[begun], begun
                    begun += 1
                running += runs[lane] >= 0
            if not running:
                break
        return begun

    return run_exits
