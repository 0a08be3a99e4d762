"""The stationary probability current of a chain, in the plane of its two independent species.

The current has no divergence, so it has a stream function Ψ: the net flux that goes anticlockwise
round a point. Level curves of Ψ are the streamlines, and 2πΨ is the mean angular velocity about
that point. A jump is taken as a straight line.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from contourpy import contour_generator

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.chain import Chain
from cyclic_dash.solvers.markov.master import mean_rate
from cyclic_dash.solvers.needs import Declined, dimensions, require
from cyclic_dash.solvers.stochastic.sampling import cut_crossed

# A net flux below this share of the gross flux is rounding error.
RESOLUTION = 1e-14
# In the box round the states, on which Ψ is tabulated.
MOST_CELLS = 2e7


@dataclass(frozen=True)
class Current:
    """Places and lengths are in cells of the chain."""

    chain: Chain
    probabilities: Array

    def __post_init__(self) -> None:
        require(self.chain.model, "A probability current", dimensions(2, 2))

    @cached_property
    def places(self) -> Array:
        """Shape (2, states)."""
        return self.chain.states[self.chain.model.conservation.free]

    @cached_property
    def _steps(self) -> Array:
        """Shape (jumps, 2)."""
        return self.chain.model.stoichiometry[:, self.chain.model.conservation.free].astype(int)

    @cached_property
    def flux(self) -> Array:
        """Probability per unit time along each jump, with shape (jumps, states)."""
        return self.probabilities * self.chain.propensities * (self.chain.targets >= 0)

    @cached_property
    def _noise_floor(self) -> float:
        return RESOLUTION * float(self.flux.sum())

    def omega(self, pivot: Array) -> float:
        """The mean angular velocity about a point that lies on no jump."""
        x, y = self.places - np.reshape(pivot, (2, 1))
        crossings = np.array([cut_crossed(x, y, x[ends], y[ends]) for ends in self.chain.targets])
        turning = mean_rate(self.chain, self.probabilities, crossings)
        return 2 * np.pi * turning if abs(turning) > self._noise_floor else 0.0

    def vectors(self) -> Array:
        """The current at each state, with shape (2, states). Half of a jump counts at each end."""
        return self._steps.T @ (self.flux + self._arrivals()) / 2

    def divergence(self) -> Array:
        """Each state's net loss of probability per unit time."""
        return (self.flux - self._arrivals()).sum(axis=0)

    def _arrivals(self) -> Array:
        return np.array(
            [
                np.bincount(np.maximum(ends, 0), flux, len(flux))
                for ends, flux in zip(self.chain.targets, self.flux, strict=True)
            ]
        )

    @cached_property
    def _stream_function(self) -> tuple[Array, Array]:
        """Ψ at the corners of the cells, with a border of zeros, and the place of its [0, 0]."""
        first = self.places.min(axis=1, keepdims=True) - 1
        box = np.ptp(self.places, axis=1) + 3
        if box.prod() > MOST_CELLS:
            raise Declined(f"Streamlines need states that span at most {MOST_CELLS:,.0f} cells.")
        downward = np.zeros(box)
        for (across, up), flux in zip(self._steps, self.flux, strict=True):
            column, row = self.places[:, flux != 0] - first
            half = np.sign(up) * flux[flux != 0] / 2
            for rise in range(min(up, 0), max(up, 0)):
                run = across * (rise + 0.5) / up
                # A jump through a corner counts half on each side of it.
                for shift in (math.ceil(run - 0.5), math.floor(run + 0.5)):
                    downward[column + shift, row + rise] -= half
        return np.cumsum(downward, axis=0), first + 0.5

    @property
    def strength(self) -> float:
        """The net flux round the strongest vortex. It is zero at detailed balance."""
        largest = float(abs(self._stream_function[0]).max())
        return largest if largest > self._noise_floor else 0.0

    def streamlines(self, level: float) -> list[Array]:
        """The loops on which Ψ has a value other than zero. Each runs with the current."""
        stream, origin = self._stream_function
        return [origin + loop for loop in contours(stream, level)]


def contours(values: Array, level: float) -> list[Array]:
    """Loops of shape (2, points) in units of the indices, with the higher values on their left.

    Each ends where it began. The grid's border must lie wholly on one side of the level.
    """
    lines = contour_generator(z=values.T, line_type="Separate").lines(level)
    return [np.asarray(line).T for line in lines]


def evenly_spaced(curve: Array, points: int) -> Array:
    """A curve of shape (coordinates, any) again, at equal steps of its length."""
    length = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve), axis=0)))
    return np.array([np.interp(np.linspace(0, length[-1], points), length, row) for row in curve])
