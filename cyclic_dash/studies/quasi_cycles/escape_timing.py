"""The ways to time an escape from the centre. The escape study and its sweep share them."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.expression import apply
from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import CENTRE, HEIGHT, to_plane
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.markov.backward import mean_exit_time
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.solvers.stochastic.exits import Exits
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.regions import Regions, count, limit
from cyclic_dash.studies.common import Runs
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.limits import EVENTS, SAMPLES, STATES
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.period.cycle_timing import mean_field
from cyclic_dash.studies.quasi_cycles.moran import CLAMPED, Moran
from cyclic_dash.studies.study import PENDING, Estimate
from cyclic_dash.theory import escape_laws

METHODS = {"ssa": "Exact simulation", "master": "Master equation", "theory": "Linear theory"}
RADIUS = Number(
    "Radius",
    1e-4,
    10,
    symbol="R",
    slider=(0.02, 0.5),
    help="The distance from the centre that counts as an escape. The triangle's side is 1.",
)
TO_AN_EDGE, TO_A_CORNER = HEIGHT / 3, 2 * HEIGHT / 3
# A state exactly on the circle has escaped, whichever way R·N is rounded.
ROUNDING = 1 - 1e-12

Point = tuple[int, float]


def beyond(size: int, radius: float) -> Regions:
    """1 at this distance from the centre or more, and else 0."""
    a, b, c = map(count, range(3))
    spread = (a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2
    return Regions(apply(">=", spread, 6 * limit(0)), ((size * radius) ** 2 * ROUNDING,))


class EscapeTiming(Moran):
    """What the escape study and its sweep have in common."""

    radius: Annotated[float, RADIUS] = 0.1
    method: Annotated[str, Choice("Method", METHODS)] = "ssa"
    runs: Runs = 400
    budget: Annotated[
        float,
        Number("Budget", 1e4, 1e15, help="The most events that are simulated for one point."),
    ] = 1e9

    def unused(self) -> Collection[str]:
        return () if self.method == "ssa" else ("runs", "budget", "seed")

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {**super().marks(), "radius": {"edge": TO_AN_EDGE}}

    def check_work(self, points: list[Point], size_name: str) -> None:
        """Refuse a set of (N, R) that makes no sense, or is too much for the method."""
        size, radius = max(points)
        if radius > TO_A_CORNER:
            raise Refusal(
                "radius" if radius == self.radius else "compare",
                f"a circle of radius {radius:g} lies outside the triangle, so no population can "
                f"reach it. The edges are {TO_AN_EDGE:.3f} from the centre, and the corners "
                f"{TO_A_CORNER:.3f}.",
            )
        if self.method == "master":
            inside = min(math.pi * radius**2 / HEIGHT, 0.5) * size**2
            STATES.enforce(inside, size_name, "Lower it or the radius, or use method=ssa.")
        elif self.method == "ssa":
            SAMPLES.enforce(3 * self.runs * len(points), "runs", "Use fewer.")
            EVENTS.enforce(self.budget * len(points), "budget", "Lower it.")

    def diffusion(self, size: int | Array) -> Any:
        """D: each coordinate in the plane gains variance at 2D near the centre."""
        jumps = to_plane(MORAN.stoichiometry.T)
        return MORAN.rate_table(CENTRE, self.constants) @ jumps[0] ** 2 / (2 * size)

    def simulation(self, size: int, radius: float) -> Exits:
        """The runs for one point. A sweep's point and the escape study's are the same."""
        return Exits(
            Process(MORAN, self.constants, size, exact),
            whole_counts(CENTRE, size),
            self.streams(size, radius),
            beyond(size, radius),
            budget=self.budget,
        )

    def streams(self, size: int, radius: float) -> Array:
        return streams(self.seed, self.runs, size, radius)

    def calculation(self, size: int, radius: float) -> Iterator[Estimate]:
        if self.method == "theory":
            yield self.by_theory(size, radius)
        else:
            yield PENDING
            yield self.by_master_equation(size, radius)

    def by_theory(self, size: int, radius: float) -> Estimate:
        if radius > TO_AN_EDGE:
            note = (
                f"A circle of radius above {TO_AN_EDGE:.3f} crosses the triangle's edges, so the "
                "population escapes only towards a corner, and the linear theory does not apply."
            )
            return Estimate(status="out of range", notes=(note,))
        time = float(escape_laws.escape_time(self.eigenvalue().real, self.diffusion(size), radius))
        if math.isnan(time):
            return _TOO_LONG
        if size * radius < 10:
            note = "The linear theory is only a rough guide where the circle is a few steps away."
        elif self._bends(size, radius):
            note = "The linear theory is only a rough guide where the flow is far from linear."
        else:
            note = ""
        return Estimate(time, notes=(note,) * bool(note))

    def _bends(self, size: int, radius: float) -> bool:
        """Whether what the linear theory leaves out of the exponent u changes the time by a fifth.

        Orbits are rounded triangles, which lowers a barrier by about 2R²|u|. The normal form's
        cubic term raises one of (ε − 1)R⁴/4D, unless the outward drift carries the population over.
        """
        diffusion = self.diffusion(size)
        u = float(escape_laws.exponent(self.eigenvalue().real, diffusion, radius))
        cubic = abs(self.epsilon - 1) * radius**4 / (4 * diffusion)
        return bool(-2 * radius**2 * u > 0.3 or cubic > max(1, u))

    def by_master_equation(self, size: int, radius: float) -> Estimate:
        start = whole_counts(CENTRE, size)
        if beyond(size, radius).of(start):
            return Estimate(0.0)
        reach = math.ceil(size * radius / HEIGHT) + 1
        near = np.arange(max(size // 3 - reach, 0), min(size // 3 + reach, size) + 1)
        a, b = (each.ravel() for each in np.meshgrid(near, near))
        states = np.array([a, b, size - a - b])
        states = states[:, (states[2] >= 0) & (beyond(size, radius).of(states) == 0)]
        # A population that is slow to escape spends its time on the ODE's attractor.
        logs = mean_field(self.epsilon - 1, self.mu).logs
        likeliest = start if logs is None else size * np.exp(logs)
        places = [int(((states.T - each) ** 2).sum(axis=1).argmin()) for each in (start, likeliest)]
        time = mean_exit_time(build_chain(MORAN, self.constants, size, states), *places)
        if time is None:
            return _TOO_LONG
        clamped = (MORAN.rate_table(states / size, self.constants) < 0).any()
        return Estimate(time, notes=(CLAMPED,) * bool(clamped))


_TOO_LONG = Estimate(
    status="out of range", notes=("The escape takes too long for floating point to measure.",)
)


def simulated_escape(exits: Exits) -> Estimate:
    """What a simulation shows so far."""
    mean, error = exits.mean_time() or (None, 0)
    if exits.finished:
        return Estimate(mean, error, notes=(CLAMPED,) * bool(exits.clamps))
    # Two standard errors down, so that the bound holds but for a chance of about 2%.
    bound = None if mean is None else max(mean - 2 * error, 0)
    if (exits.progress() < 1).any():
        return Estimate(summary={"lower_bound": bound}, status="running")
    note = (
        "The budget of events ran out before every run had escaped, which leaves only a lower "
        "bound. The master equation has no such trouble."
    )
    return Estimate(summary={"lower_bound": bound}, status="budget", notes=(note,))
