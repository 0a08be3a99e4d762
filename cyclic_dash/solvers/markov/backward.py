"""Exact answers from the backward master equation, ḟ = Qf."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.chain import Chain, closed_classes, rotations, symmetry_sector
from cyclic_dash.solvers.markov.elimination import factorised
from cyclic_dash.solvers.stochastic.linear_noise import highest_peak

# A mean of more steps than this, before the anchor or the exit, has fewer than four good digits.
MOST_STEPS = 1e11
KRYLOV_VECTORS = 32


def mean_exit_time(chain: Chain, start: int, anchor: int) -> float | None:
    """The mean time to leave the chain's states from one of them. None if it is beyond reach.

    QT = −1 is singular to rounding error once T is exponentially long. So the path is cut at its
    visits to `anchor`, a state that it returns to often. The time t between visits and the chance h
    of leaving first are well conditioned, and T = t/h from the anchor. T is infinite if the path
    can be trapped inside.
    """
    representatives, spread = symmetry_sector(rotations(chain))
    start, anchor = (int(spread[[state]].indices[0]) for state in (start, anchor))
    transitions = chain.transitions()[representatives] @ spread
    leaving = chain.leaving()[representatives]
    trapped = closed_classes(transitions, leaving) >= 0
    reached = breadth_first_order(transitions, start, return_predecessors=False)
    if trapped[reached].any():
        return math.inf
    chain.check_rates(np.ones(chain.states.shape[1]))
    anchor = anchor if anchor in reached else start
    exits = np.where(trapped, 1, transitions.sum(axis=1) + leaving)
    onward = sparse.diags_array(1.0 * (~trapped & (np.arange(len(exits)) != anchor)))
    steps = sparse.diags_array(1 / exits) @ transitions @ onward
    sources = np.column_stack([1 / exits, leaving / exits, np.ones(len(exits))])
    with factorised(sparse.eye_array(len(exits)) - steps) as solve:
        time, chance, count = solve(sources).T
    if not (0 < count[anchor] < MOST_STEPS and chance[anchor] > 1e-290):
        return None
    return float(time[start] + (1 - chance[start]) * time[anchor] / chance[anchor])


@dataclass(frozen=True)
class Modes:
    """An autocovariance as a sum of damped waves: C(τ) = Re Σ weight·e^(exponent·|τ|)."""

    weights: Array
    exponents: Array

    @property
    def variance(self) -> float:
        return float(self.weights.sum().real)

    def autocovariance(self, lags: ArrayLike) -> Array:
        return (np.exp(np.multiply.outer(np.abs(lags), self.exponents)) @ self.weights).real

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """The two-sided density, ∫C(τ)e^(−iΩτ)dτ."""
        turning = 1j * np.asarray(frequencies)[..., None]
        poles = 1 / (turning - self.exponents) + 1 / (-turning - self.exponents)
        return (poles @ self.weights).real

    def peak(self) -> float | None:
        return highest_peak(self.spectrum, self.exponents)


def modes_of(chain: Chain, probabilities: Array, values: Array, frequency: float) -> Modes:
    """The stationary autocovariance of a quantity with these `values` on the chain's states.

    It is best near `frequency`. Under a cyclic symmetry the quantity's harmonics are uncorrelated,
    so each is taken alone. Those past half way mirror the ones before.
    """
    rotated, transitions = rotations(chain, probabilities), chain.transitions()
    deviations = values - probabilities @ values
    rounding = 1e-24 * (probabilities @ values**2)
    weights, exponents = [np.empty(0)], [np.empty(0)]
    for harmonic in range(len(rotated) // 2 + 1):
        representatives, spread = symmetry_sector(rotated, harmonic)
        mass = abs(spread).T @ probabilities
        part = spread.conj().T @ deviations / abs(spread).sum(axis=0)
        if mass @ abs(part) ** 2 > rounding:
            rows = transitions[representatives]
            generator = rows @ spread - sparse.diags_array(rows.sum(axis=1))
            modes = _reduced(generator, mass, part.astype(complex), frequency)
            weights.append(modes.weights * (2 if 2 * harmonic % len(rotated) else 1))
            exponents.append(modes.exponents)
    return Modes(np.concatenate(weights), np.concatenate(exponents))


def _reduced(generator: Any, mass: Array, vector: Array, frequency: float) -> Modes:
    """⟨ζ̄ e^(Qτ)ζ⟩, for ζ the vector.

    Arnoldi's method reduces Q to the span of ζ, (σ − Q)⁻¹ζ, (σ − Q)⁻²ζ, … It is orthogonal under
    the stationary distribution, in which Q only dissipates, so no mode of the reduction grows and
    the variance is kept.
    """

    def length(values: Array) -> float:
        return math.sqrt(mass @ abs(values) ** 2)

    variance = length(vector) ** 2
    basis = np.empty((KRYLOV_VECTORS, len(mass)), complex)
    # A real Q has its modes in conjugate pairs, which a real σ serves alike.
    turn = 0.5 + 0.5j if generator.dtype == complex else 1 + 0j
    with factorised(turn * frequency * sparse.eye_array(len(mass)) - generator) as solve:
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
