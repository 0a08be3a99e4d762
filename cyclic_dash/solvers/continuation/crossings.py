"""The bifurcations along a curve of equilibria.

The k-th largest real part of the eigenvalues is continuous along a branch, even where eigenvalues
are double. Each of its zeros is a bifurcation, and the eigenvalue there says of which kind. So a
neutral saddle, whose real eigenvalues only add up to zero, is never taken for a Hopf point.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import Curve, Node
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.continuation.subspaces import Subspace

# At a kink an eigenvalue jumps across the axis, because the rates' slopes do.
Kind = Literal["fold", "Hopf", "branch point", "kink"]

# A real part is zero if it is smaller than this share of the fastest rate.
FLAT = 1e-12
# Its sign is beyond doubt if it is this many times larger.
CLEAR = 100


@dataclass(frozen=True)
class Bifurcation:
    kind: Kind
    value: float
    state: Array
    # Of a Hopf point. Otherwise zero.
    frequency: float
    # How many eigenvalues reach the imaginary axis together.
    multiplicity: int


def spectra(family: Family, u: Array, ignored: int = 0) -> tuple[Array, Array]:
    """Eigenvalues by their real parts, and the size below which those are zero.

    The `ignored` ones that are nearest the axis are left out.
    """
    jacobians, turnover = family.linearised(u)
    eigenvalues = np.linalg.eigvals(jacobians).astype(complex)
    flat = FLAT * np.maximum(turnover, abs(eigenvalues).max(axis=-1)) + 1e-300
    if ignored:
        kept = np.argsort(abs(eigenvalues.real), axis=-1)[..., ignored:]
        eigenvalues = np.take_along_axis(eigenvalues, kept, axis=-1)
    return np.sort(eigenvalues, axis=-1), flat


def bifurcations(space: Subspace, curve: Curve) -> dict[float, tuple[Array, Bifurcation]]:
    """Each with its point, by its place along the curve, counted in nodes."""
    family, points = space.family, space.snap(curve.points)
    # A line of equilibria at one value of the parameter is degenerate all along, and one that
    # runs along a kink has no eigenvalues.
    if abs(curve.tangents[:, -1]).max() < 1e-8 or family.kinked(points, 1e-9).mean() > 0.5:
        return {}
    # An eigenvalue that stays on the axis all along crosses nothing.
    eigenvalues, flat = spectra(family, points)
    ignored = int((abs(eigenvalues.real) < flat[:, None]).sum(axis=1).min())
    if ignored == eigenvalues.shape[1]:
        return {}
    watch = _Watch(space, ignored)
    curve, places = watch.with_dips(curve)
    growth = watch.growth(curve.points)
    signs = np.transpose([_clear_signs(each, "loop" in curve.endings) for each in growth.T])
    crosses = np.diff(signs, axis=0) != 0
    for (end, inner), ending in zip(((0, 1), (-1, -2)), curve.endings, strict=True):
        crosses[end] |= (ending == "window") & (abs(growth[end]) < 1) & (abs(growth[inner]) > CLEAR)
    found: dict[float, tuple[Array, Bifurcation]] = {}
    for k, rank in np.argwhere(crosses).tolist():
        # The sign may have changed some nodes before that was beyond doubt.
        while k and growth[k, rank] * signs[k, rank] < 0:
            k -= 1
        fraction, node = curve.locate(k, partial(watch.real_part, rank))
        place = float(places[k] + fraction * (places[k + 1] - places[k]))
        if all(abs(place - other) > 1e-6 for other in found):
            found[place] = space.snap(node.point), watch.classify(curve, k, node, rank)
    return found


def _clear_signs(growth: Array, loop: bool) -> Array:
    """A sign holds until the other is beyond doubt, so that merely touching zero is no crossing."""
    clear = np.flatnonzero(abs(growth) > CLEAR)
    if not clear.size:
        return np.zeros_like(growth)
    latest = np.searchsorted(clear, np.arange(len(growth)), side="right") - 1
    return np.sign(growth[clear[latest if loop else np.maximum(latest, 0)]])


@dataclass(frozen=True)
class _Watch:
    """The eigenvalues that can cross the axis."""

    space: Subspace
    ignored: int

    def spectra(self, u: Array) -> tuple[Array, Array]:
        return spectra(self.space.family, self.space.snap(u), self.ignored)

    def growth(self, u: Array) -> Array:
        """Real parts, in units of the smallest that is not zero."""
        eigenvalues, flat = self.spectra(u)
        return eigenvalues.real / flat[..., None]

    def real_part(self, rank: int, node: Node) -> float:
        return float(self.spectra(node.point)[0][rank].real)

    def with_dips(self, curve: Curve) -> tuple[Curve, Array]:
        """With a node wherever a real part crosses zero and back in one step, and its places."""
        real = self.spectra(curve.points)[0].real
        padded = np.pad(real, ((1, 1), (0, 0)), mode="reflect")
        before, after = (each * np.sign(real) for each in (padded[:-2], padded[2:]))
        size, last = abs(real), len(real) - 1
        dips = (size < before) & (size <= after) & (2 * size < np.maximum(before, after))
        # At an end there is no telling whether it has turned already.
        dips[[0, -1]] &= np.array([[ending == "window"] for ending in curve.endings])
        # The two of a complex pair dip together.
        dips[:, 1:] &= real[:, 1:] != real[:, :-1]

        def node_at(place: float) -> Node:
            return curve.node_at(min(int(place), last - 1), place - min(int(place), last - 1))

        def height(place: float, rank: int, sign: float) -> float:
            return sign * self.real_part(rank, node_at(place))

        added = {}
        for k, rank in np.argwhere(dips).tolist():
            sign, bounds = np.sign(real[k, rank]), (max(k - 1, 0), min(k + 1, last))
            options = {"xatol": 1e-3}
            place = minimize_scalar(height, bounds=bounds, args=(rank, sign), options=options).x
            if sign * self.growth((node := node_at(place)).point)[rank] < -10 * CLEAR:
                added[float(place)] = node
        for place in sorted(added, reverse=True):
            curve = curve.with_node(int(place), added[place])
        return curve, np.sort([*range(last + 1), *added])

    def classify(self, curve: Curve, k: int, node: Node, rank: int) -> Bifurcation:
        family, point = self.space.family, self.space.snap(node.point)
        spectrum, flat = self.spectra(point)
        nearby = self.spectra(curve.points[k : k + 2])[0][:, rank]
        frequency = float(abs(spectrum[rank].imag))
        turns = curve.tangents[k, -1] * curve.tangents[k + 1, -1] < 0
        kind: Kind = "branch point"
        if family.kinked(point, 1e-7):
            kind = "kink"
        # Rounding error splits a double zero by its square root. A slow spiral in a stiff model
        # may turn even less, but it does so on either side too.
        elif frequency > min(flat / FLAT**0.5, max(CLEAR * flat, abs(nearby).max() / 10)):
            kind = "Hopf"
        elif (turns or abs(node.tangent[-1]) < 1e-8) and abs(node.tangent[-1]) < 0.01:
            kind = "fold"
        near = max(10 * CLEAR * flat, 1e-6 * abs(nearby.real).max())
        together = int((abs(spectrum.real - spectrum[rank].real) < near).sum())
        state = family.states(point)
        state = np.where(family.signed, state, np.maximum(state, 0))
        value = float(family.values(point)[0])
        return Bifurcation(kind, value, state, frequency * (kind == "Hopf"), together)
