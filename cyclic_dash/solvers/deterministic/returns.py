"""Where an orbit that goes round ends up, by its returns to a plane across it.

One turn takes a point z of the plane to z + r, and a small offset from it to M times that offset.
So k turns move it by (1 + M + … + Mᵏ⁻¹) r, for as long as that stays small. Leaping that far takes
a few dozen turns where the orbit itself would need millions. Next to a cycle it is Newton's method,
but it never goes against the flow, and so finds only what the orbit would.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, polish
from cyclic_dash.solvers.deterministic.explicit import CROSSED, STUCK
from cyclic_dash.solvers.deterministic.ode import Sliced
from cyclic_dash.solvers.deterministic.watch import Gauge, Watch

# A crossing is a return if it misses by less than this part of the loop's size.
RETURNED = 0.3
MOST_CROSSINGS = 64
# The smallest miss that stands clear of the integrator's error over one turn.
RESOLUTION = 2e-10
# The offset for differences, unless the loop is tiny.
NUDGE = 1e-5


class NoReturn(Exception):
    """The orbit does not come back to the plane."""


@dataclass(frozen=True)
class Turn:
    """From a point of a plane to the `crossings`-th return to it."""

    watch: Watch
    gauge: Gauge
    normal: Array
    trace: Array
    crossings: int

    @cached_property
    def places(self) -> Array:
        return self.gauge.place(self.trace)

    @property
    def period(self) -> float:
        return float(self.trace[-1, 0])

    @property
    def shift(self) -> Array:
        return self.places[-1] - self.places[0]

    @cached_property
    def miss(self) -> float:
        return float(abs(self.shift).max())

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.places, axis=0).max())

    @property
    def resolution(self) -> float:
        return RESOLUTION * max(self.size, 1)

    @cached_property
    def middle(self) -> Array:
        """The loop's centroid as a wire, which its slow parts don't pull aside."""
        lengths = np.linalg.norm(np.diff(self.places, axis=0), axis=1) + 1e-300
        return lengths @ (self.places[1:] + self.places[:-1]) / (2 * lengths.sum())

    def centre(self) -> Equilibrium | None:
        """The equilibrium that Newton's method finds from the mean over time."""
        x = np.trapezoid(self.watch.amounts(self.trace), self.trace[:, 0], axis=0) / self.period
        return polish(self.watch.model, self.watch.p, x)

    def beside(self, offset: Array) -> Sliced["Turn"]:
        """The like turn from another point of the same plane."""
        row = self.gauge.moved(self.trace[0], offset)
        course = Course(self.watch, self.gauge, row, self.normal, self.trace[1, 0])
        for _ in range(self.crossings):
            turn = yield from course.cross(10 * self.period)
        return turn

    def onward(self) -> Sliced["Turn"]:
        """The next turn, on a plane that points at the loop's middle, so as to cut smaller ones."""
        watch, row = self.watch, self.trace[-1]
        gauge = watch.gauge(self.trace)
        seen = Turn(watch, gauge, self.normal, self.trace, self.crossings)
        if len(gauge.kept) < 2:
            raise NoReturn
        heading, radius = heading_at(watch, gauge, row), seen.places[-1] - seen.middle
        normal = heading - radius * (heading @ radius) / (radius @ radius + 1e-300)
        normal = normal if normal @ heading > 1e-4 else heading
        course = Course(watch, gauge, row, normal, self.trace[1, 0])
        soonest = self.period * (1 - 0.5 / self.crossings) if self.crossings > 1 else 0.0
        for _ in range(2 * self.crossings + 2):
            turn = yield from course.cross(10 * self.period)
            if turn.period > soonest and turn.miss < RETURNED * turn.size:
                return turn
        raise NoReturn

    def linearised(self) -> Sliced[tuple[Array, Array]]:
        """Directions within the plane and the totals, as columns, and M in their terms."""
        gauge, x = self.gauge, self.watch.amounts(self.trace[0])
        ties = np.vstack(
            [self.watch.model.conservation.laws[:, gauge.kept] * gauge.stretch(x), self.normal]
        )
        basis = null_space(ties / (abs(ties).max(axis=1, keepdims=True) + 1e-300))
        nudge = min(NUDGE * max(self.size, 1), self.size / 100)
        images = np.empty_like(basis)
        for k, direction in enumerate(basis.T):
            other = yield from self.beside(nudge * direction)
            images[:, k] = (other.places[-1] - self.places[-1]) / nudge
        if not images.size or not np.isfinite(images).all():
            raise NoReturn
        return basis, basis.T @ images

    def leap(self, basis: Array, matrix: Array, boldness: float) -> Array:
        """How far the orbit moves in as many turns as the linear map can be trusted for."""
        gauge, shift = self.gauge, basis.T @ self.shift
        # A species that stays rare all the way round has little say, and may move further.
        rarity = np.log(self.watch.peaks[gauge.kept]) - self.places.max(axis=0)
        reach = abs(self.places[0] - self.middle).max() + gauge.logarithmic * rarity.clip(0)
        moved, power = shift, matrix
        for _ in range(50):
            further = moved + power @ moved
            excess = (abs(basis @ further) / (boldness * reach)).max()
            if excess > 1:
                return basis @ (further / excess if excess < 2 else moved)
            moved, power = further, power @ power
            if abs(power @ shift).max() < 1e-4 * abs(shift).max():
                break
        return basis @ moved


class Course:
    """The scout on its way from a point, through the plane with this normal there."""

    def __init__(self, watch: Watch, gauge: Gauge, row: Array, normal: Array, step: float) -> None:
        self._watch, self._gauge, self._normal = watch, gauge, normal
        self._scout = scout = watch.send_scout(row, step)
        scout.field.section[gauge.columns(row)] = normal / gauge.scales
        scout.field.section[0] = -normal @ gauge.place(scout.row)
        self._traces, self._crossings = [scout.row[None]], 0
        # No turn may cost more than all that went before it.
        self._limit = 2 * watch.work + 0.01

    def cross(self, patience: float) -> Sliced[Turn]:
        watch, scout = self._watch, self._scout
        while scout.time < patience and scout.ending != STUCK and watch.work < self._limit:
            trace, _ = yield from watch.advance(scout, patience)
            self._traces.append(trace[1:])
            if scout.ending == CROSSED:
                self._crossings += 1
                turn = Turn(
                    watch, self._gauge, self._normal, np.vstack(self._traces), self._crossings
                )
                if not np.isfinite(turn.places).all() or not turn.size:
                    break
                return turn
        raise NoReturn


def heading_at(watch: Watch, gauge: Gauge, row: Array) -> Array:
    """The direction of the flow, as a unit vector."""
    x = watch.amounts(row).copy()
    x[gauge.kept[gauge.logarithmic]] += math.exp(watch.orbit.field.floor)
    with np.errstate(all="ignore"):
        velocity = watch.model.drift(x, watch.p)[gauge.kept] / gauge.stretch(x)
        velocity /= abs(velocity).max(initial=0)
    if len(velocity) < 2 or not np.isfinite(velocity).all():
        raise NoReturn
    return velocity / np.linalg.norm(velocity)


def first_turn(watch: Watch, gauge: Gauge, row: Array, patience: float) -> Sliced[Turn]:
    """The shortest turn that closes about as well as any within this time."""
    course = Course(watch, gauge, row, heading_at(watch, gauge, row), watch.orbit.step)
    best = None
    try:
        for _ in range(MOST_CROSSINGS):
            turn = yield from course.cross(patience)
            if turn.miss < RETURNED * turn.size and (not best or turn.miss < best.miss / 3):
                best = turn
                if turn.miss < 1e-6 * turn.size:
                    break
    except NoReturn:
        pass
    if not best:
        raise NoReturn
    return best
