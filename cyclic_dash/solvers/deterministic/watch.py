"""An orbit that is followed until its long run shows, within a budget of work."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.notation import quoted
from cyclic_dash.solvers.deterministic.coordinates import LOGARITHMIC
from cyclic_dash.solvers.deterministic.integration import MOST_STEPS, SLICE, TOLERANCE, Integration
from cyclic_dash.solvers.deterministic.ode import Orbit, Sliced, State, follow

Kind = Literal[
    "fixed point",
    "limit cycle",
    "heteroclinic cycle",
    "neutral orbit",
    "chaotic",
    "unbounded",
    "undecided",
]

# A falling species no longer matters once it stays this many e-folds below its peak.
NEGLIGIBLE = 30.0
# Beside the start, an amount that stands for infinity.
VAST = 1e60
# Python's work on a stretch of orbit, in rough seconds: for the stretch, and for each number in it.
STRETCH_COST, NUMBER_COST = 1.5e-4, 2e-8


@dataclass(frozen=True)
class Attractor:
    kind: Kind
    # A point on it, where it has points of its own.
    state: State | None = None
    period: float | None = None
    # The factor by which a limit cycle shrinks the most lasting small offset in one turn.
    multiplier: float | None = None
    # The largest Lyapunov exponent and its standard error, where they were measured.
    lyapunov: float | None = None
    lyapunov_error: float | None = None
    note: str = ""

    @property
    def logs(self) -> Array | None:
        return self.state.logs if self.state else None

    def one_turn(self, model: Model, p: Constants, points: int) -> Orbit:
        assert self.state is not None
        assert self.period is not None
        return follow(model, p, self.state, np.linspace(0, self.period, points))


class Spent(Exception):
    """The budget is used up."""


@dataclass(frozen=True)
class Gauge:
    """Coordinates without units: ln x, or x over its peak for a species that may reach zero.

    They are of the `kept` species alone. Rows are in the layout of `coordinates`.
    """

    kept: Array
    logarithmic: Array
    scales: Array

    def columns(self, row: Array) -> Array:
        return 1 + self.kept + ~self.logarithmic * (row.shape[-1] // 2)

    def place(self, rows: Array) -> Array:
        return rows[..., self.columns(rows)] / self.scales

    def moved(self, row: Array, offset: Array) -> Array:
        row, place = row.copy(), self.place(row) + offset
        with np.errstate(all="ignore"):
            x = np.where(self.logarithmic, np.exp(place), place * self.scales)
            row[1 + self.kept] = np.where(self.logarithmic, place, np.log(abs(x)))
        row[1 + len(row) // 2 + self.kept] = x
        return row

    def stretch(self, x: Array) -> Array:
        """dx/du."""
        return np.where(self.logarithmic, x[self.kept], self.scales)


class Watch:
    """The orbit itself only ever goes on. A `scout` with the same totals tries other starts."""

    def __init__(self, model: Model, p: Constants, start: State, budget: float) -> None:
        self.model, self.p, self.start, self.budget = model, p, start, budget
        self.orbit, self.scout = Integration(model, p, start), Integration(model, p, start)
        self.n, self.elapsed, self.pace = len(model.species), 0.0, _pace(model, p, start.densities)
        self.orbit.step = 0.1 / self.pace
        # Products that nothing depends on. They may pile up while the rest go round.
        self.passive = abs(model.conservation.laws).sum(axis=0) == 0
        self.passive[model.slopes[1][1]] = False
        self._overhead = self._paused = 0.0

    @property
    def work(self) -> float:
        return self.orbit.work + self.scout.work + self._overhead

    @property
    def peaks(self) -> Array:
        return self.orbit.field.peaks[:-1] + 1e-300

    def logs(self, rows: Array) -> Array:
        return rows[..., 1 : 1 + self.n]

    def amounts(self, rows: Array) -> Array:
        return rows[..., 1 + self.n :]

    def state(self, row: Array) -> State:
        return State(self.logs(row), self.amounts(row))

    def advance(
        self,
        orbit: Integration,
        until: float,
        samples: Array | None = None,
        steps: int = MOST_STEPS,
    ) -> Sliced[tuple[Array, int]]:
        if self.work > self.budget:
            raise Spent
        if self.work > self._paused + SLICE:
            self._paused = self.work
            yield self.work / self.budget
        trace, filled = orbit.advance(until, samples, steps)
        self._overhead += STRETCH_COST + NUMBER_COST * trace.size
        return trace, filled

    def go_on(self, duration: float, steps: int = MOST_STEPS) -> Sliced[Array]:
        """The orbit's next stretch, which may end sooner. Its clock starts at zero."""
        self.orbit.row[0] = 0.0
        trace, _ = yield from self.advance(self.orbit, duration, steps=steps)
        self.elapsed += trace[-1, 0]
        return trace

    def send_scout(self, row: Array, step: float) -> Integration:
        self.scout.restart(row)
        self.scout.field.section[:], self.scout.step, self.scout.tolerance = 0.0, step, TOLERANCE
        return self.scout

    def vast(self, x: Array) -> Array:
        return abs(x) > VAST * max(abs(self.start.densities).max(), 1.0)

    def escape_of(self, species: Array) -> Attractor:
        name = quoted(self.model.species[species.argmax()])
        return Attractor("unbounded", note=f"{name} grows without bound.")

    def gauge(self, trace: Array) -> Gauge:
        """For the species that take part in this stretch: not absent, dying out or passive."""
        logs = self.logs(trace)
        highest = logs.max(axis=0)
        logarithmic = (self.orbit.field.modes == LOGARITHMIC) & (logs.min(axis=0) > -math.inf)
        dying = (highest < np.log(self.peaks) - NEGLIGIBLE) & (logs[-1] < logs[0] - 1e-6)
        kept = np.flatnonzero((highest > -math.inf) & ~(dying & logarithmic) & ~self.passive)
        return Gauge(kept, logarithmic[kept], np.where(logarithmic, 1.0, self.peaks)[kept])


def _pace(model: Model, p: Constants, x: Array) -> float:
    """A rate typical of the start. Every time in the search is a multiple of its inverse."""
    with np.errstate(all="ignore"):
        rates = [*abs(model.jacobian(x, p).diagonal()), *abs(model.drift(x, p)) / abs(x).max()]
    return max((each for each in rates if each < math.inf), default=0.0) or 1.0
