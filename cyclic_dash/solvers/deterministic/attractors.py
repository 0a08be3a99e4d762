"""Where an orbit of three species ends up.

A closed orbit in the plane surrounds an equilibrium, so it crosses the ray from that equilibrium
to the edge between A and B. A point of the ray is named by its depth s: how far ln(c/a) has
fallen from its value at the equilibrium. The return map s → P(s) is increasing, so the orbit's
fate is the nearest zero of P(s) − s in the direction that it moves. Bracketing that zero takes a
few dozen turns even where the orbit itself would need millions.

An open population of competitors soon settles on a surface, its carrying simplex, and from then on
the same reasoning holds.
"""

import contextlib
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, linearise
from cyclic_dash.solvers.deterministic.ode import Orbit, Section, State, follow, next_crossing

Kind = Literal["fixed point", "limit cycle", "heteroclinic cycle", "neutral orbit", "undecided"]

# The smallest P(s) − s that stands clear of the integrator's error over one turn.
RESOLUTION = 2e-10
# A cycle shallower than this is, for every purpose, its equilibrium.
SHALLOWEST = 1e-4
# No mutation rate that is accepted lets a cycle come within e⁻⁶⁰ of an edge.
DEEPEST = 60.0
# How long to wait for one turn, in units of the flow's own time scale.
PATIENCE = 1e5
# An open population's orbit is followed for a few turns, and for more while it closes in fast.
FIRST_TURNS, MOST_TURNS = 5, 60
# By this time most of its orbits that come to rest have done so.
SOON = 300.0


@dataclass(frozen=True)
class Attractor:
    kind: Kind
    # The logarithms of a point on it, for a fixed point or a closed orbit.
    logs: Array | None = None
    period: float | None = None
    # The factor by which a limit cycle shrinks a small offset in one turn.
    multiplier: float | None = None

    def one_turn(self, model: Model, p: Constants, points: int) -> Orbit:
        assert self.logs is not None
        assert self.period is not None
        return follow(model, p, State.of_logs(self.logs), np.linspace(0, self.period, points))


class _NoReturn(Exception):
    """The orbit does not come back to the ray."""


class ReturnMap:
    """First returns to the ray from an interior equilibrium to the edge between A and B."""

    def __init__(self, model: Model, p: Constants, centre: Equilibrium) -> None:
        self.model, self.p, self.centre = model, p, centre
        self._origin = np.log(centre.point)
        a, b, c = centre.point
        da, db, _ = model.jacobian(centre.point, p) @ np.array([a * c, b * c, -(a + b) * c])
        normal = np.array([-1.0, 1.0, 0.0]) * (1 if db / b > da / a else -1)
        self._section = Section(normal, float(normal @ self._origin))
        self._patience = PATIENCE / float(abs(centre.eigenvalues).max())

    def point(self, depth: float) -> Array:
        logs = self._origin - np.array([0, 0, depth])
        return logs - np.logaddexp.reduce(logs)

    def reach(self, logs: Array) -> tuple[float, float]:
        """The time and depth at which an orbit next crosses the ray."""
        time, logs = self.cross(logs)
        return time, self.depth_of(logs)

    def cross(self, logs: Array) -> tuple[float, Array]:
        crossing = next_crossing(
            self.model, self.p, State.of_logs(logs), self._section, patience=self._patience
        )
        if crossing is None:
            raise _NoReturn
        return crossing[0], crossing[1].logs

    def depth_of(self, logs: Array) -> float:
        offset = logs - self._origin
        return float(offset[0] - offset[2])

    def shift(self, depth: float) -> float:
        """P(s) − s."""
        return self.reach(self.point(depth))[1] - depth

    def fate(self, depth: float) -> Attractor:
        """The attractor of the orbit through a point of the ray."""
        depth = min(max(depth, SHALLOWEST), DEEPEST)
        shift = self.shift(depth)
        if abs(shift) < RESOLUTION * max(depth, 1):
            return self._fate_of_nearly_closed_orbit(depth)
        direction = math.copysign(1, shift)
        beyond, stride = depth, 1.5
        while SHALLOWEST <= beyond <= DEEPEST:
            try:
                onward = self.shift(beyond * stride**direction) * direction
            except _NoReturn:
                # The stride has left the basin, perhaps across a cycle.
                stride **= 0.5
                if stride < 1.005:
                    raise
                continue
            beyond *= stride**direction
            if onward < -RESOLUTION:
                return self._cycle_between(depth, beyond)
            if onward > 0:
                depth = beyond
        if shift > 0:
            return Attractor("heteroclinic cycle")
        return self._centre_unless_it_repels()

    def _cycle_between(self, one: float, other: float) -> Attractor:
        depth = brentq(self.shift, one, other, xtol=1e-12)
        nudge = depth * 1e-3
        slope = (self.shift(depth + nudge) - self.shift(depth - nudge)) / (2 * nudge)
        logs = self.point(depth)
        return Attractor("limit cycle", logs, self.reach(logs)[0], max(1 + slope, 0.0))

    def _centre_unless_it_repels(self) -> Attractor:
        if self.centre.repels:
            return Attractor("undecided")
        return Attractor("fixed point", self._origin)

    def _fate_of_nearly_closed_orbit(self, depth: float) -> Attractor:
        """The orbit is on or near a limit cycle, or the whole neighbourhood is closed orbits."""
        for other in depth * 1.1 ** np.arange(1, 100):
            try:
                if abs(self.shift(other)) > RESOLUTION * max(other, 1):
                    return self.fate(other)
            except _NoReturn:
                break
            if other > max(2 * depth, 1):
                break
        if self.centre.stability == "neutral":
            logs = self.point(depth)
            return Attractor("neutral orbit", logs, self.reach(logs)[0])
        return self._centre_unless_it_repels()


class _OpenReturnMap(ReturnMap):
    """The ray lies on the carrying simplex, whose height an orbit finds by going round."""

    def __init__(
        self, model: Model, p: Constants, centre: Equilibrium, sinks: list[Equilibrium]
    ) -> None:
        super().__init__(model, p, centre)
        self._sinks = sinks
        self._total = float(np.log(centre.point.sum()))

    def point(self, depth: float) -> Array:
        for _ in range(3):
            self._total = np.logaddexp.reduce(self.cross(super().point(depth) + self._total)[1])
        return super().point(depth) + self._total

    def cross(self, logs: Array) -> tuple[float, Array]:
        """It waits a little at a time, so as not to sit out its patience at a stable point."""
        elapsed = 0.0
        for wait in self._patience * np.geomspace(1e-3, 1, 6):
            if crossing := next_crossing(
                self.model, self.p, State.of_logs(logs), self._section, patience=wait
            ):
                return elapsed + crossing[0], crossing[1].logs
            orbit = follow(self.model, self.p, State.of_logs(logs), np.array([wait]))
            if not orbit.complete or _sink_at(orbit.densities[:, 0], self._sinks):
                break
            elapsed, logs = elapsed + wait, orbit.logs[:, 0]
        raise _NoReturn

    def fate_of(self, logs: Array) -> Attractor:
        """A cycle next to a saddle is hard to bracket, but it attracts within a few turns."""
        depth = change = math.inf
        for turn in range(MOST_TURNS):
            logs = self.cross(logs)[1]
            before, change, depth = change, abs(self.depth_of(logs) - depth), self.depth_of(logs)
            closing_in = change <= 0.7 * before or change < RESOLUTION / 100
            if not SHALLOWEST < depth < DEEPEST or (turn >= FIRST_TURNS and not closing_in):
                break
            if change < RESOLUTION and closing_in and turn > 1 and self.centre.repels:
                return Attractor("limit cycle", logs, self.cross(logs)[0])
        return self.fate(depth)


def central_attractor(model: Model, p: Constants) -> Attractor:
    """What attracts the interior of a cyclic model, whose equilibrium is the centre."""
    centre = linearise(model, p, np.full(3, 1 / 3))
    if centre.stability == "stable":
        return Attractor("fixed point", np.log(centre.point))
    try:
        return ReturnMap(model, p, centre).fate(1.0)
    except _NoReturn:
        # There is nothing to stop at but the corners, where a turn outlasts all patience.
        return Attractor("heteroclinic cycle")


def attractor_of(
    model: Model, p: Constants, start: State, equilibria: list[Equilibrium]
) -> Attractor:
    """The attractor of the orbit from a start."""
    logs = follow(model, p, start, np.array([1e-9])).logs[:, 0]
    if _rests(model, p, logs):
        return Attractor("fixed point", logs)
    if not model.closed:
        return _attractor_of_competitors(model, p, logs, equilibria)
    foci = [each for each in equilibria if each.spirals and (each.point > 0).all()]
    if np.isfinite(logs).all():
        for focus in foci:
            returns = ReturnMap(model, p, focus)
            try:
                depth = returns.reach(logs)[1]
                if depth > -SHALLOWEST:
                    return returns.fate(depth)
            except _NoReturn:
                restless = all(each.repels for each in equilibria)
                if restless and _sinks_away(model, p, logs):
                    return Attractor("heteroclinic cycle")
    return _by_waiting(model, p, logs, equilibria)


def _attractor_of_competitors(
    model: Model, p: Constants, logs: Array, equilibria: list[Equilibrium]
) -> Attractor:
    """For a cyclic, open model. Its orbits turn about the line on which all species are equal."""
    centre = next((each for each in equilibria if np.ptp(each.point) < 1e-7 < each.point[0]), None)
    turning = centre and centre.spirals and np.isfinite(logs).all() and np.ptp(logs) > 0
    sinks = [each for each in equilibria if each.stability == "stable"]
    soon = follow(model, p, State.of_logs(logs), np.array([SOON]), tolerance=1e-9)
    if soon.complete and (sink := _sink_at(soon.densities[:, 0], sinks)):
        with np.errstate(divide="ignore"):
            return Attractor("fixed point", np.log(sink.point))
    if centre and turning:
        with contextlib.suppress(_NoReturn):
            return _OpenReturnMap(model, p, centre, sinks).fate_of(logs)
        if not sinks and centre.repels and _sinks_away(model, p, logs):
            return Attractor("heteroclinic cycle")
    return _by_waiting(model, p, logs, equilibria)


def _sinks_away(model: Model, p: Constants, logs: Array) -> bool:
    """Where nothing attracts, this tells a turn that outlasts all patience from a slow drift."""
    late = follow(model, p, State.of_logs(logs), np.array([1e4]), tolerance=1e-8)
    return late.complete and bool(late.logs.min() < -DEEPEST)


def _sink_at(x: Array, sinks: list[Equilibrium]) -> Equilibrium | None:
    return next((each for each in sinks if abs(each.point - x).max() < 1e-7), None)


def _rests(model: Model, p: Constants, logs: Array) -> bool:
    x = np.exp(logs)
    throughput = abs(model.stoichiometry.T) @ abs(model.rate_table(x, p))
    return bool((abs(model.drift(x, p)) <= 1e-14 * throughput).all())


def _by_waiting(
    model: Model, p: Constants, logs: Array, equilibria: list[Equilibrium]
) -> Attractor:
    """Follow the orbit for ever longer, until it lies at an equilibrium and is not leaving."""
    scale = float(abs(model.jacobian(np.full(3, 1 / 3), p)).max()) or 1.0
    for duration in np.geomspace(1e2, 1e8, 7) / scale:
        orbit = follow(
            model, p, State.of_logs(logs), np.array([0.5, 0.999, 1]) * duration, tolerance=1e-9
        )
        if not orbit.complete:
            break
        logs, x = orbit.logs[:, -1], orbit.densities
        present = np.isfinite(logs)
        invading = (logs[present] - orbit.logs[present, 1] > 1e-6).any()
        if abs(x - x[:, -1:]).max() < 1e-5 and not invading:
            near = [each.point for each in equilibria if abs(each.point - x[:, -1]).max() < 1e-4]
            with np.errstate(divide="ignore"):
                return Attractor("fixed point", np.log(near[0]) if near else logs)
    return Attractor("undecided")
