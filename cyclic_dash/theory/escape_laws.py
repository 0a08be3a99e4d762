"""The mean time to escape from a focus in the plane (Mobilia 2010, section 4.2).

The radius drifts at λr and each coordinate diffuses at D, so that its variance grows at 2D. The
rotation does not matter. Everything depends on u = λR²/2D, where R is the radius to be reached.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expi, factorial

from cyclic_dash.models.model import Array

# Beyond this, e^|u| is too large for floating point.
LARGEST_EXPONENT = 690


def exponent(growth: float, diffusion: ArrayLike, radius: float) -> Array:
    """u. Where it is negative, −u is the height of the barrier."""
    return growth * radius**2 / (2 * np.asarray(diffusion))


def escape_time(growth: float, diffusion: ArrayLike, radius: float) -> Array:
    """Eq. 21: T = Ein(u)/2λ, where Ein(u) = ∫₀ᵘ(1 − e⁻ᵗ)dt/t. NaN where that is too large."""
    u = _representable(exponent(growth, diffusion, radius))
    # The closed form cancels for small u. The series for Ein(u)/u holds at λ = 0 too.
    small, orders = abs(u) < 1, np.arange(1, 19)
    series = np.polynomial.polynomial.polyval(-u * small, 1 / (orders * factorial(orders)))
    large = np.where(small, 1, u)
    closed = (np.euler_gamma + np.log(abs(large)) - expi(-large)) / large
    return np.where(small, series, closed) * radius**2 / (4 * np.asarray(diffusion))


def asymptote(growth: float, diffusion: ArrayLike, radius: float) -> Array:
    """Eq. 22 for λ < 0 and eq. 23 for λ > 0. They need |u| ≫ 1, and are NaN where |u| < 2."""
    u = _representable(exponent(growth, diffusion, radius))
    u = np.where(abs(u) < 2, np.nan, u)
    return (np.exp(-u) / u if growth < 0 else np.log(u) + np.euler_gamma) / (2 * growth)


def _representable(u: Array) -> Array:
    return np.where(u < -LARGEST_EXPONENT, np.nan, u)
