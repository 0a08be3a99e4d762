"""Rules for a lattice on a torus, where a site acts on one of its neighbours.

A site holds a species, numbered from 0, or is empty, which is the next number.
The unit of time is the epoch.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cyclic_dash.models.expression import name
from cyclic_dash.models.model import Array, Model
from cyclic_dash.models.webs import Web

# In a starting pattern, a site whose species is drawn independently of all the others.
AT_RANDOM = 255
# As a fraction of the lattice's side.
DROPLET_RADIUS = 1 / 8
# Rows down and columns across. A site has the first four, six or eight of these as neighbours.
STEPS = ((0, -1), (0, 1), (-1, 0), (1, 0), (-1, 1), (1, -1), (-1, -1), (1, 1))


class Contacts(NamedTuple):
    """Whom a site meets: a neighbour or, with the chance `shortcuts`, any site at all."""

    neighbours: int = 4
    shortcuts: float = 0.0

    @property
    def row_step(self) -> complex:
        """From a site to the one in the next row, where 1 leads to the next column.

        Six neighbours are equally far away if each row is set half a site on from the last.
        """
        return complex(0.5, math.sqrt(0.75)) if self.neighbours == 6 else 1j

    def places(self, size: int) -> Array:
        """Each site's centre x + iy, in a rectangle of width 1 that the rows wrap round."""
        rows, columns = np.indices((size, size))
        centres = (columns + 0.5 + rows * self.row_step.real) % size
        return np.asarray(centres + 1j * (rows + 0.5) * self.row_step.imag) / size

    def picture(self, size: int, width: int) -> Array:
        """The number of the site nearest to each pixel. Six neighbours make hexagons."""
        shift, rise = self.row_step.real, self.row_step.imag
        x = (np.arange(width) + 0.5) * size / width - 0.5
        height = round(width * rise)
        y = (np.arange(height)[:, None] + 0.5) * size / height - 0.5
        rows = np.floor(y) + np.arange(2)[:, None, None]
        columns = np.floor(x - shift * rows + 0.5)
        upper, lower = (x - shift * rows - columns) ** 2 + (rise * (y - rows)) ** 2
        sites = (rows % size * size + columns % size).astype(np.int32)
        return np.where(upper <= lower, *sites)


class Reaction(NamedTuple):
    """A site picks a neighbour at this rate. If the two are as `before`, they become `after`."""

    before: tuple[int, int]
    after: tuple[int, int]
    rate: float


@dataclass(frozen=True)
class Rule:
    web: Web
    reactions: tuple[Reaction, ...]

    @property
    def species(self) -> int:
        return len(self.web.names)

    @property
    def pace(self) -> float:
        """The total rate of the busiest pair."""
        totals: dict[tuple[int, int], float] = {}
        for before, _, rate in self.reactions:
            totals[before] = totals.get(before, 0.0) + rate
        return max(totals.values(), default=0)

    def mean_field(self, start: Sequence[float] = ()) -> Model:
        """The same reactions when well mixed. Empty sites, if it has any, are its last species."""
        states = max(self.species, *(max(each.after) + 1 for each in self.reactions), 0)
        symbols = _symbols([*self.web.names, "empty"][:states])
        unit, jumps, rates = np.eye(states, dtype=int), [], []
        values = dict(zip(symbols, start, strict=False))
        for (site, other), after, rate in self.reactions:
            if sorted(after) != sorted((site, other)):
                label = f"{symbols[site]}_on_{symbols[other]}"
                values[label] = rate
                jumps.append((unit[[*after]].sum(axis=0) - unit[site] - unit[other]).tolist())
                rates.append(name(label) * name(symbols[site]) * name(symbols[other]))
        return Model.from_jumps(symbols, jumps, rates, values)


def _symbols(names: Sequence[str]) -> list[str]:
    """The names as a model's text can spell them."""
    words = [re.sub(r"\W+", "_", each) for each in names]
    spelt = all(re.fullmatch(r"[^\W\d]\w*", each) and "_on_" not in each for each in words)
    return (
        words if spelt and len({*words}) == len(words) else [f"X{k + 1}" for k in range(len(words))]
    )


def invasion(web: Web) -> Rule:
    """Merckens et al. (2009), section 2: a site takes over a neighbour that it beats."""
    return Rule(web, tuple(Reaction((s, prey), (s, s), rate) for s, prey, rate in web.arrows))


def mobile(web: Web, swap_rate: float) -> Rule:
    """Reichenbach, Mobilia and Frey (2007): neighbours swap, fight, or breed into a gap."""
    empty = len(web.names)
    states = range(empty + 1)
    swaps = [Reaction((a, b), (b, a), swap_rate) for a in states for b in states]
    fights = [Reaction((s, prey), (s, empty), rate) for s, prey, rate in web.arrows]
    births = [Reaction((s, empty), (s, s), 1) for s in range(empty)]
    return Rule(web, (*swaps, *fights, *births))


def starting_pattern(kind: str, size: int, shares: Sequence[float], contacts: Contacts) -> Array:
    """Shape (size, size): "random", "sectors" of the given shares, or a random "droplet"."""
    if kind == "random":
        return np.full((size, size), AT_RANDOM, np.uint8)
    places = contacts.places(size) - complex(1, contacts.row_step.imag) / 2
    if kind == "droplet":
        return np.where(abs(places) <= DROPLET_RADIUS, AT_RANDOM, 0).astype(np.uint8)
    by_angle = np.argsort(np.angle(1j * places), axis=None, kind="stable")
    ends = np.round(np.cumsum(shares) * size**2)
    cells = np.empty(size**2, np.uint8)
    cells[by_angle] = np.searchsorted(ends, np.arange(size**2), side="right")
    return cells.reshape(size, size)
