"""A periodic orbit as a boundary-value problem: v′ = T·g(v) on 0 ≤ τ ≤ 1, with v(1) = v(0).

On each interval of a mesh v is a sextic that obeys the equation at the six Radau points, which
gives the period to eleventh order. The mesh moves to where the orbit does, so a cycle that lingers
for most of its period costs no more than a round one. Gauss points would gain an order, but leave
fast decay undamped on the long intervals. Unstable cycles are found as easily as stable ones.

The coordinates v are those of a `CycleField`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.polynomial import legendre, polynomial

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.cycle_field import CycleField

INTERVALS, MOST_INTERVALS, MOST_ROWS = 48, 240, 960
# The most, on one interval, of the seventh root of the error.
ROUGHNESS = 0.6
DEGREE = 6
EVEN_MESH = np.linspace(0, 1, INTERVALS + 1)

_NODES = np.linspace(0, 1, DEGREE + 1)
# Column l holds the coefficients of the polynomial that is 1 at node l and 0 at the others.
_BASIS = np.linalg.inv(polynomial.polyvander(_NODES, DEGREE))
_RADAU = (legendre.legroots([0] * (DEGREE - 1) + [-1, 1]) + 1) / 2
_QUADRATURE = np.linalg.solve(
    polynomial.polyvander(_RADAU, DEGREE - 1).T, 1 / (1 + np.arange(DEGREE))
)
_VALUES = polynomial.polyval(_RADAU, _BASIS).T
_SLOPES = polynomial.polyval(_RADAU, polynomial.polyder(_BASIS)).T


@dataclass(frozen=True)
class Profile:
    """A periodic function of τ. `nodes` has shape (intervals, DEGREE, coordinates)."""

    mesh: Array
    nodes: Array

    @classmethod
    def of(cls, function: Callable[[Array], Array], mesh: Array) -> "Profile":
        return cls(mesh, function(mesh[:-1, None] + np.diff(mesh)[:, None] * _NODES[:-1]))

    @cached_property
    def pieces(self) -> Array:
        """Each interval's nodes with the next one's first."""
        return np.concatenate([self.nodes, np.roll(self.nodes[:, :1], -1, axis=0)], axis=1)

    @cached_property
    def weights(self) -> Array:
        """The share of the period that each node stands for, with shape (intervals, 1, 1)."""
        return np.diff(self.mesh)[:, None, None] / DEGREE

    def __call__(self, tau: Array) -> Array:
        k = np.clip(np.searchsorted(self.mesh, tau, side="right") - 1, 0, len(self.nodes) - 1)
        basis = polynomial.polyval((tau - self.mesh[k]) / np.diff(self.mesh)[k], _BASIS)
        return np.einsum("l...,...lc->...c", basis, self.pieces[k])

    def swing(self) -> Array:
        """The nodes less their mean over the period."""
        return self.nodes - (self.weights * self.nodes).sum(axis=(0, 1))

    def better_mesh(self) -> Array:
        """One that spreads the error evenly, and keeps it small. It goes as the next derivative."""
        widths = np.diff(self.mesh)[:, None]
        highest = _BASIS[-1] @ self.pieces / widths**DEGREE
        jumps = abs(highest - np.roll(highest, 1, axis=0)) / (widths + np.roll(widths, 1))
        density = (jumps + np.roll(jumps, -1, axis=0)).max(axis=1) ** (1 / (DEGREE + 1))
        # No interval may grow so long that the orbit's slow decay goes unresolved.
        density += 0.03 * (density @ widths[:, 0]) + 1e-30
        reached = np.concatenate([[0], np.cumsum(density * widths[:, 0])])
        # The dense system has a row for each coordinate on each interval.
        most = max(min(MOST_INTERVALS, MOST_ROWS // self.nodes.shape[-1]), INTERVALS)
        intervals = int(np.clip(reached[-1] / ROUGHNESS, INTERVALS, most))
        return np.interp(np.linspace(0, reached[-1], intervals + 1), reached, self.mesh)


class Collocation:
    """The equations on one mesh, for `arclength`. A point is the weighted nodes, ln T and p.

    The phase is fixed by ∫ v·r′ dτ = 0, for a reference orbit r nearby.
    """

    # A step of one unit multiplies the period by e to this power.
    PERIOD_SCALE = 4.0

    def __init__(self, field: CycleField, reference: Profile, scale: float) -> None:
        self.field, self.mesh = field, reference.mesh
        self._shape, self._weights = reference.nodes.shape, np.sqrt(reference.weights) / scale
        slopes = _QUADRATURE[:, None] * (_SLOPES @ reference.pieces)
        phase = _VALUES.T @ slopes
        phase[:, 0] += np.roll(phase[:, -1], 1, axis=0)
        self._phase = (phase[:, :-1] / self._weights).ravel()
        self._phase /= np.linalg.norm(self._phase)

    def pack(self, profile: Profile, log_period: float, parameter: float) -> Array:
        weighted = (Profile.of(profile, self.mesh).nodes * self._weights).ravel()
        return np.append(weighted, [log_period / self.PERIOD_SCALE, parameter])

    def unpack(self, point: Array) -> tuple[Profile, float, float]:
        profile = Profile(self.mesh, point[:-2].reshape(self._shape) / self._weights)
        return profile, float(point[-2] * self.PERIOD_SCALE), float(point[-1])

    def __call__(self, point: Array) -> tuple[Array, Callable[[Array, Array], Array]]:
        profile, log_period, parameter = self.unpack(point)
        intervals, _, size = self._shape
        durations = np.exp(log_period) * np.diff(self.mesh)[:, None, None]
        g, derivatives = self.field.velocity(_VALUES @ profile.pieces, parameter)
        g, derivatives = durations * g, durations[..., None] * derivatives
        by_nodes = (
            _SLOPES[:, None, :, None] * np.eye(size)[:, None]
            - _VALUES[:, None, :, None] * derivatives[..., None, :-1]
        ).reshape(intervals, DEGREE * size, -1)
        by_rest = -np.stack([g * self.PERIOD_SCALE, derivatives[..., -1]], axis=-1)
        residual = np.append(_SLOPES @ profile.pieces - g, self._phase @ point[:-2])
        return residual, partial(self._solve, by_nodes, by_rest.reshape(intervals, -1, 2))

    def _solve(self, by_nodes: Array, by_rest: Array, row: Array, sides: Array) -> Array:
        """Each interval's later nodes follow from its first, which leaves a small dense system."""
        intervals, _, size = self._shape
        unknowns, each = intervals * size + 2, np.arange(intervals)
        given = [-by_nodes[..., :size], -by_rest, sides[:-2].reshape(*by_rest.shape[:2], -1)]
        later = np.linalg.solve(by_nodes[..., size:], np.concatenate(given, axis=-1))
        # Each node as a linear form in its interval's first node, ln T, p and the right-hand sides.
        first = np.broadcast_to(np.eye(size, later.shape[-1]), later[:, :size].shape)
        forms = np.concatenate([first, later[:, :-size]], axis=1) * self._weights

        joins = np.zeros((intervals, size, intervals, size))
        joins[each, :, each] = later[:, -size:, :size]
        joins[each, :, (each + 1) % intervals] = -np.eye(size)
        rows = np.stack([self._phase, row[:-2]]).reshape(2, intervals, -1)
        totals = np.einsum("rjn,jnc->rjc", rows, forms)
        table = np.block(
            [
                [
                    joins.reshape(unknowns - 2, -1),
                    later[:, -size:, size:].reshape(unknowns - 2, -1),
                ],
                [totals[..., :size].reshape(2, -1), totals[..., size:].sum(axis=1)],
            ]
        )
        table[-1, unknowns - 2 : unknowns] += row[-2:]
        table[-2:, unknowns:] -= sides[-2:]
        solved = np.linalg.solve(table[:, :unknowns], -table[:, unknowns:])
        nodes = forms[..., :size] @ solved[:-2].reshape(intervals, size, -1)
        nodes += forms[..., size : size + 2] @ solved[-2:] + forms[..., size + 2 :]
        return np.vstack([nodes.reshape(-1, sides.shape[1]), solved[-2:]])
