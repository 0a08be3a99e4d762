"""A model is a list of jumps and a function that gives their rates.

In a population of size N with counts n, jump k happens at propensity N·r_k(n/N). With S the
matrix of jumps, the mean field is ẋ = Sᵀr(x) and the diffusion matrix is B = Sᵀ diag(r) S.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Constants = tuple[float, ...]
# Floats inside a kernel; real or complex arrays under NumPy.
Values = tuple[Any, ...]

COMPLEX_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class Model:
    """A reaction network on any number of species.

    `rates(x, p)` takes every species' density and the constants named in `constants`, and uses
    plain arithmetic only, so that numba can inline it and a complex step can differentiate it.
    The last share of a closed population is passed too, because 1 − a − b has no correct digits
    near an edge.
    """

    jumps: tuple[tuple[int, ...], ...]
    rates: Callable[[Values, Values], Values]
    constants: tuple[str, ...]
    # Relabelling each species as the next one leaves the process unchanged.
    cyclic: bool = False
    # Some rates go negative in places. Stochastic solvers clamp those at zero and say so.
    clamped: bool = False

    @cached_property
    def stoichiometry(self) -> Array:
        """Shape (jumps, species)."""
        return np.array(self.jumps, dtype=float)

    @property
    def species(self) -> int:
        return len(self.jumps[0])

    @cached_property
    def closed(self) -> bool:
        """Whether every jump keeps the total, so that the state lies on a simplex."""
        return not self.stoichiometry.sum(axis=1).any()

    def rate_table(self, x: ArrayLike, p: Values) -> Array:
        """Rates at states of shape (species, ...), with shape (jumps, ...)."""
        return np.array(np.broadcast_arrays(*self.rates(tuple(np.asarray(x)), p)))

    def drift(self, x: ArrayLike, p: Values) -> Array:
        """The mean field's velocity, with shape (species, ...)."""
        rates = self.rate_table(x, p)
        flat = self.stoichiometry.T @ rates.reshape(len(rates), -1)
        return flat.reshape(self.species, *rates.shape[1:])

    def jacobian(self, x: ArrayLike, p: Values) -> Array:
        """∂(drift i)/∂x_j to rounding error, with shape (i, j, ...)."""
        x = np.asarray(x, dtype=float)
        steps = np.eye(self.species).reshape((self.species,) * 2 + (1,) * (x.ndim - 1))
        return self.drift(x[:, None] + 1j * COMPLEX_STEP * steps, p).imag / COMPLEX_STEP

    def free_jacobian(self, x: ArrayLike, p: Values) -> Array:
        """The Jacobian in the independent densities: all but the last, in a closed population."""
        full = self.jacobian(x, p)
        return full[:-1, :-1] - full[:-1, -1:] if self.closed else full

    def diffusion(self, x: ArrayLike, p: Values) -> Array:
        """B, with shape (species, species, ...). The densities' covariance grows at B/N."""
        jumps = self.stoichiometry
        return np.einsum("ki,kj,k...->ij...", jumps, jumps, self.rate_table(x, p))
