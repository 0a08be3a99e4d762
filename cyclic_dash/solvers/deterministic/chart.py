"""Coordinates in which a flow's derivatives stay of order one, however rare a species gets.

Each species has u = ln x, or x over a scale if it is not always positive. With L the link from the
independent species to all, w = Lᵀu names each state that has the same conserved totals (Birch's
theorem). On a simplex these are the log-ratios ln(x_i/x_last).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cyclic_dash.models.calculus import gradients
from cyclic_dash.models.expression import name, total
from cyclic_dash.models.model import CLOCK, Array, Constants, Model, kept_with_model, tabulate
from cyclic_dash.models.program import Program, assemble
from cyclic_dash.solvers.deterministic.ode import Orbit


@dataclass(frozen=True)
class Chart:
    """States have shape (..., species)."""

    link: Array
    logarithmic: Array
    scales: Array

    @classmethod
    def round(cls, model: Model, turn: Orbit) -> Self:
        """For a closed orbit. A species that is dying out does not come back in logarithms."""
        x, sizes = turn.densities, abs(turn.densities).max(axis=1)
        returns = abs(x[:, -1] - x[:, 0]) < 1e-3 * abs(x[:, 0])
        positive = (x > 0).all(axis=1)
        dying = (sizes == 0) | (positive & ~returns)
        return cls(model.conservation.link, positive & returns, np.where(dying, sizes.max(), sizes))

    def stretch(self, x: Array) -> Array:
        """dx/du."""
        return np.where(self.logarithmic, x, self.scales)

    def place(self, x: Array) -> Array:
        return np.where(self.logarithmic, np.log(self.stretch(x)), x / self.scales) @ self.link

    def along(self, x: Array, directions: Array) -> tuple[Array, Array]:
        """The first and second derivatives of w along straight lines in the densities."""
        relative = directions / self.stretch(x)
        return relative @ self.link, -(self.logarithmic * relative**2) @ self.link


class ChartedFlow:
    """ẇ = f(w) and its exact derivatives, at states of shape (points, species)."""

    def __init__(self, model: Model, p: Constants, chart: Chart, x: Array) -> None:
        self._model, self._p, self._chart, self._x = model, p, chart, x
        self._stretch = stretch = chart.stretch(x)
        # u̇ = g, and ∂g/∂u is the scaled Jacobian less g on the logarithms' diagonal.
        self._growth = model.drift(x.T, p).T / stretch
        self._scaled = np.moveaxis(model.jacobian(x.T, p), -1, 0) * stretch[:, None]
        self._scaled /= stretch[..., None]
        self._slopes = self._scaled - _diagonal(chart.logarithmic * self._growth)
        # Holding the totals fixes u given w. The first columns of the inverse are ∂u/∂w.
        laws, free = model.conservation.laws * stretch[:, None], chart.link.shape[1]
        self._laws = laws / abs(laws).max(axis=2, keepdims=True)
        tied = np.hstack([np.broadcast_to(chart.link.T, (len(x), *chart.link.T.shape)), self._laws])
        self._tangents, self._normals = np.split(np.linalg.inv(tied), [free], axis=2)
        self.velocity = self._growth @ chart.link
        self.jacobian = chart.link.T @ self._slopes @ self._tangents

    @property
    def pace(self) -> Array:
        """The fastest rate at which anything changes, at each point."""
        return np.maximum(abs(self.jacobian).max(axis=(1, 2)), abs(self._growth).max(axis=1))

    def curvature(self, weights: Array) -> Array:
        """Σ weights_k ∇∇f_k, with shape (points, free, free)."""
        stretch, logarithmic = self._stretch, self._chart.logarithmic
        zeta = weights @ self._chart.link.T
        program, (rows, columns) = _weighted_curvature(self._model)
        hessian = np.zeros_like(self._scaled)
        entries = tabulate(program, np.hstack([self._x, zeta / stretch]).T, self._p).T
        hessian[:, rows, columns] = entries * stretch[:, rows] * stretch[:, columns]
        # The rest comes from the bending of the logarithms, and of the surface of fixed totals.
        mixed = (logarithmic * zeta)[..., None] * self._scaled
        off_surface = zeta[:, None] @ self._slopes @ self._normals @ self._laws
        own = (zeta[:, None] @ self._scaled - off_surface)[:, 0] + zeta * self._growth
        hessian += _diagonal(logarithmic * own) - mixed - mixed.swapaxes(1, 2)
        return self._tangents.swapaxes(1, 2) @ hessian @ self._tangents


def _diagonal(values: Array) -> Array:
    return values[..., None] * np.eye(values.shape[-1])


@kept_with_model
def _weighted_curvature(model: Model) -> tuple[Program, Array]:
    """The entries of Σ c_s ∇∇ẋ_s that can be nonzero, and where. It takes c after the amounts."""
    weights, species = [f"(weight {each})" for each in model.species], set(model.species)
    pairs = zip(weights, model.drift_formulas, strict=True)
    (slopes,) = gradients([total(name(weight) * drift for weight, drift in pairs)], species)
    entries = {
        (model.species.index(one), model.species.index(other)): entry
        for one, row in zip(slopes, gradients(slopes.values(), species), strict=True)
        for other, entry in row.items()
    }
    program = assemble(entries.values(), (*model.species, *weights, CLOCK), model.constants)
    return program, np.array(list(entries), int).reshape(-1, 2).T
