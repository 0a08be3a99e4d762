"""The three populations whose currents are measured, and what each method must know of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.papers import PATCH, RING, SCHEMES
from cyclic_dash.models.simplex import CENTRE, to_plane, triangular_grid
from cyclic_dash.solvers.stochastic.linear_noise import LinearNoise, linear_noise
from cyclic_dash.studies.period.cycle_timing import mean_field, relaxation_rate
from cyclic_dash.theory import circle, ring
from cyclic_dash.theory.period_laws import waiting_law

# A grid ends where the density has fallen by about e^DEPTH.
DEPTH = 24.0


class System(ABC):
    """Times are in the model's own units. Angles are about the `centre`."""

    # The methods that apply, the most accurate first.
    methods: ClassVar[tuple[str, ...]]
    # Why some of the others don't.
    objections: ClassVar[Mapping[str, str]] = {}
    # Whether a species that dies out is gone for good.
    mortal: ClassVar[bool] = True
    size_name: ClassVar[str] = "N"
    # Cells of the coarsest grid across the density's `narrowest` scale.
    detail: ClassVar[float] = 2.0

    model: Model
    constants: Constants
    size: int
    centre: Array
    # How long a simulation runs before it measures, and then by default.
    warm_up: float
    duration: float
    # A time in which the population moves visibly, and no more.
    moment: float

    @property
    def pivot(self) -> Array:
        """The first two counts at the centre, moved a hair so as to lie on no jump."""
        return self.centre[:2] * self.size + 1e-3

    def plane(self, x: Array) -> Array:
        """Where the first two densities, of shape (2, ...), lie in the picture."""
        return x

    @property
    @abstractmethod
    def time_step(self) -> float:
        """The longest that the Langevin equation may take."""

    @property
    def event_rate(self) -> float:
        """About how many events one population has in unit time."""
        return self.size * float(self.model.rate_table(self.centre, self.constants).sum())

    @abstractmethod
    def starts(self, replicas: int, seed: int) -> Array:
        """Counts of shape (replicas, species), spread much as they are in the long run."""

    @abstractmethod
    def cell_count(self, spacing: float) -> float:
        """About how many `cells` there are, without listing them."""

    @abstractmethod
    def cells(self, spacing: float, offset: float) -> Array:
        """The integers n, of shape (species, cells), where (n + offset)·spacing is likely."""

    def linear(self) -> LinearNoise:
        return linear_noise(self.model, self.constants, self.size, self.centre)

    @property
    def narrowest(self) -> float:
        """The finest scale of the density."""
        return math.sqrt(np.linalg.eigvalsh(self.linear().covariance)[0])


class Ring(System):
    methods = ("fokker-planck", "sde", "ssa", "conserved", "polar", "polar-sde", "kramers")
    objections: ClassVar = {
        "master": "a ring that keeps clear of the axes has tens of millions of states",
        "lna": "the ring has no stable fixed point to linearise about",
    }
    size_name = "K"
    detail = 1.0

    def __init__(self, q: float, p1: float, p2: float, capacity: int) -> None:
        self.model, self.constants, self.size = RING, (q, p1, p2, float(capacity)), capacity
        self.centre = np.ones(2)
        # The starts are spread round the ring already, and have only to spread across it.
        self.warm_up = 5 / (2 * capacity * q * (1 - math.sqrt(q)))
        self.duration, self.moment = 32, 0.02 * q

    @cached_property
    def reduced(self) -> circle.CircleDiffusion:
        return ring.reduction(self.constants, ring.conserved)

    @cached_property
    def time_step(self) -> float:
        """Short enough to be accurate on the ring, and to be stable wherever a replica strays."""
        phi = circle.angles(32)
        strayed = 1 + ring.reach(self.constants, phi, DEPTH / 3)[1] * ring.outwards(phi)
        usual = ring.relaxation(ring.on_ring(self.constants, phi), self.constants).max()
        worst = ring.relaxation(strayed, self.constants).max()
        return float(min(0.4 / usual, 1.8 / worst, 0.05 / self.reduced.variance.max()))

    @property
    def event_rate(self) -> float:
        rates = RING.rate_table(ring.on_ring(self.constants, self.reduced.angles), self.constants)
        return self.size * float(np.average(rates.sum(axis=0), weights=self.reduced.density))

    def starts(self, replicas: int, seed: int) -> Array:
        phi = self.reduced.quantiles(np.random.default_rng(seed).random(replicas))
        return np.rint(self.size * ring.on_ring(self.constants, phi).T)

    @property
    def narrowest(self) -> float:
        thinnest = float(ring.thickness(self.constants, circle.angles(32)).min())
        return min(thinnest, math.sqrt(self.constants[0]) / 12)

    @cached_property
    def _radii(self) -> tuple[Array, Array]:
        return ring.reach(self.constants, circle.angles(64), DEPTH)

    def cell_count(self, spacing: float) -> float:
        inner, outer = self._radii
        return math.pi * float(np.mean(outer**2 - inner**2)) / spacing**2

    def cells(self, spacing: float, offset: float) -> Array:
        side = math.ceil((1 + self._radii[1].max()) / spacing)
        cells = np.indices((side, side)).reshape(2, -1)
        across, up = (cells + offset) * spacing - 1
        radius, phi = np.hypot(across, up), np.arctan2(up, across)
        inner, outer = (
            np.interp(phi, circle.angles(len(radii)), radii, period=2 * np.pi)
            for radii in self._radii
        )
        return cells[:, (inner <= radius) & (radius <= outer)]


class FixedPoint(System):
    methods = ("master", "fokker-planck", "ssa", "sde", "lna")

    def __init__(self, a: float, d: float, c: float, p: float, r: Constants, size: int) -> None:
        self.model, self.constants, self.size = PATCH, (a, d, c, p, *r, 1 / size), size
        # Eq. 6, without its stray factor of 2p − c.
        share = (2 * a - d) / (4 * a + 2 * p + c)
        self.centre = np.array([share, share, 1 - 2 * share])
        self._fastest, slowest = 2 * a - d, share * (c - 2 * p)
        # Left to itself, the difference between the species forgets its start in about N events.
        memory = 1 / (slowest + self._fastest / size)
        self.warm_up, self.duration = 3 * memory, 64 * memory
        self.moment = math.sqrt(memory / self._fastest) / 8

    @property
    def time_step(self) -> float:
        return 0.01 / self._fastest

    def linear(self) -> LinearNoise:
        return linear_noise(PATCH, (*self.constants[:-1], 0.0), self.size, self.centre)

    def starts(self, replicas: int, seed: int) -> Array:
        spread = np.linalg.cholesky(self.linear().covariance)
        offsets = np.random.default_rng(seed).normal(size=(replicas, 2)) @ spread.T
        pairs = np.rint(self.size * (self.centre[:2] + offsets))
        impossible = (pairs.min(axis=1) < 1) | (pairs.sum(axis=1) > self.size)
        pairs[impossible] = np.floor(self.size * self.centre[:2])
        return np.column_stack([pairs, self.size - pairs.sum(axis=1)])

    def _window(self, spacing: float) -> tuple[Array, Array, Array]:
        """An ellipse as a quadratic form in cells, and the ends of the box that holds it."""
        shape = 2 * DEPTH * (self.linear().covariance / spacing**2 + 2 * np.eye(2))
        middle, reach = self.centre[:2] / spacing, np.sqrt(np.diag(shape))
        return shape, np.maximum(middle - reach, 0), np.minimum(middle + reach, 1 / spacing)

    def cell_count(self, spacing: float) -> float:
        shape, low, high = self._window(spacing)
        ellipse, box = math.pi * math.sqrt(np.linalg.det(shape)), float(np.prod(high - low))
        # The whole box is listed on the way, at a small cost for each cell.
        return max(min(ellipse, box, 0.5 / spacing**2), box / 4)

    def cells(self, spacing: float, offset: float) -> Array:
        shape, low, high = self._window(spacing)
        corner = low.astype(int)[:, None]
        cells = corner + np.indices(np.ceil(high - low).astype(int) + 1).reshape(2, -1)
        away = cells + offset - self.centre[:2, None] / spacing
        empty = round(1 / spacing - 2 * offset) - cells.sum(axis=0)
        inside = (away * (np.linalg.inv(shape) @ away)).sum(axis=0) <= 1
        # The axes absorb, so they are left out.
        return np.vstack([cells, empty])[
            :, inside & (empty >= 0) & (cells + offset > 0).all(axis=0)
        ]


class RockPaperScissors(System):
    methods = ("master", "ssa", "sde", "lna")
    objections: ClassVar = {
        "fokker-planck": "its grid would have to be as fine as the master equation's own states"
    }
    mortal = False

    def __init__(self, beta: float, mu: float, size: int, scheme: str) -> None:
        self.model, self.constants, self.size = SCHEMES[scheme], (beta, mu), size
        self.centre = CENTRE
        # Roughly: a small turn about the centre, more near the edges, and the waits at corners.
        swing = np.linalg.eigvals(self.model.free_jacobian(CENTRE, self.constants)).imag.max()
        moving = 2 * math.pi / swing + 3 * max(math.log(1 / (30 * max(mu, 1 / size**2))), 0)
        turn = float(moving + waiting_law(size, mu))
        self.warm_up = max(2 * turn, 4 / relaxation_rate(beta, mu, size))
        self.duration, self.moment = 8 * turn, turn / 60

    @property
    def pivot(self) -> Array:
        """Where 3 divides N the very centre counts as rock's, as it does in timing a period."""
        return self.centre[:2] * self.size + np.array([-2e-3, 1e-3])

    def plane(self, x: Array) -> Array:
        return to_plane([*x, 1 - x.sum(axis=0)])

    @property
    def time_step(self) -> float:
        beta, mu = self.constants
        return 0.025 / (2 + beta + 3 * mu)

    @property
    def event_rate(self) -> float:
        """Where mutants are rare, each brings a few times N events."""
        return min(super().event_rate, 5 * self.size**2 * self.constants[1])

    def starts(self, replicas: int, seed: int) -> Array:
        attractor = mean_field(*self.constants)
        if attractor.kind != "limit cycle":
            return np.tile(whole_counts(CENTRE, self.size), (replicas, 1))
        turn = attractor.one_turn(SCHEMES["minimal"], self.constants, 1001).densities.T[:-1]
        chosen = np.random.default_rng(seed).choice(turn, replicas)
        return np.array([whole_counts(shares / shares.sum(), self.size) for shares in chosen])

    def cell_count(self, spacing: float) -> float:
        return (self.size + 1) * (self.size + 2) / 2

    def cells(self, spacing: float, offset: float) -> Array:
        return triangular_grid(self.size)
