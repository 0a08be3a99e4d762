"""The distribution over time, on a window of states that follows the probability.

What leaves the window is collected and counted as lost, which bounds the error (Munsky and
Khammash 2006). A step that loses too much is taken again, on a window drawn round where it began.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.exponential import STIFF, Exponential
from cyclic_dash.solvers.markov.reachable import Distribution, StateSpace
from cyclic_dash.solvers.needs import Declined

# What one step may lose through the window's edge, and a new window by leaving states behind.
LEAK, NEGLIGIBLE = 1e-10, 1e-11
# A window has this many states to spare, at the least.
MARGIN = 500
# In multiplications: about 0.1 s, and about a minute.
SLICE, MOST_WORK = 1e8, 6e10
# And what drawing a window costs for each state.
DRAWING = 1500


@dataclass(frozen=True)
class Evolution:
    """The counts' mean and standard deviation, of shape (species, times), at the times reached."""

    times: Array
    mean: Array
    sd: Array
    latest: Distribution
    progress: float


def evolve(space: StateSpace, start: Array, times: Array) -> Iterator[Evolution]:
    """From whole counts at time zero, through the increasing `times`. Progress ends at 1."""
    window = _Window(space, start)
    mean, sd = np.empty((2, len(start), len(times)))
    work, shown = 0.0, 0.0
    for k, time in enumerate(times):
        for more in window.advance(time, times[-1]):
            work += more
            if work > MOST_WORK:
                raise _too_long(window.time)
            if work > shown + SLICE:
                shown, progress = work, 0.99 * window.time / times[-1]
                yield Evolution(times[:k], mean[:, :k], sd[:, :k], window.now, progress)
        mean[:, k], sd[:, k] = window.now.mean, window.now.sd
    yield Evolution(times, mean, sd, window.now, 1.0)


def _too_long(time: float) -> Declined:
    return Declined(
        f"The master equation would take too long to go on from t = {time:.3g}, with so many "
        "states and events. Lower N, end sooner, or simulate."
    )


class _Window:
    def __init__(self, space: StateSpace, start: Array) -> None:
        self.space, self.time = space, 0.0
        self.now = Distribution(np.array(start, np.int64)[:, None], np.ones(1), 0.0)
        # The states to spare, for each one that is occupied.
        self._room = 1.0
        self._draw()
        self._h = 10 / (self._exponential.fastest or 1e-300)

    def _draw(self) -> None:
        """The likeliest states come first, so that their neighbours are the first to be added."""
        now, space = self.now, self.space
        order = np.argsort(now.probabilities, kind="stable")
        negligible = np.cumsum(now.probabilities[order]) < NEGLIGIBLE
        kept, dropped = order[~negligible][::-1], now.probabilities[order[negligible]].sum()
        if len(kept) > 0.8 * space.most:
            raise space.too_many()
        states = space.grown(now.states[:, kept], len(kept) + self._room * (len(kept) + MARGIN))
        probabilities = np.pad(now.probabilities[kept], (0, states.shape[1] - len(kept)))
        self.now = Distribution(states, probabilities / (1 - dropped), now.lost + dropped)
        chain = self._chain = space.chain(states)
        # Nothing leaves a faulty state, so its probability is the chance of ever coming there.
        rates = sparse.diags_array(1.0 - chain.faulty) @ sparse.hstack(
            [chain.transitions(), sparse.csr_array(chain.leaving()[:, None])], "csr"
        )
        rates.resize((rates.shape[1],) * 2)
        self._exponential, self._steps = Exponential(rates, space.dimensions), 0

    def advance(self, until: float, end: float) -> Generator[float, None, None]:
        """Yields its work. `end` is the last time that will be asked for."""
        while self.time < until:
            exponential, now = self._exponential, self.now
            if exponential.fastest * self._h > STIFF and not exponential.takes_long_steps:
                self._h = STIFF / exponential.fastest
            ahead = exponential.work_in_short_steps(end - self.time)
            if ahead > MOST_WORK and not exponential.takes_long_steps:
                raise _too_long(self.time)
            h = min(self._h, until - self.time)
            if self.time + h == self.time:
                raise Declined(f"The rates grow without bound at t = {self.time:.3g}.")
            after = yield from exponential.step(np.append(now.probabilities, 0), h)
            if after is None:
                self._h = h / 3
                continue
            inside, leak = after[:-1], float(after[-1])
            if leak <= LEAK:
                self._chain.check_rates(inside)
                self.now = Distribution(now.states, inside / inside.sum(), now.lost + leak)
                self.time = until if h == until - self.time else self.time + h
                self._steps += 1
            if leak < LEAK / 10:
                self._h = max(self._h, 1.5 * h)
            else:
                self._make_room(h, leak > LEAK)
                yield DRAWING * (len(after) + 2 * MARGIN)

    def _make_room(self, h: float, failed: bool) -> None:
        """A window should last a few steps. One that lasted none is too small for its step."""
        if self._steps:
            self._h = h / 2 if failed else self._h
            self._room = max(self._room / 1.2, 1) if self._steps > 3 else self._room
        else:
            full = len(self.now.probabilities) >= self.space.most
            if full and h * self._exponential.fastest < 1:
                raise self.space.too_many()
            self._h = h / 2
            few_jumps = h * self._exponential.fastest < 100
            self._room = self._room * 2 if few_jumps else min(self._room * 1.3, max(self._room, 2))
        self._draw()
