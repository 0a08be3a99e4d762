"""Where an orbit ends up, for any number of species and in any units.

The orbit is followed in ever longer stretches, and each is put to the tests of `resting`, `cycles`
and `wandering`. A test speaks only when it is sure, so the answer may be "undecided".
"""

import math

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.cycles import (
    TOO_SLOW,
    Comebacks,
    fate_of_turns,
    piling_up,
)
from cyclic_dash.solvers.deterministic.equilibria import linearise
from cyclic_dash.solvers.deterministic.explicit import STUCK
from cyclic_dash.solvers.deterministic.integration import MOST_STEPS
from cyclic_dash.solvers.deterministic.ode import Sliced, State, finish, why_stopped
from cyclic_dash.solvers.deterministic.resting import Resting, rest_at
from cyclic_dash.solvers.deterministic.wandering import Parting, fate_of_mixed_periods
from cyclic_dash.solvers.deterministic.watch import Attractor, Spent, Watch
from cyclic_dash.solvers.needs import require, steady_rates

__all__ = ["Attractor", "attractor_of", "central_attractor", "seeking_attractor"]

# In rough seconds of work.
BUDGET = 3.0
# The steps in the first stretch, and those after which an orbit may be a wandering one.
FIRST_STEPS, MANY_STEPS = 128, 8000
# No stretch lasts more than this many times as long as all before it.
LENGTHENING = 30.0
# The end of time, in the start's own units.
HORIZON = 1e30
# A Lyapunov exponent is measured to this relative error, if the budget allows.
PRECISION = 0.02


def attractor_of(model: Model, p: Constants, start: State, budget: float = BUDGET) -> Attractor:
    """The attractor of the orbit from a start."""
    return finish(seeking_attractor(model, p, start, budget))


def central_attractor(model: Model, p: Constants) -> Attractor:
    """What attracts the interior of a cyclic model on a simplex, whose centre is at rest."""
    n = len(model.species)
    centre = linearise(model, p, np.full(n, 1 / n))
    if centre.stability == "stable":
        return rest_at(centre)
    shares = np.append(np.ones(n - 1), 1 / math.e)
    return attractor_of(model, p, State.of(shares / shares.sum()))


def seeking_attractor(
    model: Model, p: Constants, start: State, budget: float = BUDGET
) -> Sliced[Attractor]:
    """`attractor_of`, a slice at a time."""
    require(model, "The search for the attractor", steady_rates)
    search = _Search(Watch(model, p, start, budget))
    try:
        return (yield from search.run())
    except Spent:
        return search.chaos(math.inf) or Attractor("undecided", note=TOO_SLOW)


class _Search:
    def __init__(self, watch: Watch) -> None:
        self._watch, self._resting, self._comebacks = watch, Resting(watch), Comebacks(watch)
        self._parting: Parting | None = None
        self._steps, self._trace = 0, watch.orbit.row[None]
        # The amounts at the ends of the last few stretches.
        self._ends = [watch.start.densities]

    def run(self) -> Sliced[Attractor]:
        watch, due, since = self._watch, 0, 0.0
        found, allowed = self._resting.at_start(), FIRST_STEPS
        while not found:
            if self._parting and (self._parting.outgrown or self._comebacks.abysmal):
                self._parting = None
            if self._parting and self._steps < due:
                trace = yield from self._parting.go_on()
            else:
                duration = LENGTHENING * max(watch.elapsed, 10 / watch.pace)
                trace = yield from watch.go_on(duration, allowed)
                allowed = min(2 * allowed, MOST_STEPS)
            self._steps, self._trace = self._steps + len(trace), trace
            found = self._at_a_glance(trace)
            # Turns that are still deepening can't close, and following them is slow.
            waits = self._steps < due or (self._comebacks.deepening and self._steps < MANY_STEPS)
            if not (found or waits) and _turns(watch, trace):
                found = yield from self._on_reflection(trace, watch.elapsed - since)
                due, since = 2 * self._steps, watch.elapsed
        return found

    def _at_a_glance(self, trace: Array) -> Attractor | None:
        watch = self._watch
        # After a very long wait at a saddle, it may only be the clock that is too coarse.
        waited = trace[-1, 0] * watch.pace > 1e6 and -math.inf < watch.logs(trace).min() < -1e6
        if watch.orbit.ending == STUCK and not waited:
            watch.orbit.row[0] = watch.elapsed
            stop = why_stopped(watch.orbit)
            if stop.cause == "blow-up":
                return self._growth(trace) or Attractor("unbounded", note=stop.sentence)
            return Attractor("undecided", note=stop.sentence)
        if self._comebacks.deepen(trace):
            return Attractor("heteroclinic cycle")
        if self._steps < 8 * FIRST_STEPS and (found := self._resting.on_a_saddle(trace)):
            return found
        return self._resting.at_end(trace) or self._growth(trace)

    def _on_reflection(self, trace: Array, duration: float) -> Sliced[Attractor | None]:
        """The tests that follow orbits of their own, for about this duration."""
        watch = self._watch
        if found := (yield from fate_of_turns(watch, trace)) or self.chaos(PRECISION):
            return found
        # On a network of saddles the waits lengthen unevenly, and a twin orbit only slows that.
        if self._steps < MANY_STEPS or self._comebacks.abysmal or not len(watch.gauge(trace).kept):
            return None
        self._parting = self._parting or Parting(watch, trace, watch.elapsed / self._steps)
        if self._parting.exponent()[2]:
            return None
        return (yield from fate_of_mixed_periods(watch, trace, duration))

    def _growth(self, trace: Array) -> Attractor | None:
        watch, x = self._watch, abs(self._watch.amounts(trace[-1]))
        self._ends = [*self._ends[-2:], x]
        vast = watch.vast(x)
        if watch.elapsed * watch.pace > HORIZON and not vast.any():
            # Even a logarithm gains as much in each stretch as in the last.
            earlier, later = np.diff(self._ends, axis=0)
            vast = (later > 1e-3 * x) & (later > 0.9 * earlier)
            if not vast.any():
                return Attractor("undecided", note=TOO_SLOW)
        return watch.escape_of(x * vast) if vast.any() else None

    def chaos(self, precision: float) -> Attractor | None:
        if not self._parting:
            return None
        exponent, error, positive = self._parting.exponent()
        if not positive or error > precision * exponent:
            return None
        state = self._watch.state(self._trace[-1])
        chaotic = Attractor("chaotic", state, lyapunov=exponent, lyapunov_error=error)
        return piling_up(self._watch, self._trace, "are chaotic") or chaotic


def _turns(watch: Watch, trace: Array) -> bool:
    """Whether some species both rises and falls, and by more than the integrator's error."""
    x = watch.amounts(trace)
    steps, noise = np.diff(x, axis=0), 1e-10 * abs(x[1:])
    return bool(((steps > noise).any(axis=0) & (steps < -noise).any(axis=0)).any())
