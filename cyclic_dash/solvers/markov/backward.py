"""Exact answers from the backward master equation, ḟ = Qf, for a cyclic model."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.master import Chain, factorised, solve_m_matrix, symmetry_sector

# A mean of more steps than this, before the anchor or the exit, has fewer than four good digits.
MOST_STEPS = 1e11
KRYLOV_VECTORS = 32


def mean_exit_time(chain: Chain, start: int, anchor: int) -> float | None:
    """The mean time to leave the chain's states from one of them. None if it is beyond reach.

    QT = −1 is singular to rounding error once T is exponentially long. So the path is cut at its
    visits to `anchor`, a state that it returns to often. The time t between visits and the chance h
    of leaving first are well conditioned, and T = t/h from the anchor.
    """
    representatives, spread = symmetry_sector(chain)
    start, anchor = (int(spread[[state]].indices[0]) for state in (start, anchor))
    propensities = chain.propensities[:, representatives]
    exits = propensities.sum(axis=0)
    leaving = (propensities * (chain.targets[:, representatives] < 0)).sum(axis=0)
    steps = sparse.diags_array(1 / exits) @ chain.transitions()[representatives] @ spread
    onward = sparse.diags_array((np.arange(len(exits)) != anchor).astype(float))
    sources = np.column_stack([1 / exits, leaving / exits, np.ones(len(exits))])
    time, chance, count = solve_m_matrix(sparse.eye_array(len(exits)) - steps @ onward, sources).T
    if not (0 < count[anchor] < MOST_STEPS and chance[anchor] > 1e-290):
        return None
    return float(time[start] + (1 - chance[start]) * time[anchor] / chance[anchor])


@dataclass(frozen=True)
class Modes:
    """An autocovariance as a sum of damped waves: C(τ) = Re Σ weight·e^(exponent·|τ|)."""

    weights: Array
    exponents: Array

    def autocovariance(self, lags: ArrayLike) -> Array:
        return (np.exp(np.multiply.outer(np.abs(lags), self.exponents)) @ self.weights).real

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """The two-sided density, ∫C(τ)e^(−iΩτ)dτ."""
        turning = 1j * np.asarray(frequencies)[..., None]
        poles = 1 / (turning - self.exponents) + 1 / (-turning - self.exponents)
        return (poles @ self.weights).real


def share_modes(chain: Chain, probabilities: Array, frequency: float) -> Modes:
    """The stationary autocovariance of any one share of three. It is best near `frequency`.

    With ζ = a + b·e^(2πi/3) + c·e^(4πi/3) it is (2/9)·Re⟨ζ̄ e^(Qτ)ζ⟩. Arnoldi's method reduces Q to
    the span of ζ, (σ − Q)⁻¹ζ, (σ − Q)⁻²ζ, … It is orthogonal under the stationary distribution,
    in which Q only dissipates, so no mode of the reduction grows and the variance is kept.
    """
    representatives, spread = symmetry_sector(chain, harmonic=1)
    mass = abs(spread).T @ probabilities
    transitions = chain.transitions()[representatives]
    generator = transitions @ spread - sparse.diags_array(transitions.sum(axis=1))
    states = chain.states[:, representatives]
    vector = np.exp(2j * np.pi * np.arange(3) / 3) @ (states / states.sum(axis=0) - 1 / 3)

    def length(values: Array) -> float:
        return math.sqrt(mass @ abs(values) ** 2)

    variance = 2 / 9 * length(vector) ** 2
    basis = np.empty((KRYLOV_VECTORS, len(mass)), complex)
    shift = (0.5 + 0.5j) * frequency * sparse.eye_array(len(mass))
    with factorised(shift - generator) as solve:
        for size in range(1, KRYLOV_VECTORS + 1):
            basis[size - 1] = vector / length(vector)
            vector = solve(basis[size - 1])
            before = length(vector)
            # The second pass removes what rounding left of the first.
            for _ in range(2):
                vector -= (basis[:size] @ (mass * vector.conj())).conj() @ basis[:size]
            if length(vector) < 1e-8 * before:
                break
    basis = basis[:size]
    reduced = np.array([basis @ (mass * (generator @ each).conj()) for each in basis]).T.conj()
    exponents, shapes = np.linalg.eig(reduced)
    return Modes(variance * shapes[0] * np.linalg.inv(shapes)[:, 0], exponents)
