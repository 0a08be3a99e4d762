"""Closed forms for three competitors with mutation (Jaramillo, Mrad and Stepien 2023)."""

import math

import numpy as np

from cyclic_dash.models.model import Array


def centre(alpha: float, beta: float) -> Array:
    """The equilibrium at which all species are equal, for any μ (eq. 3c)."""
    return np.full(3, 1 / (1 + alpha + beta))


def lone_species() -> Array:
    """An equilibrium without mutation (eq. 3b)."""
    return np.array([1.0, 0.0, 0.0])


def two_species(alpha: float, beta: float) -> Array:
    """Another (eq. 4c). There is none if αβ = 1."""
    return np.array([1 - alpha, 1 - beta, 0]) / (1 - alpha * beta)


def hopf_total(mu: float) -> float:
    """The centre is stable while α + β is below this, and always if μ ≥ 1/6 (eq. 10)."""
    return (2 + 6 * mu) / (1 - 6 * mu) if 6 * mu < 1 else math.inf


def hopf_mutation_rate(alpha: float, beta: float) -> float:
    """The centre is stable for μ above this (eq. 19)."""
    return (alpha + beta - 2) / (6 * (1 + alpha + beta))


def cylindrical(states: Array, alpha: float, beta: float) -> Array:
    """R, θ and Z about the centre (eq. 27), for states of shape (3, ...).

    θ is in radians, and is zero on the axis R = 0.
    """
    first, second, third = states
    across = (2 * first - second - third) / 6 + 1j * (third - second) / math.sqrt(12)
    across = np.where(abs(across) < 1e-12, 0, across)
    return np.array([abs(across), np.angle(across), states.mean(axis=0) - centre(alpha, beta)[0]])
