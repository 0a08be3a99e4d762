"""A branch of periodic orbits as one parameter varies, from a Hopf point or from a known cycle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Ending, Node, advance, correct
from cyclic_dash.solvers.continuation.branches import Bifurcation
from cyclic_dash.solvers.continuation.collocation import EVEN_MESH, Chart, Collocation, Profile
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.continuation.floquet import log_multiplier
from cyclic_dash.solvers.continuation.taylor import normal_form
from cyclic_dash.solvers.deterministic.ode import Orbit
from cyclic_dash.solvers.kernels.threads import one_blas_thread

FIRST_STEP, LONGEST_STEP, SHORTEST_STEP = 0.005, 0.06, 1e-6
MOST_CYCLES = 300
# The period diverges when the parameter moves by less than this share of its size, or of its
# window, for each e-fold of the period, after having moved a hundred times as fast.
STALLED = 1e-4
# A cycle that comes within e⁻⁶⁰ of a face is, for every purpose, a heteroclinic one.
DEEPEST = 60.0
# Samples in each interval of the mesh, for a cycle's extremes.
SAMPLES = 16


@dataclass(frozen=True)
class Cycle:
    value: float
    period: float
    # Of the leading non-trivial Floquet multiplier.
    log_multiplier: float
    # Over one period. `states` has shape (species, times).
    times: Array
    states: Array

    @property
    def stability(self) -> str:
        if self.log_multiplier == 0:
            return "neutral"
        return "stable" if self.log_multiplier < 0 else "unstable"


# A cycle's shape, the logarithm of its period, and the parameter's fraction of its window.
_Place = tuple[Profile, float, float]


class CycleBranch:
    """Iterating over it follows the branch. Then `ending` says why it ends at `last_value`."""

    def __init__(self, chart: Chart, place: _Place, heading: _Place) -> None:
        self._chart, self._place, self._heading = chart, place, heading
        # The parameter's change for each e-fold of the period, at each cycle so far.
        self._paces: list[float] = []
        self.cycles: list[Cycle] = []
        self.last_value = float(chart.family.values(np.array(place[2:]))[0])
        self.ending: Ending | None = None

    @classmethod
    def from_hopf(cls, family: Family, hopf: Bifurcation) -> "CycleBranch":
        chart, ((low, high),) = Chart(family, hopf.state > 0), family.windows
        mode = normal_form(family.model, family.constants_at(hopf.value), hopf.state).mode
        state = np.where(chart.present, hopf.state, 1)
        rest, swing = chart.coordinates(np.log(state)), chart.coordinates(mode / state)
        still = Profile.of(lambda tau: rest + 0 * tau[..., None], EVEN_MESH)
        wave = Profile.of(lambda tau: (swing * np.exp(2j * np.pi * tau[..., None])).real, EVEN_MESH)
        period = 2 * math.pi / hopf.frequency
        branch = cls(
            chart, (still, math.log(period), (hopf.value - low) / (high - low)), (wave, 0, 0)
        )
        states = np.repeat(hopf.state[:, None], 2, axis=1)
        branch.cycles.append(Cycle(hopf.value, period, 0.0, np.array([0, period]), states))
        return branch

    @classmethod
    def from_edge(cls, family: Family, edge: int, turn: Orbit) -> "CycleBranch | None":
        """Inwards from a cycle at the window's lower (0) or upper (1) end, given as one turn."""
        chart, tau = Chart(family, np.isfinite(turn.logs[:, 0])), turn.times / turn.times[-1]
        v = chart.coordinates(turn.logs.T)

        def sampled(at: Array) -> Array:
            return np.stack([np.interp(at, tau, row) for row in v.T], axis=-1)

        moved = np.linalg.norm(np.diff(turn.densities, prepend=turn.densities[:, :1]), axis=0)
        mesh = np.interp(EVEN_MESH, (tau + 3 * np.cumsum(moved) / moved.sum()) / 4, tau)
        place: _Place = (Profile.of(sampled, mesh), math.log(turn.times[-1]), edge)
        for _ in range(3):
            system = _system(chart, place[0], mesh)
            guess = system.pack(*place)
            with one_blas_thread():
                node = correct(system, guess, np.append(np.zeros(len(guess) - 1), 1 - 2 * edge))
            if node is None:
                return None
            place = system.unpack(node.point)
            mesh = place[0].better_mesh()
        assert node is not None
        branch = cls(chart, place, system.unpack(node.tangent))
        branch.cycles.append(branch._cycle())
        return branch

    def __iter__(self) -> Iterator[Cycle]:
        step, upright = FIRST_STEP, True
        while self.ending is None:
            before = self._place[0]
            born = not np.ptp(before.nodes, axis=(0, 1)).any()
            mesh = before.mesh if born else before.better_mesh()
            system = _system(self._chart, self._heading[0] if born else before, mesh)
            tangent = system.pack(*self._heading)
            node = Node(system.pack(*self._place), tangent / np.linalg.norm(tangent))
            with one_blas_thread():
                outcome = advance(system, node, step, parameters=1, shortest=SHORTEST_STEP)
            if isinstance(outcome, str):
                self.ending = outcome
                return
            node, step = outcome[0], min(outcome[1], LONGEST_STEP)
            place = system.unpack(node.point)
            if not born and (place[0].swing() * Profile.of(before, mesh).swing()).sum() < 0:
                # It has shrunk to a point, and come out on the other side.
                self.ending = "Hopf"
                return
            self._place, self._heading = place, system.unpack(node.tangent)
            # Cycles that all exist at one value of the parameter are neutral.
            upright &= abs(self._heading[2]) < 1e-8
            self.cycles.append(self._cycle(neutral=upright))
            self.last_value = self.cycles[-1].value
            if abs(place[0].nodes).max() > DEEPEST or (not upright and self._stalls()):
                self.ending = "infinite period"
            elif len(self.cycles) >= MOST_CYCLES:
                self.ending = "budget"
            yield self.cycles[-1]

    def _stalls(self) -> bool:
        """Whether the parameter has all but reached a limit, which becomes the `last_value`."""
        (_, slowing, moving), ((low, high),) = self._heading, self._chart.family.windows
        self._paces.append((high - low) * moving / max(slowing, 1e-9))
        *earlier, pace = self._paces
        size = max(high - low, abs(self.last_value))
        if not earlier or abs(pace) >= min(STALLED * size, max(map(abs, earlier)) / 100):
            return False
        if 0 < pace / earlier[-1] < 1:
            # The pace falls off as a power of the period, which leaves a geometric tail to add.
            stretch = math.log(self.cycles[-1].period / self.cycles[-2].period)
            tail = pace * stretch / math.log(earlier[-1] / pace)
            self.last_value = min(max(self.last_value + tail, low), high)
        return True

    def _cycle(self, *, neutral: bool = False) -> Cycle:
        profile, log_period, fraction = self._place
        period, chart = math.exp(log_period), self._chart
        tau = np.interp(
            np.linspace(0, 1, SAMPLES * len(profile.nodes) + 1), EVEN_MESH, profile.mesh
        )
        (value,) = chart.family.values(np.clip([fraction], 0, 1))
        growth = 0.0 if neutral else log_multiplier(chart, profile, period, fraction)
        return Cycle(float(value), period, growth, period * tau, chart.densities(profile(tau)).T)


def _system(chart: Chart, reference: Profile, mesh: Array) -> Collocation:
    # Logarithms swing widely near a face, and steps may then be longer.
    return Collocation(chart, Profile.of(reference, mesh), 3 + float(reference.swing().std()))
