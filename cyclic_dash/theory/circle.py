"""Itô diffusion on a circle, dφ = f dt + g dW, and its mean angular velocity.

With U = −∫2f/g² dφ, the stationary density P and its constant current J satisfy
(g²P·e^U)′ = −2J·e^U. U is a periodic function less a constant tilt times φ, so Fourier series
give the solution to rounding error.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.model import Array

# A tilt this small, relative to the force round the circle, is rounding error.
NO_TILT = 1e-12


def angles(count: int) -> Array:
    """Equal steps from −π, short of π."""
    return np.linspace(-np.pi, np.pi, count, endpoint=False)


def derivative(values: Array) -> Array:
    """Of a periodic function given at `angles`."""
    modes = np.fft.rfft(values)
    return np.fft.irfft(1j * np.arange(len(modes)) * modes, len(values))


def integral(values: Array) -> Array:
    """Of a periodic function given at `angles`, from φ = 0. Its mean makes it grow steadily."""
    modes = np.fft.rfft(values)
    periodic = np.fft.irfft(np.append(0, modes[1:] / np.arange(1, len(modes)) / 1j), len(values))
    return values.mean() * angles(len(values)) + periodic - periodic[len(values) // 2]


@dataclass(frozen=True)
class Well:
    """A minimum of the potential Φ, with the summit that lies anticlockwise of it."""

    angle: float
    summit: float
    # The heights to climb, and Kramers' rates of escape: clockwise, then anticlockwise.
    barriers: tuple[float, float]
    rates: tuple[float, float]

    @property
    def omega(self) -> float:
        """Each escape is one whole turn."""
        return 2 * math.pi * (self.rates[1] - self.rates[0])


@dataclass(frozen=True)
class CircleDiffusion:
    """f and g², at an even number of `angles`."""

    drift: Array
    variance: Array

    @cached_property
    def angles(self) -> Array:
        return angles(len(self.drift))

    @cached_property
    def _force(self) -> Array:
        return 2 * self.drift / self.variance

    @cached_property
    def tilt(self) -> float:
        """How far the potential falls per radian, on average. It is zero at detailed balance."""
        mean = float(self._force.mean())
        return mean if abs(mean) > NO_TILT * abs(self._force).max() else 0.0

    @cached_property
    def _unscaled_density(self) -> Array:
        """The density whose current is the tilt."""
        periodic = -integral(self._force - self.tilt)
        modes = np.fft.rfft(np.exp(periodic))
        modes[1:] *= self.tilt / (self.tilt - 1j * np.arange(1, len(modes)))
        return 2 / self.variance * np.exp(-periodic) * np.fft.irfft(modes, len(periodic))

    @property
    def density(self) -> Array:
        return self._unscaled_density / (2 * np.pi * self._unscaled_density.mean())

    def quantiles(self, levels: Array) -> Array:
        """The angles below which these shares of the stationary probability lie."""
        below = integral(self.density)
        return np.interp(levels, np.append(below - below[0], 1), np.append(self.angles, np.pi))

    @property
    def omega(self) -> float:
        """2πJ, exactly."""
        return self.tilt / float(self._unscaled_density.mean())

    @property
    def theta(self) -> Array:
        """The coordinate in which the noise is additive, with D = 1 (Russell and Blythe eq. 35)."""
        return integral(np.sqrt(2 / self.variance))

    @property
    def circumference(self) -> float:
        """One turn, in θ."""
        return 2 * np.pi * float(np.sqrt(2 / self.variance).mean())

    @cached_property
    def potential(self) -> Array:
        """Φ = U + ln g, down which θ drifts (their eq. 61). It is zero at φ = 0."""
        return integral(self._slope)

    @cached_property
    def _slope(self) -> Array:
        return derivative(self.variance) / (2 * self.variance) - self._force

    def deepest_well(self) -> Well | None:
        """The well that is hardest to leave, with Kramers' rates (their eq. 74), if Φ has one."""
        slope, ahead = self._slope, np.roll(self._slope, -1)
        turning = np.flatnonzero((slope < 0) != (ahead < 0))
        if not turning.size:
            return None
        step = 2 * np.pi / len(slope)
        offset = step * slope[turning] / (slope - ahead)[turning]
        places = self.angles[turning] + offset
        heights = self.potential[turning] + slope[turning] * offset / 2
        # d²Φ/dθ², where dΦ/dθ is zero.
        bends = derivative(slope) * self.variance / 2
        stiffness = abs(np.interp(places, self.angles, bends, period=2 * np.pi))
        fall = 2 * np.pi * self.tilt

        def well(low: int, high: int) -> Well:
            wraps = bool(high < low)
            climb = float(heights[high] - heights[low] - fall * wraps)
            attempts = math.sqrt(stiffness[low] * stiffness[high]) / (2 * math.pi)
            rates = attempts * math.exp(-climb - fall), attempts * math.exp(-climb)
            summit = float(places[high]) + 2 * math.pi * wraps
            return Well(float(places[low]), summit, (climb + fall, climb), rates)

        falling = slope[turning] < 0
        wells = [well(low, high) for low in np.where(falling)[0] for high in np.where(~falling)[0]]
        return max(wells, key=lambda each: min(each.barriers))
