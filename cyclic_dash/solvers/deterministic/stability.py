"""An equilibrium's eigenvalues within its conserved totals, and how far they can be trusted."""

from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model

# A double root is found only to about the square root of the rounding error.
DOUBLE_ROOT = 1e-7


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
    return linearise_each(model, p, np.array([point]), np.array([1e-15]))[0]


def linearise_each(
    model: Model, p: Constants, points: Array, uncertainty: Array
) -> list[Equilibrium]:
    """For rows of points, each known to its relative `uncertainty`.

    The resolution is how far that moves the eigenvalue nearest the axis. So a slow mode of a stiff
    model counts, and one that is not quite zero because its root is not quite placed does not.
    """
    nudges = np.random.default_rng(0).uniform(-1, 1, (2, points.shape[1]))
    nearby = points * (1 + np.vstack([0 * nudges[0], nudges])[:, None] * uncertainty[:, None])
    jacobians = np.moveaxis(model.free_jacobian(np.moveaxis(nearby, -1, 0), p), (0, 1), (-2, -1))
    # A rate such as √x has an infinite slope at zero.
    jacobians = np.nan_to_num(jacobians, posinf=1e100, neginf=-1e100)
    eigenvalues = np.sort(np.linalg.eigvals(jacobians).astype(complex), axis=-1)[..., ::-1]
    found = []
    for point, (own, *others) in zip(points, eigenvalues.swapaxes(0, 1), strict=True):
        slowest = np.argsort(abs(own.real))[:1]
        shift = abs(np.real(others) - own.real)[:, slowest].max(initial=0)
        resolution = max(30 * shift, 1e-13 * abs(own).max(initial=0))
        found.append(Equilibrium(point, own, float(resolution)))
    return found
