"""The pair approximation to the invasion rule: Merckens et al. (2009), section 4, for any web.

A bond joins two neighbours. One of its ends is overrun from across the bond, by one of that end's
other neighbours, which are taken to depend on that end alone (eq. 7), or along a shortcut. The
model's variables are the fractions of bonds of each kind, which add up to 1. The paper's P[ij]
counts ordered pairs, so for unlike species it is half of that.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cyclic_dash.models.expression import name, total
from cyclic_dash.models.lattice import STEPS, Contacts
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.webs import Web


class Bonds:
    """The kinds of bond among some species. For three they are in the order of eqs. 9–14."""

    def __init__(self, species: int) -> None:
        self.species = species
        # Shape (2, kinds).
        self.ends = np.array(np.triu_indices(species))
        # How many ordered pairs each kind stands for.
        self.orderings = np.where(self.ends[0] == self.ends[1], 1, 2)

    def names(self, species: Sequence[str]) -> list[str]:
        """Initials such as RP, unless they would be ambiguous."""
        initials = [each[0].upper() for each in species]
        short = [initials[i] + initials[j] for i, j in self.ends.T]
        if len({*initials}) == len(species) and not {*short} & {*species}:
            return short
        return [f"{species[i]}–{species[j]}" for i, j in self.ends.T]

    def independent(self, shares: Sequence[float] | Array) -> Array:
        """The bonds of a lattice whose sites are drawn independently."""
        return np.asarray(np.asarray(shares)[self.ends].prod(axis=0) * self.orderings)

    def on(self, grid: Array, neighbours: int) -> Array:
        """The bonds of a lattice with no empty site."""
        n, steps = self.species, STEPS[1:neighbours:2]
        pairs = np.array([n * grid + np.roll(grid, step, (0, 1)) for step in steps])
        counts = np.bincount(pairs.ravel(), minlength=n * n).reshape(n, n)
        return np.asarray((counts + counts.T)[*self.ends] * self.orderings / (2 * pairs.size))

    def shares_in(self, bonds: Array) -> Array:
        """Shape (kinds, ...) to (species, ...)."""
        return np.tensordot(np.eye(self.species)[:, self.ends].mean(axis=1), bonds, 1)


def pair_model(web: Web, contacts: Contacts) -> tuple[Model, Constants]:
    """A change of rates or contacts alone needs no new model."""
    model = _pair_model(len(web.names), tuple(arrow[:2] for arrow in web.arrows))
    # Either end of a bond may act, and each picks the other as one of its neighbours.
    across = (1 - contacts.shortcuts) / contacts.neighbours
    ways = (across, across * (contacts.neighbours - 1), float(contacts.shortcuts))
    return model, (*ways, *(rate for *_, rate in web.arrows))


@lru_cache(maxsize=8)
def _pair_model(species: int, arrows: tuple[tuple[int, int], ...]) -> Model:
    ends, everyone = Bonds(species).ends, range(species)
    symbols = [f"bond{i}_{j}" for i, j in ends.T]
    kind = np.empty((species, species), int)
    kind[*ends] = kind[*ends[::-1]] = range(len(symbols))
    # How many ends of species i have j across from them, for each bond of the lattice.
    facing = [[name(symbols[kind[i, j]]) * (1 + (i == j)) for j in everyone] for i in everyone]
    # The last term keeps an absent species from giving 0/0.
    all_ends = [total(row) + 1e-300 for row in facing]
    unit, jumps, rates = np.eye(len(symbols), dtype=int), [], []
    constants = ["across", "behind", "afar", *(f"rate{i}_{j}" for i, j in arrows)]
    across, behind, afar, *invading = map(name, constants)
    for (winner, loser), rate in zip(arrows, invading, strict=True):
        beside = facing[loser][winner] / all_ends[loser]
        from_elsewhere = rate * (behind * beside + afar * all_ends[winner] / 2)
        for other in everyone:
            overrun = from_elsewhere + rate * across if other == winner else from_elsewhere
            jumps.append((unit[kind[winner, other]] - unit[kind[loser, other]]).tolist())
            rates.append(facing[loser][other] * overrun)
    return Model.from_jumps(symbols, jumps, rates, dict.fromkeys(constants, 1))
