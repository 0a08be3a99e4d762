"""The best-response dynamic, ẋ = BR(x) − x, solved exactly.

An orbit runs straight at its best reply b, as b + (x − b)e^(−t), until another strategy catches up.
Where several tie, it heads for a Nash equilibrium of the game among those (Hofbauer 1995).
Mutation adds μ(1 − nx), which only draws the targets inwards and speeds the clock.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.deterministic.ode import Orbit, State, Stop
from cyclic_dash.solvers.games.supports import TIE, Supports, normalised

# An orbit that closes in on an equilibrium may switch ever faster. After so many switches, a
# strategy counts as tied if it is no further behind than any of the last ones has been.
EXACT_SWITCHES, RECENT, MOST_SWITCHES = 1500, 24, 4000
# Such switches are this short, at the longest.
BRIEF = 0.01
FORKS = "The orbit meets a tie from which it could go several ways. It keeps the most strategies."


class BestResponse:
    def __init__(self, payoffs: Array, sizes: Sequence[int], mu: float) -> None:
        self._payoffs, self._sizes, self._mu = normalised(payoffs, sizes), sizes, mu
        self._firsts = np.cumsum(sizes) - sizes
        # The two populations' clocks differ only if their sizes do and they mutate.
        self._speed = 1 + sizes[0] * mu
        self._target = cache(self._target_among)

    def mutated(self, replies: Array) -> Array:
        """Where a population that keeps choosing these mixtures comes to rest."""
        return (replies + self._mu) / self._speed

    def equivalent_game(self) -> Array:
        """Its Nash equilibria, once `mutated`, are the rest points."""
        return self._payoffs + self._mu * self._payoffs.sum(axis=1, keepdims=True) / len(
            self._sizes
        )

    def _target_among(self, tied: tuple[bool, ...]) -> tuple[Array, bool]:
        """And whether there was a choice."""
        game = self.equivalent_game()[np.ix_(tied, tied)]
        nash = Supports(game, np.add.reduceat(np.array(tied, int), self._firsts).tolist()).nash
        reply = np.zeros(len(tied))
        reply[list(tied)] = nash.points[np.count_nonzero(nash.points, axis=1).argmax()]
        return self.mutated(reply), len(nash.points) > 1

    def _lags(self, x: Array) -> Array:
        earned = self._payoffs @ x
        return np.repeat(np.maximum.reduceat(earned, self._firsts), self._sizes) - earned

    def legs(self, start: Array) -> "Legs":
        legs, x, time = Legs(self._speed), start, 0.0
        seen: dict[tuple[bool, ...], list[int]] = {}
        lags: list[Array] = []
        for count in range(MOST_SWITCHES):
            lags.append(lag := self._lags(x))
            tied = lag < TIE
            if count > EXACT_SWITCHES and time - legs.times[-RECENT] < RECENT * BRIEF:
                tied = np.min(lags[-RECENT:], axis=0) < TIE
            target, forks = self._target(key := tuple(tied.tolist()))
            legs.forked |= forks and count < 2
            legs.add(time, x, target)
            for k in seen.setdefault(key, [])[: -RECENT - 1 : -1]:
                if abs(legs.starts[k] - x).max() < 1e-9 * (time - legs.times[k]):
                    legs.repeats_from = k
                    return legs
            seen[key].append(count)
            # An outsider's lag moves straight towards what it would be at the target.
            earned = self._payoffs @ target
            level = np.maximum.reduceat(np.where(tied, earned, -math.inf), self._firsts)
            gain = earned - np.repeat(level, self._sizes)
            catching = ~tied & (gain > TIE)
            if not catching.any():
                legs.rests = True
                return legs
            left = float((gain / np.maximum(gain + lag, TIE))[catching].max())
            x, time = target + left * (x - target), time - math.log(left) / self._speed
        return legs


class Legs:
    """The straight stretches of one orbit."""

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self.times: list[float] = []
        self.starts: list[Array] = []
        self._targets: list[Array] = []
        self.rests = self.forked = False
        # The leg that the last one repeats.
        self.repeats_from: int | None = None

    def add(self, time: float, start: Array, target: Array) -> None:
        self.times.append(time)
        self.starts.append(start)
        self._targets.append(target)

    def attractor(self) -> Attractor:
        note = FORKS * self.forked
        if self.rests:
            return Attractor("fixed point", State.of(self._targets[-1]), note=note)
        if self.repeats_from is None:
            return Attractor("undecided", note="The best replies keep changing, in no fixed order.")
        period = self.times[-1] - self.times[self.repeats_from]
        return Attractor("limit cycle", State.of(self.starts[-1]), period, note=note)

    def orbit(self, times: Array, *, corners: bool = False) -> Orbit:
        """With `corners`, the switches are among the times, so that no corner is cut."""
        known, stop = np.array(self.times), None
        times = np.union1d(times, known[known < times[-1]]) if corners else times
        clock = times
        if self.repeats_from is not None:
            first = known[self.repeats_from]
            clock = np.where(times < first, times, first + (times - first) % (known[-1] - first))
        elif not self.rests and times[-1] > known[-1]:
            clock = times = times[times <= known[-1]]
            sentence = (
                f"The orbit has used up its {MOST_SWITCHES:,} switches at t = {known[-1]:.4g}."
            )
            stop = Stop("budget", sentence)
        leg = np.searchsorted(known, clock, side="right") - 1
        starts, targets = np.array(self.starts)[leg].T, np.array(self._targets)[leg].T
        state = State.of(targets + (starts - targets) * np.exp(self._speed * (known[leg] - clock)))
        return Orbit(times, state.logs, state.densities, stop)
