"""A model with one or two free parameters, surveyed so that its curves can be followed.

A point u lists the species and then the parameters, in the coordinates of `axes`. Arrays of points
have the coordinates on their last axis.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.program import Program
from cyclic_dash.solvers.continuation.axes import Axes, Window, scale_of
from cyclic_dash.solvers.continuation.equations import Equations
from cyclic_dash.solvers.continuation.work import Work
from cyclic_dash.solvers.deterministic.equilibria import find_equilibria
from cyclic_dash.solvers.deterministic.faces import invariant_faces, signed_species
from cyclic_dash.solvers.needs import Declined, dimensions, require, steady_rates

# The fractions of the window at which equilibria are sought first. The last two are near its ends.
SAMPLES = np.array([[0.4142, 0.8284, 0.1716, 0.6180, 0.0031, 0.9973]]).T
SAMPLES = np.hstack([SAMPLES, SAMPLES[[2, 1, 3, 0, 4, 5]]])
# All the faces of eight species that never mutate.
MOST_FACES = 256
# As a share of a parameter's size.
NARROWEST = 1e-6
# A linear axis resolves what is this many times smaller than its scale.
RESOLVED = 30


@dataclass(frozen=True, eq=False)
class Family:
    model: Model
    names: tuple[str, ...]
    axes: Axes
    # For each species: where its axis turns logarithmic, the size of its largest equilibria, and
    # whether it may be negative.
    scales: Array
    reach: Array
    signed: Array
    # Who is present on each invariant face, the smallest first.
    faces: Array
    # Whether the model and its totals have the cyclic symmetry.
    cyclic: bool
    # The equilibria that the survey found, as points.
    seeds: Array

    @property
    def windows(self) -> tuple[Window, ...]:
        return self.axes.windows

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.model, self.names)

    @cached_property
    def every_scale(self) -> Array:
        return np.concatenate([self.scales, self.axes.scales])

    def states(self, u: Array) -> Array:
        """Shape (species, ...)."""
        return (self.scales * np.sinh(u[..., : len(self.scales)])).T

    def values(self, u: Array) -> list[Array]:
        """The free parameters, each of shape (...)."""
        return list(self.axes.values(u).T)

    @cached_property
    def _given(self) -> Program:
        return self.model.at_start(self.names)

    def constants_at(self, *values: float) -> Constants:
        return tuple(map(float, self._given(values)[: len(self.model.constants)]))

    def start_at(self, *values: float) -> Array:
        return np.array(self._given(values)[len(self.model.constants) :], dtype=float)

    def tables(self, u: Array) -> tuple[Array, Array]:
        return self.equations.with_gross(self.every_scale * np.sinh(u))

    def jacobians(self, u: Array) -> Array:
        """In the independent species, with shape (..., i, j)."""
        return self._within_totals(self.equations(self.every_scale * np.sinh(u)))

    def linearised(self, u: Array) -> tuple[Array, Array]:
        """The Jacobians, and the fastest turnover of any species at each point."""
        table, gross = self.tables(u)
        # A rate such as √x has an infinite slope at zero.
        if not np.isfinite(gross).all():
            table, gross = (np.nan_to_num(x, posinf=1e100, neginf=-1e100) for x in (table, gross))
        turnover = gross[..., : len(self.scales), 1:].diagonal(0, -2, -1).max(axis=-1)
        return self._within_totals(table), turnover

    def _within_totals(self, table: Array) -> Array:
        n, conservation = len(self.scales), self.model.conservation
        slopes = table[..., :n, 1 : n + 1]
        if not len(conservation.laws):
            return slopes
        return slopes[..., conservation.free, :] @ conservation.link

    def kinked(self, u: Array, within: float) -> Array:
        """Whether the drift or its slopes jump within this distance of each point."""
        if self.equations.smooth:
            return np.zeros(u.shape[:-1], bool)
        n = len(self.scales)
        # An absent species stays absent.
        movable = np.append(self.signed, np.ones(len(self.axes), bool)) | (u != 0)
        nudges = within * (quasi_random(4, u.shape[-1]) - 0.5)
        nudges = np.vstack([0 * nudges[0], nudges, -nudges])
        tables, gross = self.tables(u[..., None, :] + nudges * movable[..., None, :])
        units = np.concatenate([np.ones_like(u[..., :1]), self.scales * np.cosh(u[..., :n])], -1)
        jumps = np.ptp(tables[..., : n + 1], axis=-3) * units[..., None, :]
        sizes = gross[..., : n + 1].max(axis=-3) @ units[..., None]
        return (jumps > (1e-6 + 100 * within) * sizes).any(axis=(-2, -1))

    def negative(self, u: Array) -> bool:
        """Rounding error must not end a branch at the edge of a window, where μ = 0."""
        return any(
            x < -1e-14 and not free for x, free in zip(u.tolist(), self.signed, strict=False)
        )

    def rotations(self, u: Array) -> list[Array]:
        """The points, and their copies under the model's symmetry."""
        n = len(self.scales)
        return [
            np.concatenate([np.roll(u[..., :n], k, axis=-1), u[..., n:]], axis=-1)
            for k in range(n if self.cyclic else 1)
        ]

    def scatter(self, count: int, *, lowest: float = 0.0) -> Array:
        """Points spread evenly over the window, with densities from `lowest` times `reach` up."""
        n = len(self.scales)
        points = quasi_random(count, n + len(self.axes) + 1)
        # Some start at the window's edges and corners, which a curve may only just enter.
        fractions = np.clip(1.4 * points[:, n:-1] - 0.2, 0.003, 0.997)
        # Rare species matter: many equilibria lie near a face.
        x = points[:, :n] ** 2
        x *= (0.05 + points[:, -1:] * np.where(np.arange(count) % 4, 1.2, n)[:, None]) / x.sum(
            axis=1, keepdims=True
        )
        x = np.where(self.signed, 4 * points[:, :n] - 2, x + lowest * (x.sum(1)[:, None] - n * x))
        u = np.arcsinh(x * self.reach / self.scales)
        if not lowest:
            # And every third is spread evenly over the decades.
            decades = points[::3, :n] * np.arcsinh(2 * self.reach / self.scales)
            u[::3] = np.copysign(decades, u[::3])
        return np.hstack([u, self.axes.across(fractions)])


def survey(model: Model, windows: Mapping[str, Window]) -> Work[Family]:
    """The family in which these parameters, or these species' starts, range over their windows.

    Its scales are those of its own equilibria, so nothing depends on the units.
    """
    require(model, "Continuation", steady_rates, dimensions(1))
    names, axes, n = tuple(windows), _axes(model, windows), len(model.species)
    places = axes.across(SAMPLES[:, : len(axes)])
    given = [np.array(model.at_start(names)(values), float) for values in axes.values(places)]
    settings = [(tuple(each[:-n].tolist()), each[-n:]) for each in given if np.isfinite(each).all()]
    if len(settings) < len(given):
        raise Declined("Continuation needs values that are defined all over the window.")
    starts = np.array([start for _, start in settings])
    usual = abs(starts).max(axis=0)
    usual = np.where(usual > 0, usual, usual.max() or 1.0)
    signed = np.any([signed_species(model, p, start, usual) for p, start in settings], axis=0)
    faces = _faces(model, [p for p, _ in settings[:2]], starts[0], usual, signed)

    states, continua = [], 0
    for p, start in settings:
        yield None
        found = find_equilibria(model, p, start)
        states.append(np.reshape([each.point for each in found.points], (-1, n)))
        if (continua := continua + (not found.isolated)) > 1:
            raise Declined(
                "Continuation needs isolated equilibria, and this model has a whole curve or "
                "surface of them at each value in the window."
            )
    laws = model.conservation.laws
    turned = np.roll(starts, 1, axis=1) @ laws.T
    cyclic = model.cyclic and np.allclose(turned, starts @ laws.T, rtol=1e-14, atol=0)
    scales, reach = _scales(states, usual, signed, cyclic)
    seeds = np.vstack(
        [
            np.hstack([np.arcsinh(x / scales), np.tile(place, (len(x), 1))])
            for x, place in zip(states, places, strict=True)
        ]
    )
    return Family(model, names, axes, scales, reach, signed, faces, cyclic, seeds)


def _axes(model: Model, windows: Mapping[str, Window]) -> Axes:
    usual = dict(zip((*model.constants, *model.species), (*model.p, *model.start), strict=True))
    for each, (low, high) in windows.items():
        if each not in usual:
            raise Declined(f"Continuation needs a parameter or a species, not {quoted(each)}.")
        if not NARROWEST * max(abs(low), abs(high)) < high - low < np.inf:
            raise Declined(
                f"Continuation needs a window for {quoted(each)} that runs upwards, and whose "
                "width is at least a millionth of its ends."
            )
    scales = [scale_of(window, usual[each]) for each, window in windows.items()]
    return Axes(tuple(windows.values()), np.array(scales))


def _faces(
    model: Model, constants: list[Constants], start: Array, sizes: Array, signed: Array
) -> Array:
    """Those that are invariant for all the constants, and have someone to hold each total."""
    (faces, complete), *others = (
        invariant_faces(model, p, sizes, signed, 2 * MOST_FACES) for p in constants
    )
    for also, _ in others:
        shared = {face.tobytes() for face in also}
        faces = faces[[face.tobytes() in shared for face in faces]]
    laws = model.conservation.laws
    faces = faces[(faces @ abs(laws[laws @ start != 0]).T).all(axis=1)]
    if len(faces) > MOST_FACES or not complete:
        raise Declined(
            f"Continuation follows at most {MOST_FACES} sets of species that can live without the "
            "others, and this model has more. Any mutation or immigration would join them into one."
        )
    return faces


def _scales(states: list[Array], usual: Array, signed: Array, cyclic: bool) -> tuple[Array, Array]:
    """For each species, from its equilibria at each sample, or else from its start."""
    largest = abs(np.vstack(states)).max(axis=0, initial=0)
    # Near an end of the window a species may be on its way to zero, which is no scale.
    inner = abs(np.vstack(states[:-2]))
    noise = 1e-12 * np.maximum(largest, signed * usual)
    smallest = inner.min(axis=0, where=inner > noise, initial=np.inf)
    reach = np.where(largest > noise, largest, usual)
    scales = np.minimum(reach, RESOLVED * smallest)
    reach = np.maximum(reach, signed * usual)
    if cyclic:
        return np.full_like(scales, scales.min()), np.full_like(reach, reach.max())
    return scales, reach


def quasi_random(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly, by the powers of a generalised golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, dimensions + 1))) % 1
