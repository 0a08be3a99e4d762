"""A branch of periodic orbits as one parameter varies, from a Hopf point or from a known cycle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Ending, Node, advance, correct
from cyclic_dash.solvers.continuation.collocation import EVEN_MESH, Collocation, Profile
from cyclic_dash.solvers.continuation.crossings import Bifurcation
from cyclic_dash.solvers.continuation.cycle_field import CycleField
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.continuation.floquet import log_multiplier
from cyclic_dash.solvers.continuation.subspaces import UNBOUNDED
from cyclic_dash.solvers.continuation.taylor import normal_form
from cyclic_dash.solvers.kernels.threads import one_blas_thread

FIRST_STEP, LONGEST_STEP, SHORTEST_STEP = 0.005, 0.06, 1e-6
MOST_CYCLES = 300
# The period diverges when the parameter's coordinate moves by less than this for each e-fold of the
# period, after having moved much faster, and the cycle all but stops somewhere.
STALLED = 2e-4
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


# A cycle's shape, the logarithm of its period, and the parameter's coordinate.
_Place = tuple[Profile, float, float]


class CycleBranch:
    """Iterating over it follows the branch. Then `ending` says why it ends at `last_value`."""

    def __init__(self, field: CycleField, place: _Place, heading: _Place) -> None:
        self._field, self._place, self._heading = field, place, heading
        self._axes = field.family.axes
        # The parameter's change for each e-fold of the period, at each cycle so far.
        self._paces: list[float] = []
        self.cycles: list[Cycle] = []
        self.last_value = self._value(place[2])
        self.ending: Ending | None = None

    @classmethod
    def from_hopf(cls, family: Family, hopf: Bifurcation) -> "CycleBranch":
        field = CycleField(family, (hopf.state > 0) | family.signed, hopf.frequency)
        p, rest = family.constants_at(hopf.value), field.coordinates(hopf.state)
        mode = normal_form(family.model, p, hopf.state, hopf.frequency).mode
        swing = mode[field.present] / field.units(rest)
        still = Profile.of(lambda tau: rest + 0 * tau[..., None], EVEN_MESH)
        wave = Profile.of(lambda tau: (swing * np.exp(2j * np.pi * tau[..., None])).real, EVEN_MESH)
        (parameter,) = family.axes.coordinates(np.array([hopf.value]))
        branch = cls(
            field, (still, math.log(2 * math.pi / hopf.frequency), parameter), (wave, 0, 0)
        )
        branch.join(hopf)
        return branch

    def join(self, hopf: Bifurcation) -> None:
        """Add a Hopf point, as a cycle of no size."""
        period, states = 2 * math.pi / hopf.frequency, np.repeat(hopf.state[:, None], 2, axis=1)
        self.cycles.append(Cycle(hopf.value, period, 0.0, np.array([0, period]), states))
        self.last_value = hopf.value

    @classmethod
    def from_edge(
        cls, family: Family, edge: int, times: Array, states: Array
    ) -> "CycleBranch | None":
        """Inwards from a cycle at the window's lower (0) or upper (1) end, given as one turn."""
        present = (states > 0).all(axis=1) | family.signed
        field = CycleField(family, present, 2 * math.pi / times[-1])
        v, tau = field.coordinates(states.T), times / times[-1]

        def sampled(at: Array) -> Array:
            return np.stack([np.interp(at, tau, row) for row in v.T], axis=-1)

        moved = np.linalg.norm(np.diff(v, axis=0, prepend=v[:1]), axis=1)
        mesh = np.interp(EVEN_MESH, (tau + 3 * np.cumsum(moved) / moved.sum()) / 4, tau)
        place: _Place = Profile.of(sampled, mesh), math.log(times[-1]), family.axes.bounds[edge, 0]
        for _ in range(3):
            system = _system(field, place[0], mesh)
            guess = system.pack(*place)
            inwards = np.append(np.zeros(len(guess) - 1), 1 - 2 * edge)
            with one_blas_thread():
                node = correct(system, guess, inwards, np.add)
            if node is None:
                return None
            place = system.unpack(node.point)
            mesh = place[0].better_mesh()
        assert node is not None
        branch = cls(field, place, system.unpack(node.tangent))
        branch.cycles.append(branch._cycle())
        return branch

    def __iter__(self) -> Iterator[Cycle]:
        step, upright = FIRST_STEP, True
        while self.ending is None:
            before = self._place[0]
            born = not np.ptp(before.nodes, axis=(0, 1)).any()
            mesh = before.mesh if born else before.better_mesh()
            system = _system(self._field, self._heading[0] if born else before, mesh)
            tangent = system.pack(*self._heading)
            node = Node(system.pack(*self._place), tangent / np.linalg.norm(tangent))
            across = 2.5 * self._axes.stride(node.point) / max(abs(node.tangent[-1]), 1e-9)
            step = min(step, max(across, 2 * SHORTEST_STEP))
            with one_blas_thread():
                outcome = advance(
                    system, node, step, self._axes, shortest=SHORTEST_STEP, move=np.add
                )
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
            if (
                abs(self.cycles[-1].states).max(axis=1) > UNBOUNDED * self._field.family.reach
            ).any():
                self.ending = "unbounded"
            elif self._field.depth(place[0].nodes) > DEEPEST or (not upright and self._stalls()):
                self.ending = "infinite period"
            elif len(self.cycles) >= MOST_CYCLES:
                self.ending = "budget"
            yield self.cycles[-1]

    def _stalls(self) -> bool:
        """Whether the parameter has all but reached a limit, which becomes the `last_value`."""
        _, slowing, moving = self._heading
        self._paces.append(moving / max(slowing, 1e-9))
        *earlier, pace = self._paces
        # From an edge, the branch may have been close to its limit all along.
        slowed = 3 if np.ptp(self.cycles[0].states, axis=1).any() else 100
        if not earlier or abs(pace) >= min(STALLED, max(map(abs, earlier)) / slowed):
            return False
        tail, last = 0.0, self.cycles[-1]
        if 0 < pace / earlier[-1] < 1:
            # The pace falls off as a power of the period, which leaves a geometric tail to add.
            stretch = math.log(last.period / self.cycles[-2].period)
            tail = pace * stretch / math.log(earlier[-1] / pace)
        # A canard's period grows at a fixed parameter too, but it never comes near to rest.
        swings = (
            np.ptp(last.states, axis=1, keepdims=True) + 1e-9 * abs(last.states[:, :1]) + 1e-300
        )
        speeds = (abs(np.diff(last.states)) / swings).max(axis=0) / np.diff(last.times)
        if speeds.min() * last.period > 0.1 or not self._axes.holds(
            np.array([self._place[2] + tail / 2])
        ):
            return False
        self.last_value = self._value(self._place[2] + tail)
        return True

    def _value(self, parameter: float) -> float:
        return float(self._axes.values(np.array([parameter]))[0])

    def _cycle(self, *, neutral: bool = False) -> Cycle:
        profile, log_period, parameter = self._place
        period, field = math.exp(log_period), self._field
        tau = np.interp(
            np.arange(SAMPLES * len(profile.nodes) + 1) / SAMPLES,
            np.arange(len(profile.mesh)),
            profile.mesh,
        )
        growth = 0.0 if neutral else log_multiplier(field, profile, period, parameter)
        return Cycle(
            self._value(parameter), period, growth, period * tau, field.states(profile(tau)).T
        )


def _system(field: CycleField, reference: Profile, mesh: Array) -> Collocation:
    # Logarithms swing widely near a face, and steps may then be longer.
    return Collocation(field, Profile.of(reference, mesh), 3 + float(reference.swing().std()))
