"""Rules for a square lattice on a torus, where a site acts on one of its four neighbours.

A site holds a species, numbered from 0, or is empty, which is the next number.
The unit of time is the epoch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cyclic_dash.models.model import Array

ROCK, PAPER, SCISSORS, EMPTY = range(4)
PREY = {ROCK: SCISSORS, PAPER: ROCK, SCISSORS: PAPER}
# In a starting pattern, a site whose species is drawn independently of all the others.
AT_RANDOM = 255
# As a fraction of the lattice's side.
DROPLET_RADIUS = 1 / 8


class Reaction(NamedTuple):
    """A site picks a neighbour at this rate. If the two are as `before`, they become `after`."""

    before: tuple[int, int]
    after: tuple[int, int]
    rate: float


@dataclass(frozen=True)
class Rule:
    species: int
    reactions: tuple[Reaction, ...]

    @property
    def pace(self) -> float:
        """The total rate of the busiest pair."""
        totals: dict[tuple[int, int], float] = {}
        for before, _, rate in self.reactions:
            totals[before] = totals.get(before, 0.0) + rate
        return max(totals.values())

    def payoff(self) -> Array:
        """The zero-sum game whose replicator equation is the mean field of the invasions."""
        gains = np.zeros((self.species, self.species))
        for (site, neighbour), after, rate in self.reactions:
            if after == (site, site) and neighbour < self.species:
                gains[site, neighbour] += rate
        return gains - gains.T


def invasion(rates: Sequence[float]) -> Rule:
    """Merckens et al. (2009), section 2: a site takes over a neighbour that it beats."""
    return Rule(3, tuple(Reaction((s, prey), (s, s), rates[s]) for s, prey in PREY.items()))


def mobile(mobility: float, size: int) -> Rule:
    """Reichenbach, Mobilia and Frey (2007): neighbours swap, fight, or breed into a gap."""
    states = range(EMPTY + 1)
    swaps = [Reaction((a, b), (b, a), mobility * size**2 / 2) for a in states for b in states]
    fights = [Reaction((s, prey), (s, EMPTY), 1) for s, prey in PREY.items()]
    births = [Reaction((s, EMPTY), (s, s), 1) for s in PREY]
    return Rule(3, (*swaps, *fights, *births))


def starting_pattern(name: str, size: int, shares: Sequence[float]) -> Array:
    """Shape (size, size): "random", "sectors" of the given shares, or a random "droplet"."""
    if name == "random":
        return np.full((size, size), AT_RANDOM, np.uint8)
    across = (np.arange(size) + 0.5) / size - 0.5
    places = across + 1j * across[:, None]
    if name == "droplet":
        return np.where(abs(places) <= DROPLET_RADIUS, AT_RANDOM, ROCK).astype(np.uint8)
    by_angle = np.argsort(np.angle(1j * places), axis=None, kind="stable")
    ends = np.round(np.cumsum(shares) * size**2)
    cells = np.empty(size**2, np.uint8)
    cells[by_angle] = np.searchsorted(ends, np.arange(size**2), side="right")
    return cells.reshape(size, size)
