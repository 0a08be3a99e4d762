"""A stationary density and its current, as tables. x_A and x_B are the two independent species."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.currents import Current, evenly_spaced
from cyclic_dash.solvers.stochastic.sampling import cut_crossed
from cyclic_dash.studies.study import Table

# The density's table has at most this many rows and columns.
PIXELS = 144
STREAMLINES = 5
EDDY_LINES = 3
POINTS_PER_STREAMLINE = 240


@dataclass(frozen=True)
class Circulation:
    """A current whose cell n lies at (n + offset)·spacing. Angles are about the cell `pivot`."""

    current: Current
    pivot: Array
    # For each of the two species.
    spacing: Array
    offset: float

    @cached_property
    def omega(self) -> float:
        return self.current.omega(self.pivot)

    def tables(self) -> dict[str, Table]:
        return {"density": self._density(), "streamlines": self._streamlines()}

    def _density(self) -> Table:
        """Means over square blocks of cells, per unit area of the (x_A, x_B) plane."""
        cells = self.current.places
        block = math.ceil((np.ptp(cells, axis=1).max() + 1) / PIXELS)
        corner = cells.min(axis=1, keepdims=True)
        row, column = (cells - corner) // block
        pixels, pixel_of, members = np.unique(
            row * PIXELS + column, return_inverse=True, return_counts=True
        )

        def mean(values: Array) -> Array:
            return (np.bincount(pixel_of, values) / members).astype(np.float32)

        middles = corner + np.array(np.divmod(pixels, PIXELS)) * block + (block - 1) / 2
        x_a, x_b = (middles + self.offset) * self.spacing[:, None]
        along_a, along_b = self.current.vectors() / self.spacing[::-1, None]
        return {
            "x_A": x_a,
            "x_B": x_b,
            "density": mean(self.current.probabilities / self.spacing.prod()),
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
        away = (loop - self.pivot[:, None] for loop in loops)
        turns = [int(cut_crossed(x[:-1], y[:-1], x[1:], y[1:]).sum()) for x, y in away]
        places = [evenly_spaced(loop, POINTS_PER_STREAMLINE) for loop in loops]
        x_a, x_b = (np.hstack([np.empty((2, 0)), *places]) + self.offset) * self.spacing[:, None]
        line = np.arange(len(x_a)) // POINTS_PER_STREAMLINE
        return {"line": line, "turns": np.array(turns, int)[line], "x_A": x_a, "x_B": x_b}
