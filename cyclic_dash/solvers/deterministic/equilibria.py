"""Equilibria of the mean field, by Newton's method from many starts at once."""

from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model

# A double root is found only to the square root of the rounding error.
SAME_POINT = 1e-6
# Convergence to a double root is linear, and takes about this many halvings.
ITERATIONS = 48
# Densities below this are rounding error. A root just outside the simplex lies at about −μ.
ZERO = 1e-20


@dataclass(frozen=True)
class Equilibrium:
    point: Array
    eigenvalues: Array
    # A real part smaller than this can't be told from zero.
    resolution: float

    @property
    def stability(self) -> str:
        """One of stable, unstable, saddle, and neutral where the linearisation does not decide."""
        growing = self.eigenvalues.real > self.resolution
        decaying = self.eigenvalues.real < -self.resolution
        if growing.any():
            return "saddle" if decaying.any() else "unstable"
        return "stable" if decaying.all() else "neutral"

    @property
    def repels(self) -> bool:
        return bool((self.eigenvalues.real > self.resolution).any())

    @property
    def spirals(self) -> bool:
        return bool((abs(self.eigenvalues.imag) > self.resolution).any())


def linearise(model: Model, p: Constants, point: Array) -> Equilibrium:
    """An equilibrium with its eigenvalues, the leading one first."""
    jacobian = model.free_jacobian(point, p)
    eigenvalues = np.linalg.eigvals(jacobian).astype(complex)
    # A singular root is placed less exactly, and so are its eigenvalues.
    singular = abs(eigenvalues).min() < SAME_POINT * abs(jacobian).max()
    resolution = (SAME_POINT if singular else 1e-13) * float(abs(jacobian).max())
    return Equilibrium(point, np.sort_complex(eigenvalues)[::-1], resolution)


def find_equilibria(model: Model, p: Constants, starts: Array) -> list[Equilibrium]:
    """The distinct non-negative equilibria reached from `starts`, of shape (species, starts)."""
    roots = _newton(model, p, starts)
    roots[abs(roots) < ZERO] = 0
    roots = roots[:, (roots >= 0).all(axis=0)]
    # Of the copies of one root, keep the best.
    roots = roots[:, np.argsort(abs(model.drift(roots, p)).max(axis=0), kind="stable")]
    distinct = []
    while roots.size:
        distinct.append(roots[:, 0])
        roots = roots[:, abs(roots - roots[:, :1]).max(axis=0) > SAME_POINT]
    return [linearise(model, p, root) for root in sorted(distinct, key=lambda x: tuple(-x))]


def _newton(model: Model, p: Constants, starts: Array) -> Array:
    x = np.array(starts, dtype=float)
    scale = float(abs(model.rate_table(x, p)).max()) or 1.0
    active = np.arange(x.shape[1])
    for _ in range(ITERATIONS):
        here = x[:, active]
        residual, jacobian = model.drift(here, p) / scale, model.jacobian(here, p) / scale
        if model.closed:
            # The drifts sum to zero, so one is redundant. The total takes the place of the
            # commonest species' equation, which keeps the rare ones' relative precision.
            commonest, each = here.argmax(axis=0), np.arange(len(active))
            residual[commonest, each] = here.sum(axis=0) - 1
            jacobian[commonest, :, each] = 1
        step = _solve(np.moveaxis(jacobian, -1, 0), residual.T).T
        x[:, active] = here - step
        moving = (abs(step) > 1e-13 * abs(here) + ZERO / 100).any(axis=0)
        active = active[moving & (abs(x[:, active]).max(axis=0) < 1e3 * abs(starts).max())]
        if not active.size:
            break
    converged = abs(model.drift(x, p)).max(axis=0) < 1e-14 * scale
    if model.closed:
        converged &= abs(x.sum(axis=0) - 1) < 1e-12
    return x[:, converged]


def _solve(matrices: Array, vectors: Array) -> Array:
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        return (np.linalg.pinv(matrices) @ vectors[..., None])[..., 0]
