"""The linear-noise approximation about a stable equilibrium (van Kampen 1992).

Small deviations ξ of the densities obey dξ = Jξ dt + √(B/N) dW, so they are Gaussian. It is solved
in the independent densities, and the conservation laws give the others.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm, matrix_balance, solve_continuous_lyapunov
from scipy.optimize import minimize_scalar

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.equilibria import linearise
from cyclic_dash.solvers.needs import Declined, dimensions, require, steady_rates, whole_individuals

SOLVER = "The linear-noise approximation"


class NotStable(Declined):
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
    # Shape (species, independent): how each species moves with the independent ones.
    link: Array

    def of(self, species: int) -> "SpeciesNoise":
        return SpeciesNoise(self, self.link[species])

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """The two-sided spectral density at angular frequencies ω, with shape (..., i, j).

        S(ω) = ∫⟨ξ(t + τ)ξ(t)ᵀ⟩e^(−iωτ)dτ, so that C = ∫S dω/2π over the whole line. S is Hermitian,
        and the real numbers on its diagonal are each density's power spectrum.
        """
        omega = np.asarray(frequencies, dtype=float)[..., None, None]
        jacobian, units = _balanced(self.jacobian)
        response = np.linalg.inv(1j * omega * np.eye(len(units)) - jacobian)
        response *= units[:, None] / units
        return response @ self.diffusion @ response.conj().swapaxes(-1, -2)

    def autocovariance(self, lags: ArrayLike) -> Array:
        """⟨ξ_i(t + τ)ξ_j(t)⟩ at lags τ of either sign, with shape (..., i, j)."""
        tau = np.asarray(lags, dtype=float)[..., None, None]
        jacobian, units = _balanced(self.jacobian)
        forward = (expm(abs(tau) * jacobian) * (units[:, None] / units)) @ self.covariance
        return np.where(tau >= 0, forward, forward.swapaxes(-1, -2))

    def circulation(self) -> Array:
        """W, with which the stationary probability current is Wξ times the density.

        It carries ξ round the ellipses of equal density, and vanishes at detailed balance.
        """
        return self.jacobian + self.diffusion @ np.linalg.inv(self.covariance) / 2

    def omega(self) -> float:
        """The mean angular velocity, ±√det W, where there are two independent densities."""
        if len(self.jacobian) != 2:
            raise Declined("An angular velocity needs two independent species.")
        # WC = (JC − CJᵀ)/2 is antisymmetric, so this takes no root of a rounding error.
        forward = self.jacobian @ self.covariance
        twist = (forward[1, 0] - forward[0, 1]) / 2
        gross = abs(self.jacobian) @ abs(self.covariance)
        if abs(twist) <= 1e-13 * (gross[1, 0] + gross[0, 1]):
            return 0.0
        return float(twist / np.sqrt(np.linalg.det(self.covariance)))


@dataclass(frozen=True)
class SpeciesNoise:
    """The fluctuations of one density, which is a weighted sum of the independent ones."""

    noise: LinearNoise
    weights: Array

    @property
    def variance(self) -> float:
        return max(float(self.noise.covariance @ self.weights @ self.weights), 0)

    def spectrum(self, frequencies: ArrayLike) -> Array:
        return (self.noise.spectrum(frequencies) @ self.weights @ self.weights).real

    def autocovariance(self, lags: ArrayLike) -> Array:
        return self.noise.autocovariance(lags) @ self.weights @ self.weights

    def peak(self) -> float | None:
        return highest_peak(self.spectrum, np.linalg.eigvals(self.noise.jacobian))


def linear_noise(model: Model, p: Constants, size: float, point: ArrayLike) -> LinearNoise:
    """How the densities fluctuate about the equilibrium `point`, in a population of `size`."""
    require(model, SOLVER, whole_individuals, steady_rates, dimensions(1))
    point, free = np.asarray(point, dtype=float), model.conservation.free
    jacobian = model.free_jacobian(point, p)
    diffusion = model.diffusion(point, p)[np.ix_(free, free)] / size
    if not (np.isfinite(jacobian).all() and np.isfinite(diffusion).all()):
        raise Declined(f"{SOLVER} needs rates that have finite slopes at the equilibrium.")
    equilibrium = linearise(model, p, point)
    if equilibrium.stability != "stable":
        raise NotStable(
            f"{SOLVER} needs a stable equilibrium, and this one's leading eigenvalue has real part "
            f"{equilibrium.eigenvalues[0].real:.3g}."
        )
    balanced, units = _balanced(jacobian)
    areas, pace = np.outer(units, units), abs(balanced).max()
    covariance = solve_continuous_lyapunov(balanced / pace, -diffusion / areas / pace) * areas
    covariance = (covariance + covariance.T) / 2
    return LinearNoise(point, jacobian, diffusion, covariance, model.conservation.link)


def _balanced(jacobian: Array) -> tuple[Array, Array]:
    """J in units for the species that make its entries alike in size, and those units."""
    balanced, (units, _) = matrix_balance(jacobian, permute=False, separate=True)
    return balanced, units


def highest_peak(spectrum: Callable[[ArrayLike], Array], poles: Array) -> float | None:
    """Where a spectrum with these poles is largest. None if that is at zero frequency."""
    if not len(poles):
        return None
    # However narrow a resonance is, it lies within a few decay rates of its pole.
    close = abs(poles.imag) + np.outer(np.linspace(-2, 2, 9), poles.real)
    broad = np.geomspace(abs(poles).min() / 100 or 1e-300, 4 * abs(poles).max(), 200)
    frequencies = np.unique(np.concatenate([[0], broad, close[close > broad[0]]]))
    frequencies = frequencies[np.diff(frequencies, prepend=-1) > 1e-12 * frequencies]
    power = spectrum(frequencies)
    top = int(power[:-1].argmax())
    if power[top] <= power[0] * (1 + 1e-9):
        return None
    low, high = frequencies[top - 1], frequencies[top + 1]
    found = minimize_scalar(
        lambda at: -spectrum(at), bounds=(low, high), options={"xatol": 1e-10 * high}
    )
    return float(found.x)
