"""An ensemble's mean and spread over time, in memory that does not grow with its runs."""

import math
import time

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sampling import Samples

# The runs are dealt to this many teams, whatever the threads, so the sums never depend on those.
TEAMS = 8
# The runs that are kept whole.
PATHS = 3
# A team takes up no more work in a call once it has had this long.
SECONDS_PER_CALL = 0.03


class Moments:
    """One run for each stream, from the same counts. It is an Ensemble whose batches are teams."""

    def __init__(self, process: Process, start: ArrayLike, streams: Array, times: Array) -> None:
        batches = [streams[k : k + LANES] for k in range(0, len(streams), LANES)]
        self._teams = [
            _Team(process, start, batches[k::TEAMS], times) for k in range(min(TEAMS, len(batches)))
        ]

    def advance(self, batch: int) -> None:
        team, until = self._teams[batch], time.perf_counter() + SECONDS_PER_CALL
        team.advance()
        while team.waiting and time.perf_counter() < until:
            team.advance()

    def progress(self) -> Array:
        return np.array([team.progress for team in self._teams])

    @property
    def steps(self) -> int:
        return sum(team.samples.steps for team in self._teams)

    @property
    def clamps(self) -> int:
        return sum(team.samples.clamps for team in self._teams)

    @property
    def absorbed(self) -> int:
        """How many of the finished runs ended in a state that they can't leave."""
        return sum(team.absorbed for team in self._teams)

    def paths(self) -> Array:
        """The first few runs as far as they have come, with shape (runs, times, species)."""
        return self._teams[0].paths

    def so_far(self) -> tuple[Array, Array, Array]:
        """How many runs are in at each time, and their counts' mean and standard deviation.

        The last two have shape (times, species), and are NaN where the runs are too few.
        """
        whole = _Tally(self._teams[0].tally.mean.shape)
        for team in self._teams:
            whole.add(slice(None), team.tally.runs, team.tally.mean, team.tally.squares)
        mean = np.where(whole.runs > 0, whole.mean, math.nan)
        variance = whole.squares / np.where(whole.runs > 1, whole.runs - 1, math.nan)
        return whole.runs[:, 0], mean, np.sqrt(variance)


class _Tally:
    """Means, and sums of squares about them, pooled as in Chan, Golub and LeVeque (1979)."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.runs = np.zeros((shape[0], 1), int)
        self.mean, self.squares = np.zeros(shape), np.zeros(shape)

    def add(self, times: slice, runs: Array | int, mean: Array, squares: Array) -> None:
        gap, share = mean - self.mean[times], runs / np.maximum(self.runs[times] + runs, 1)
        self.squares[times] += squares + gap**2 * self.runs[times] * share
        self.mean[times] += gap * share
        self.runs[times] += runs


class _Team:
    """Batches that take turns in one Samples. A time is tallied once a whole batch is past it."""

    def __init__(
        self, process: Process, start: ArrayLike, batches: list[Array], times: Array
    ) -> None:
        self.waiting, self._count, self._start = batches, len(batches), start
        self.samples = Samples(process, start, batches[0], times)
        self.tally = _Tally((len(times), len(process.model.species)))
        self._tallied = self.absorbed = 0
        self.paths = self.samples.counts()[:PATHS]

    @property
    def progress(self) -> float:
        left = len(self.waiting) and len(self.waiting) - self.samples.progress()[0]
        return float(1 - left / self._count)

    def advance(self) -> None:
        samples = self.samples
        samples.advance(0)
        counts = samples.counts()
        if len(self.waiting) == self._count:
            self.paths = counts[:PATHS].copy()
        new = slice(self._tallied, counts.shape[1])
        mean = counts[:, new].mean(axis=0)
        offsets = counts[:, new] - mean
        self.tally.add(new, len(counts), mean, np.einsum("r...,r...->...", offsets, offsets))
        self._tallied = new.stop % len(samples.times)
        if new.stop == len(samples.times):
            self.absorbed += int(np.isinf(samples.batches["due"][0, : len(counts)]).sum())
            self.waiting = self.waiting[1:]
            if self.waiting:
                samples.restart(self._start, self.waiting[0])
