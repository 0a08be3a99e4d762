"""One step of the master equation, p → e^(hG)p, on a fixed set of states.

Each method is a generator. It yields its work as it goes, in multiplications, and returns the end.
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.special import gammaln

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.elimination import LARGE, Solve, affordable, inverse_of

# A step in which the fastest state makes more jumps than this is cheaper by elimination.
STIFF = 1000
KRYLOV_VECTORS = 48
# The error allowed in one such step, summed over the states.
TOLERANCE = 1e-9
# About what a call to NumPy costs, and for each state, a factorisation and a Krylov vector.
CALL, FACTORISATION, VECTOR = 8000, 3000, 200


class Exponential:
    """For a matrix of rates from row to column."""

    def __init__(self, transitions: Any, dimensions: int) -> None:
        exits = transitions.sum(axis=1)
        self._generator = sparse.csr_array(transitions.T - sparse.diags_array(exits))
        self._dimensions, self._count = dimensions, len(exits)
        self.fastest = float(exits.max())
        self._inverse: tuple[float, Solve] | None = None

    @cached_property
    def takes_long_steps(self) -> bool:
        # The last state collects from all sides, and leads nowhere.
        return self._count <= LARGE and affordable(self._generator[:-1, :-1], self._dimensions)

    def work_in_short_steps(self, time: float) -> float:
        return float(self.fastest * time * (self._generator.nnz + self._count))

    def step(self, p: Array, h: float) -> Generator[float, None, Array | None]:
        """None if the step is too long to be accurate."""
        if self.fastest * h > STIFF and self.takes_long_steps:
            return (yield from self._by_krylov(p, h))
        return (yield from self._by_uniformisation(p, h)) if self.fastest else p

    @cached_property
    def _tick(self) -> Any:
        return sparse.eye_array(self._count, format="csr") + self._generator / self.fastest

    def _by_uniformisation(self, p: Array, h: float) -> Generator[float, None, Array]:
        """Σ Poisson(k; Λh)·(1 + G/Λ)ᵏp, in which no term is negative (Jensen 1953)."""
        mean = self.fastest * h
        ticks = np.arange(mean + 8 * math.sqrt(mean) + 12)
        weights = np.exp(ticks * math.log(mean) - mean - gammaln(ticks + 1))
        end = np.zeros_like(p)
        for weight in weights:
            if weight > 1e-18:
                end += weight * p
            p = self._tick @ p
            yield self._tick.nnz + self._count + CALL
        return end

    def _by_krylov(self, p: Array, h: float) -> Generator[float, None, Array | None]:
        """In the span of p, (1 − γG)⁻¹p, …, which stiffness leaves small.

        Arnoldi's method reduces (1 − γG)⁻¹ to H, and so G to (1 − H⁻¹)/γ (van den Eshof and
        Hochbruck 2006). One γ serves for steps of several lengths.
        """
        if not (self._inverse and 6 < h / self._inverse[0] < 50):
            matrix = sparse.eye_array(self._count) - h / 20 * self._generator
            self._inverse = h / 20, inverse_of(matrix)
            yield FACTORISATION * self._count
        gamma, solve = self._inverse
        basis, reduced = np.empty((KRYLOV_VECTORS, len(p))), np.zeros((KRYLOV_VECTORS + 1,) * 2)
        vector, before = p, p
        length = first = np.linalg.norm(p)
        for size in range(1, KRYLOV_VECTORS + 1):
            basis[size - 1] = vector / length
            vector = solve(basis[size - 1])
            for _ in range(2):
                overlaps = basis[:size] @ vector
                vector -= overlaps @ basis[:size]
                reduced[:size, size - 1] += overlaps
            length = reduced[size, size - 1] = np.linalg.norm(vector)
            yield VECTOR * self._count + 10 * CALL
            if (spanned := length < 1e-13) or size % 4 == 0:
                # Too small a span can have modes that grow.
                with np.errstate(all="ignore"):
                    exponent = h / gamma * (np.eye(size) - np.linalg.pinv(reduced[:size, :size], 0))
                    end = first * expm(exponent)[:, 0] @ basis[:size]
                    errors = 0 * end if spanned else abs(end - before)
                    if errors.sum() < TOLERANCE and abs(end.sum() - 1) < 1e-6:
                        # Left in, the errors would pass for probability and widen the window.
                        return np.where(end > errors, end, 0)
                if spanned:
                    break
                before = end
        return None
