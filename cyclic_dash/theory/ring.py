"""The ring of Russell and Blythe (2013) reduced to one angle, and how far it spreads radially.

A reduction applies Itô's formula to an angle ψ = arg(w(x_A) + i·w(x_B)) and keeps the population
on the ring. The paper takes w = x − 1, the polar angle. The flow back to the ring is not radial,
though: it conserves the angle with w = 1 − 1/x, which makes that reduction exact as K → ∞.
"""

from collections.abc import Callable

import numpy as np

from cyclic_dash.models.model import Array, Constants
from cyclic_dash.models.papers import RING
from cyclic_dash.theory.circle import CircleDiffusion, angles

# A chart gives w, w′ and w″ at the densities.
Chart = Callable[[Array], tuple[Array, Array, Array]]

POINTS = 512
# No accepted values leave a population alive long enough to stray further from the centre.
FURTHEST = 3.0


def polar(x: Array) -> tuple[Array, Array, Array]:
    return x - 1, np.ones_like(x), np.zeros_like(x)


def conserved(x: Array) -> tuple[Array, Array, Array]:
    return 1 - 1 / x, x**-2, -2 * x**-3


def outwards(phi: Array) -> Array:
    """Unit vectors, with shape (2, ...)."""
    return np.array([np.cos(phi), np.sin(phi)])


def on_ring(p: Constants, phi: Array) -> Array:
    return 1 + np.sqrt(p[0]) * outwards(phi)


def reduction(p: Constants, chart: Chart) -> CircleDiffusion:
    """The diffusion of the chart's angle ψ, told in the polar angle φ of the point that has it."""
    x = on_ring(p, angles(POINTS))
    w, slope, bend = chart(x)
    # ψ is the imaginary part of ln z.
    units = np.array([[1], [1j]])
    z = (units * w).sum(axis=0)
    first = units * slope / z
    gradient = first.imag
    hessian = (np.eye(2)[..., None] * units * bend / z - first[:, None] * first).imag
    noise = RING.diffusion(x, p) / p[-1]
    drift = np.einsum("ijn,ijn->n", noise, hessian) / 2
    variance = np.einsum("in,ijn,jn->n", gradient, noise, gradient)

    # Itô's formula again, from ψ to φ along the ring.
    tangent = np.array([1 - x[1], x[0] - 1])
    stretch = (gradient * tangent).sum(axis=0)
    curve = np.einsum("in,ijn,jn->n", tangent, hessian, tangent) + (gradient * (1 - x)).sum(axis=0)
    variance = variance / stretch**2
    return CircleDiffusion((drift - curve * variance / 2) / stretch, variance)


def relaxation(x: Array, p: Constants) -> Array:
    """The fastest rate at which the mean field damps an offset from each state."""
    return abs(np.linalg.eigvals(np.moveaxis(RING.jacobian(x, p), -1, 0))).max(axis=1)


def thickness(p: Constants, phi: Array) -> Array:
    """The standard deviation of the radius at each angle, to first order."""
    x = on_ring(p, phi)
    return np.sqrt(_radial_noise(x, p, outwards(phi)) / (2 * relaxation(x, p)))


def reach(p: Constants, phi: Array, depth: float) -> tuple[Array, Array]:
    """The radii, inside and outside the ring, at which the density has fallen by e^depth.

    Each ray is treated as a diffusion of its own. One that gets to the centre or to an axis before
    the density has fallen so far ends there.
    """
    radius, ray = np.sqrt(p[0]), outwards(phi)[..., None]
    to_axis = 0.999 / np.maximum(-ray.min(axis=0), 1 / FURTHEST)
    ends = []
    for end in (np.zeros_like(to_axis), to_axis):
        # The steps are finest near the ring, which may be very thin.
        radii = radius + (end - radius) * np.linspace(0, 1, 97) ** 2
        x = 1 + ray * (radii[:, 1:] + radii[:, :-1]) / 2
        pull = 2 * (RING.drift(x, p) * ray).sum(axis=0) / _radial_noise(x, p, ray)
        inside = (np.cumsum(-pull * np.diff(radii), axis=1) < depth).sum(axis=1)
        ends.append(radii[np.arange(len(phi)), np.minimum(inside + 1, radii.shape[1] - 1)])
    return ends[0], ends[1]


def _radial_noise(x: Array, p: Constants, ray: Array) -> Array:
    return (ray[:, None] * RING.diffusion(x, p) * ray).sum(axis=(0, 1)) / p[-1]
