"""The flow along a cycle, in logarithms of densities, which keep it exact however near a face.

A variable that may be negative is only scaled. No species is eliminated by a conservation law,
since whichever it was might become rare. The field draws any excess over a total back to zero
instead, so every cycle of the field is one of the model, with the right totals.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.family import Family


@dataclass(frozen=True, eq=False)
class CycleField:
    """For the species that are `present`. Their axis comes last."""

    family: Family
    present: Array
    # The rate at which an excess is drawn back. Any that is near the cycle's frequency will do.
    pull: float

    @cached_property
    def _linear(self) -> Array:
        return self.family.signed[self.present]

    @cached_property
    def _sizes(self) -> Array:
        return self.family.reach[self.present]

    @cached_property
    def _laws(self) -> Array:
        return self.family.model.conservation.laws[:, self.present]

    def coordinates(self, x: Array) -> Array:
        scaled = x[..., self.present] / self._sizes
        return np.where(self._linear, scaled, np.log(np.where(self._linear, 1, scaled)))

    def units(self, v: Array) -> Array:
        """dx/dv. Newton's method may overshoot on its way."""
        return self._sizes * np.exp(np.clip(v * ~self._linear, -300, 300))

    def states(self, v: Array) -> Array:
        x = np.zeros((*v.shape[:-1], len(self.present)))
        x[..., self.present] = self.units(v) * np.where(self._linear, v, 1)
        return x

    def depth(self, v: Array) -> float:
        """By how many e-folds the rarest species falls short of its usual size."""
        return -float(v.min(where=~self._linear, initial=0))

    def _table(self, v: Array, parameter: float) -> Array:
        value = np.full((*v.shape[:-1], 1), self.family.axes.scales[0] * np.sinh(parameter))
        return self.family.equations(np.concatenate([self.states(v), value], axis=-1))

    def velocity(self, v: Array, parameter: float) -> tuple[Array, Array]:
        """g, and its derivatives by v and then by the parameter's coordinate."""
        n, units, each = len(self.present), self.units(v), np.arange(v.shape[-1])
        table = self._table(v, parameter)[..., np.r_[True, self.present, True]]
        table[..., 1:-1] *= units[..., None, :]
        table[..., -1] *= self.family.axes.scales[0] * np.cosh(parameter)
        rows = table[..., np.flatnonzero(self.present), :] / units[..., None]
        rows[..., each, each + 1] -= rows[..., 0] * ~self._linear
        if len(self._laws):
            totals = abs(self._laws) @ self._sizes + 1e-300
            rows -= self.pull * (self._laws.T / totals) @ table[..., n:, :]
        return rows[..., 0], rows[..., 1:]

    def normals(self, v: Array) -> Array:
        """Independent directions that change a total, with shape (..., directions, coordinates)."""
        rank = [np.linalg.matrix_rank(self._laws[: k + 1]) for k in range(len(self._laws))]
        return self._laws[np.diff([0, *rank]) > 0] * self.units(v)[..., None, :]

    def invasion(self, v: Array, parameter: float) -> Array:
        """The slopes among the absent species, with shape (..., absent, absent)."""
        absent = np.flatnonzero(~self.present)
        return self._table(v, parameter)[..., absent[:, None], 1 + absent]
