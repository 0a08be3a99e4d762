"""The coordinates in which curves are followed: u = asinh(z/s), for a species or a parameter z.

They are linear near zero, which a curve may cross, and logarithmic above the scale s. So a step,
an angle and a tolerance mean the same in any units, and over any number of decades. The window
only says where a curve stops and how finely it is drawn: zooming in does not bend it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.model import Array

Window = tuple[float, float]

# The longest steps where a coordinate is linear, and where it is logarithmic.
LINEAR_STEP, LOGARITHMIC_STEP = 0.025, 0.15
# The fewest steps from one end of a window to the other.
STEPS_ACROSS = 40
# A point this near the window's edge is on it.
EDGE = 1e-12


@dataclass(frozen=True, eq=False)
class Axes:
    """Of the parameters, which are the last coordinates of any point."""

    windows: tuple[Window, ...]
    scales: Array

    def __len__(self) -> int:
        return len(self.windows)

    @cached_property
    def _ends(self) -> Array:
        return np.array(self.windows, dtype=float).T

    @cached_property
    def bounds(self) -> Array:
        """The coordinates of the lower ends, and of the upper ones."""
        return self.coordinates(self._ends)

    def coordinates(self, values: Array) -> Array:
        return np.arcsinh(values / self.scales)

    def across(self, fractions: Array) -> Array:
        """The coordinates that lie these fractions of the way through the windows."""
        return self.bounds[0] + fractions * (self.bounds[1] - self.bounds[0])

    def values(self, u: Array) -> Array:
        """Shape (..., parameters). At an edge they are exactly the window's ends."""
        u = u[..., -len(self) :]
        values = np.where(u < self.bounds[0] + EDGE, self._ends[0], self.scales * np.sinh(u))
        return np.where(u > self.bounds[1] - EDGE, self._ends[1], values)

    def holds(self, point: Array) -> bool:
        within = zip(*self.bounds.tolist(), point[-len(self) :].tolist(), strict=True)
        return all(low - EDGE <= u <= high + EDGE for low, high, u in within)

    def exit(self, inside: Array, outside: Array) -> tuple[Array, Array, float]:
        """Where the line between two points leaves the window, the normal there, and how far on."""
        change, nearest = outside - inside, np.clip(outside[-len(self) :], *self.bounds)
        fraction, axis = min(
            ((nearest[k] - inside[k]) / change[k], k)
            for k in range(-len(self), 0)
            if nearest[k] != outside[k] and change[k]
        )
        guess, normal = inside + fraction * change, np.zeros_like(inside)
        guess[axis], normal[axis] = nearest[axis], np.sign(change[axis])
        return guess, normal, float(fraction)

    @cached_property
    def _strides(self) -> Array:
        return (self._ends[1] - self._ends[0]) / self.scales / STEPS_ACROSS

    def longest_step(self, point: Array, tangent: Array) -> float:
        """One that takes no coordinate too far."""
        limits = np.maximum(LINEAR_STEP * point * point, LINEAR_STEP)
        limits[-len(self) :] = self._strides / np.cosh(point[-len(self) :])
        speeds = tangent / np.minimum(limits, LOGARITHMIC_STEP)
        return float(speeds @ speeds) ** -0.5

    def stride(self, point: Array) -> float:
        """How far the last parameter may go in one step from here."""
        return float(self._strides[-1] / np.cosh(point[-1]))


def straight_on(u: Array, change: Array) -> Array:
    """u + change to first order, but along a line that is straight in the model's own units.

    That keeps any total that is conserved, or nearly so. Off such a plane, slow modes are drowned.
    """
    return np.arcsinh(np.sinh(u) + np.cosh(u) * change)


def scale_of(window: Window, usual: float) -> float:
    """Below this size a parameter's axis is linear. `usual` is its value in the model."""
    low, high = window
    nearer, farther = sorted(map(abs, window))
    if (low > 0 or high < 0) and nearer > 1e-30 * farther:
        return nearer
    # The window reaches zero. Too small a scale only costs steps, so take the least that is known.
    return max(min(abs(usual) or farther, 1.0, 100 * farther), 1e-30 * farther)
