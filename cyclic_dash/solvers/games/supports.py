"""Mixed strategies whose members all earn the same, found support by support.

These are the replicator's rest points. Those against which no outsider earns more are the Nash
equilibria. Where payoffs tie, either kind may fill a polytope, and its corners are then listed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.linalg import null_space

from cyclic_dash.models.model import Array

# As shares of the payoffs' range: a lead that counts as a tie, and a pivot that counts as zero.
TIE, SINGULAR = 1e-11, 1e-11
# A non-generic game is searched for this many more corners at the most.
MOST_CORNERS = 60_000


@dataclass(frozen=True)
class Mixtures:
    """Rows of shares, and for each strategy how much more it earns there than its population."""

    points: Array
    leads: Array

    def __getitem__(self, rows: Array) -> "Mixtures":
        return Mixtures(self.points[rows], self.leads[rows])

    @property
    def tied(self) -> Array:
        return self.leads == 0

    @property
    def are_nash(self) -> Array:
        return self.leads.max(axis=1) <= 0

    @cached_property
    def joined(self) -> list[tuple[int, int]]:
        """The pairs between which every mixture is of the same kind."""
        (loose,) = np.nonzero((self.tied & (self.points == 0)).any(axis=1))
        bits = 1 << np.arange(self.points.shape[1])
        used, tied = (self.points > 0) @ bits, self.tied @ bits
        pairs = set()
        for k in loose.tolist():
            (others,) = np.nonzero((used & ~tied[k] == 0) & (used[k] & ~tied == 0))
            pairs |= {(min(k, j), max(k, j)) for j in others[:40].tolist() if j != k}
        return sorted(pairs)


def normalised(payoffs: Array, sizes: Sequence[int]) -> Array:
    """Between 0 and 1. Adding to a population's column, or scaling its payoffs, changes nothing."""
    blocks = (block - block.min(axis=0) for block in np.split(payoffs, np.cumsum(sizes)[:-1]))
    return np.vstack([block / (block.max() or 1) for block in blocks])


class Supports:
    """Of a game whose square matrix covers populations of these sizes."""

    def __init__(self, payoffs: Array, sizes: Sequence[int]) -> None:
        self.payoffs, self.sizes = normalised(payoffs, sizes), sizes
        # Shape (strategies, populations).
        self._member = np.repeat(np.eye(len(sizes)), sizes, axis=0)
        # Whether every corner of the Nash equilibria was sought.
        self.complete = True
        self._ridges: list[tuple[Array, Array, Array]] = []
        self.rest_points = self._mixtures(np.vstack(list(self._solutions())))

    def _solutions(self) -> Iterator[Array]:
        n, populations = self._member.shape
        # The unknowns are the shares and then each population's payoff.
        whole = np.block(
            [[self.payoffs, -self._member], [self._member.T, np.zeros((populations,) * 2)]]
        )
        for size in range(populations, n + 1):
            supports = np.array(list(combinations(range(n), size)))
            supports = supports[self._member[supports].any(axis=1).all(axis=1)]
            kept = np.hstack([supports, np.tile(n + np.arange(populations), (len(supports), 1))])
            left, values, right = np.linalg.svd(whole[kept[:, :, None], kept[:, None, :]])
            wanted, flat = left[:, size:].sum(axis=1), values < SINGULAR
            solved = np.einsum("ki,kij->kj", ~flat * wanted / np.where(flat, 1, values), right)
            solvable = abs(wanted * flat).max(axis=1) < 1e-9
            for k in np.flatnonzero(solvable & flat.any(axis=1)):
                self._ridges.append((kept[k], solved[k], right[k, flat[k]]))
            inside = (solved[:, :size] > 1e-15 / values[:, -1:].clip(SINGULAR)).all(axis=1)
            regular = inside & ~flat.any(axis=1) & (solved[:, :size] > 1e-13).all(axis=1)
            points = np.zeros((regular.sum(), n))
            np.put_along_axis(points, supports[regular], solved[regular, :size], axis=1)
            yield points

    def _mixtures(self, points: Array) -> Mixtures:
        points = points / (points @ self._member @ self._member.T)
        earned = points @ self.payoffs.T
        leads = earned - (points * earned) @ self._member @ self._member.T
        return Mixtures(points, np.where((abs(leads) < TIE) | (points > 0), 0.0, leads))

    @cached_property
    def nash(self) -> Mixtures:
        found = self._mixtures(np.vstack([self.rest_points.points, *self._corners()]))
        found = found[found.are_nash]
        return found[np.sort(np.unique(found.points.round(9), axis=0, return_index=True)[1])]

    def _corners(self) -> Iterator[Array]:
        """Where a set of rest points ends because outsiders begin to earn more."""
        n, spent = len(self.payoffs), 0
        gains = np.hstack([self.payoffs, -self._member])
        for kept, solved, directions in self._ridges:
            outsiders = np.delete(gains, kept[kept < n], axis=0)[:, kept]
            leads, slopes = outsiders @ solved, outsiders @ directions.T
            moving = abs(slopes).max(axis=1, initial=0) > 1e-9
            if (leads[~moving] > TIE).any() or moving.sum() < len(directions):
                continue
            if (spent := spent + 20 + math.comb(moving.sum(), len(directions))) > MOST_CORNERS:
                self.complete = False
                return
            chosen = np.array(list(combinations(np.flatnonzero(moving), len(directions))))
            chosen = chosen[abs(np.linalg.det(slopes[chosen])) > 1e-10]
            steps = np.linalg.solve(slopes[chosen], -leads[chosen][..., None])[..., 0]
            shares = (solved + steps @ directions)[:, kept < n]
            points = np.zeros((len(shares), n))
            points[:, kept[kept < n]] = shares
            yield points[(shares > 1e-10).all(axis=1)]

    @cached_property
    def contractive(self) -> bool:
        """Whether z·Az ≤ 0 for every change z of shares, as in a zero-sum game.

        The Nash equilibria then attract every orbit under best response, Smith's dynamic and BNN
        (Hofbauer and Sandholm 2009).
        """
        moves = null_space(self._member.T)
        form = moves.T @ (self.payoffs + self.payoffs.T) @ moves
        return bool(np.linalg.eigvalsh(form).max() < TIE)

    def is_ess(self, point: Array, tied: Array) -> bool:
        """For a Nash equilibrium: every other best reply z away from it must have z·Az < 0.

        With two populations only a strict equilibrium will do (Selten 1980).
        """
        used, spare = np.flatnonzero(point), np.flatnonzero(tied & (point == 0))
        if len(self.sizes) > 1:
            return len(used) == len(self.sizes) and not len(spare)
        others, inner = np.append(used[1:], spare), len(used) - 1
        moves = np.eye(len(point))[others] - np.eye(len(point))[used[0]]
        form = -moves @ (self.payoffs + self.payoffs.T) @ moves.T
        if np.linalg.eigvalsh(form[:inner, :inner]).min(initial=1) < TIE:
            return False
        if not len(spare):
            return True
        # An absent strategy can only gain, so what is left must be positive on a simplex. Its
        # least value there is at a point where its slopes along that face are equal.
        across = form[:inner, inner:]
        left = form[inner:, inner:] - across.T @ np.linalg.solve(form[:inner, :inner], across)
        if left.diagonal().min() < TIE:
            return False
        level = Supports(left, (len(left),)).rest_points.points
        return bool(np.einsum("ki,ij,kj->k", level, left, level).min() > TIE)
