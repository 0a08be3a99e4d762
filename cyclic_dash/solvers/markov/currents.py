"""The stationary probability current of a chain, in the plane of its first two species.

The current has no divergence, so it has a stream function Ψ: the net flux that goes anticlockwise
round a point. Level curves of Ψ are the streamlines, and 2πΨ is the mean angular velocity about
that point. No jump may move a species by more than one cell.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from contourpy import contour_generator

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.master import Chain, mean_rate
from cyclic_dash.solvers.stochastic.sampling import cut_crossed

# A net flux below this share of the gross flux is rounding error.
RESOLUTION = 1e-14


@dataclass(frozen=True)
class Current:
    """Places and lengths are in cells of the chain."""

    chain: Chain
    probabilities: Array

    @cached_property
    def flux(self) -> Array:
        """Probability per unit time along each jump, with shape (jumps, states)."""
        return self.probabilities * self.chain.propensities * (self.chain.targets >= 0)

    @cached_property
    def _noise_floor(self) -> float:
        return RESOLUTION * float(self.flux.sum())

    def omega(self, pivot: Array) -> float:
        """The mean angular velocity about a point that lies on no jump."""
        x, y = self.chain.states[:2] - np.reshape(pivot, (2, 1))
        crossings = np.array([cut_crossed(x, y, x[ends], y[ends]) for ends in self.chain.targets])
        turning = mean_rate(self.chain, self.probabilities, crossings)
        return 2 * np.pi * turning if abs(turning) > self._noise_floor else 0.0

    def vectors(self) -> Array:
        """The current at each state, with shape (2, states). Half of a jump counts at each end."""
        return self.chain.model.stoichiometry[:, :2].T @ (self.flux + self._arrivals()) / 2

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
        first = self.chain.states[:2].min(axis=1, keepdims=True) - 1
        column, row = self.chain.states[:2] - first
        downward = np.zeros((column.max() + 2, row.max() + 2))
        for (across, up, *_), flux in zip(self.chain.model.jumps, self.flux, strict=True):
            # A slanting jump counts half in each of its two columns.
            for shift in (0, across):
                downward[column + shift, row + min(up, 0)] -= up * flux / 2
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
