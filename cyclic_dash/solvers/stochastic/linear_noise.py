"""The linear-noise approximation about a stable equilibrium (van Kampen 1992).

Small deviations ξ of the densities obey dξ = Jξ dt + √(B/N) dW, so they are Gaussian. Everything
here is in the independent densities: all but the last, in a closed population.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm, solve_continuous_lyapunov

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.equilibria import linearise


class NotStable(ValueError):
    """Fluctuations about this equilibrium do not decay, so they have no stationary law."""


@dataclass(frozen=True)
class LinearNoise:
    """The matrices are square in the independent densities. `point` holds every density."""

    point: Array
    jacobian: Array
    # B/N, the rate at which noise adds covariance.
    diffusion: Array
    # C, the solution of JC + CJᵀ + B/N = 0.
    covariance: Array

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """The two-sided spectral density at angular frequencies ω, with shape (..., i, j).

        S(ω) = ∫⟨ξ(t + τ)ξ(t)ᵀ⟩e^(−iωτ)dτ, so that C = ∫S dω/2π over the whole line. S is Hermitian,
        and the real numbers on its diagonal are each density's power spectrum.
        """
        omega = np.asarray(frequencies, dtype=float)[..., None, None]
        response = np.linalg.inv(1j * omega * np.eye(len(self.jacobian)) - self.jacobian)
        return response @ self.diffusion @ response.conj().swapaxes(-1, -2)

    def autocovariance(self, lags: ArrayLike) -> Array:
        """⟨ξ_i(t + τ)ξ_j(t)⟩ at lags τ of either sign, with shape (..., i, j)."""
        tau = np.asarray(lags, dtype=float)[..., None, None]
        forward = expm(abs(tau) * self.jacobian) @ self.covariance
        return np.where(tau >= 0, forward, forward.swapaxes(-1, -2))

    def circulation(self) -> Array:
        """W, with which the stationary probability current is Wξ times the density.

        It carries ξ round the ellipses of equal density, and vanishes at detailed balance.
        """
        return self.jacobian + self.diffusion @ np.linalg.inv(self.covariance) / 2

    def omega(self) -> float:
        """The mean angular velocity, ±√det W, where there are two independent densities."""
        # WC = (JC − CJᵀ)/2 is antisymmetric, so this takes no root of a rounding error.
        forward = self.jacobian @ self.covariance
        twist = (forward[1, 0] - forward[0, 1]) / 2
        if abs(twist) < 1e-13 * abs(self.jacobian).max() * abs(self.covariance).max():
            return 0.0
        return float(twist / np.sqrt(np.linalg.det(self.covariance)))


def linear_noise(model: Model, p: Constants, size: float, point: ArrayLike) -> LinearNoise:
    """How the densities fluctuate about the equilibrium `point`, in a population of `size`."""
    point = np.asarray(point, dtype=float)
    equilibrium = linearise(model, p, point)
    if equilibrium.stability != "stable":
        raise NotStable(
            "the linear-noise approximation needs a stable equilibrium, and this one's leading "
            f"eigenvalue has real part {equilibrium.eigenvalues[0].real:.3g}"
        )
    jacobian = model.free_jacobian(point, p)
    free = len(jacobian)
    diffusion = model.diffusion(point, p)[:free, :free] / size
    covariance = solve_continuous_lyapunov(jacobian, -diffusion)
    return LinearNoise(point, jacobian, diffusion, (covariance + covariance.T) / 2)
