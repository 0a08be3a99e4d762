"""The stationary density and current, from the master equation or the Fokker–Planck equation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.solvers.markov.currents import Current, evenly_spaced
from cyclic_dash.solvers.markov.fokker_planck import discretise
from cyclic_dash.solvers.markov.master import stationary
from cyclic_dash.solvers.stochastic.sampling import cut_crossed
from cyclic_dash.studies.current.systems import System
from cyclic_dash.studies.limits import STATES
from cyclic_dash.studies.study import PENDING, Estimate, Table

# How much finer than the coarsest each grid of the Fokker–Planck equation is.
REFINEMENTS = (1.0, 1.5, 2.25)
# The density's table has at most this many rows and columns.
PIXELS = 144
STREAMLINES = 5
EDDY_LINES = 3
POINTS_PER_STREAMLINE = 240
# With more probability than this beside an axis, extinction is too likely to go unmentioned.
BESIDE_AN_AXIS = 1e-4


@dataclass(frozen=True)
class Solution:
    """A current whose cell n has the densities (n + offset)·spacing."""

    system: System
    current: Current
    spacing: float
    offset: float

    @property
    def _pivot(self) -> Array:
        return self.system.pivot / self.system.size / self.spacing - self.offset

    @cached_property
    def omega(self) -> float:
        return self.current.omega(self._pivot)

    def estimate(self, omega: float, **more: float | None) -> Estimate:
        tables = {"density": self._density(), "streamlines": self._streamlines()}
        summary = {"vortex_flux": self.current.strength, **more}
        return Estimate(omega, summary=summary, tables=tables, notes=self._notes())

    def _notes(self) -> tuple[str, ...]:
        beside = (self.current.chain.states[:2] + self.offset).min(axis=0) <= 1
        if not self.system.mortal or self.current.probabilities[beside].sum() < BESIDE_AN_AXIS:
            return ()
        return (
            "This population often reaches an axis, where it would lose a species for good. The "
            f"stationary solution turns it back instead. Raise {self.system.size_name}.",
        )

    def _density(self) -> Table:
        """Means over square blocks of cells, per unit area of the (x_A, x_B) plane."""
        cells = self.current.chain.states[:2]
        block = math.ceil((np.ptp(cells, axis=1).max() + 1) / PIXELS)
        corner = cells.min(axis=1, keepdims=True)
        row, column = (cells - corner) // block
        pixels, pixel_of, members = np.unique(
            row * PIXELS + column, return_inverse=True, return_counts=True
        )

        def mean(values: Array) -> Array:
            return (np.bincount(pixel_of, values) / members).astype(np.float32)

        middles = corner + np.array(np.divmod(pixels, PIXELS)) * block + (block - 1) / 2
        x_a, x_b = (middles + self.offset) * self.spacing
        along_a, along_b = self.current.vectors() / self.spacing
        return {
            "x_A": x_a,
            "x_B": x_b,
            "density": mean(self.current.probabilities / self.spacing**2),
            "current_A": mean(along_a),
            "current_B": mean(along_b),
        }

    def _streamlines(self) -> Table:
        """Lines that share out the flux round the centre equally, and then the eddies' lines."""
        net, strongest = self.omega / (2 * np.pi), self.current.strength
        circling = (np.arange(STREAMLINES if net else 0) + 0.5) / STREAMLINES * net
        spread = (np.arange(-EDDY_LINES, EDDY_LINES) + 0.5) / EDDY_LINES * strongest
        eddying = [level for level in spread if not min(net, 0) <= level <= max(net, 0)]
        loops = [
            loop for level in (*circling, *eddying) for loop in self.current.streamlines(level)
        ]
        away = (loop - self._pivot[:, None] for loop in loops)
        turns = [int(cut_crossed(x[:-1], y[:-1], x[1:], y[1:]).sum()) for x, y in away]
        places = [evenly_spaced(loop, POINTS_PER_STREAMLINE) for loop in loops]
        x_a, x_b = (np.hstack([np.empty((2, 0)), *places]) + self.offset) * self.spacing
        line = np.arange(len(x_a)) // POINTS_PER_STREAMLINE
        return {"line": line, "turns": np.array(turns, int)[line], "x_A": x_a, "x_B": x_b}


def check_master(system: System) -> None:
    instead = "fokker-planck" if "fokker-planck" in system.methods else "ssa"
    STATES.enforce(system.cell_count(1 / system.size), "N", f"Lower N, or use method={instead}.")


def by_master_equation(system: System) -> Iterator[Estimate]:
    yield PENDING
    spacing = 1 / system.size
    chain = build_chain(system.model, system.constants, system.size, system.cells(spacing, 0))
    solution = Solution(system, Current(chain, stationary(chain)), spacing, 0)
    yield solution.estimate(solution.omega)


def _spacings(system: System) -> list[float]:
    """Each puts the axes, and the centre too, on the corners of cells."""
    distance = float(system.centre[0])
    across = max(distance / system.narrowest, 8) * system.detail
    return [distance / math.ceil(across * refinement) for refinement in REFINEMENTS]


def check_fokker_planck(system: System) -> None:
    remedy = f"The density is too thin for a grid. Lower {system.size_name}, or simulate."
    STATES.enforce(system.cell_count(_spacings(system)[-1]), system.size_name, remedy)


def on_grid(system: System, spacing: float) -> Solution:
    cells = system.cells(spacing, 0.5)
    centres = (cells + 0.5) * spacing
    if system.model.closed:
        centres[-1] = 1 - centres[:-1].sum(axis=0)
    chain = discretise(system.model, system.constants, system.size, cells, centres, spacing)
    return Solution(system, Current(chain, stationary(chain)), spacing, 0.5)


def by_fokker_planck(system: System) -> Iterator[Estimate]:
    """ω is extrapolated from each grid and the last. Its error is how much that still changes."""
    spacings, omegas, limits = _spacings(system), [], []
    for k, spacing in enumerate(spacings):
        yield Estimate(status="running", progress=k / len(spacings))
        solution = on_grid(system, spacing)
        omegas.append(solution.omega)
        if k:
            gain = (spacings[k - 1] / spacing) ** 2 - 1
            limits.append(omegas[k] + (omegas[k] - omegas[k - 1]) / gain)
    yield solution.estimate(limits[-1], grid_error=abs(limits[-1] - limits[-2]))
