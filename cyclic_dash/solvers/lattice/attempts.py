"""Exact simulation of a lattice rule, one attempt at a time.

An attempt picks a site, one of its neighbours and a chance, all from one 64-bit draw. None of these
depends on the lattice, so a block of attempts is drawn in vectorised loops, and then applied in
order through a table. Attempt number k always has the same draw, so a run does not depend on where
it is interrupted, and can go on from nothing but its cells and its clock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cyclic_dash.models.lattice import AT_RANDOM, Rule
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.random import STRIDE, draw, uniform

MOST_STATES = 8
# A site's number shares a word with its band's place in the table, which takes one byte.
MOST_SITES, MOST_BANDS = 2**24, 2**8 // MOST_STATES
# A block's draws stay in the fastest cache.
BLOCK = 512
# Threads can't be killed, so a kernel call stays near 50 ms.
ATTEMPTS_PER_CALL = 20_000_000

u32, u64 = np.uint32, np.uint64


class Moves(NamedTuple):
    """A rule on a lattice of a given size, in the form that the kernels take."""

    size: int
    species: int
    per_epoch: int
    # They cut the chances, from 0 to 2³², into bands in which every pair's fate is fixed.
    cuts: Array
    # By band, site and neighbour, flattened: the new site, and the new neighbour in the high byte.
    outcomes: Array
    # No reaction changes the site that acts, which saves a store.
    one_sided: bool


def attempts_per_epoch(rule: Rule, size: int) -> int:
    """One for each site, or as many more as it takes for no chance to exceed 1."""
    return math.ceil(size**2 * max(rule.pace, 1))


def tabulate(rule: Rule, size: int) -> Moves:
    per_epoch = attempts_per_epoch(rule, size)
    spans, used = [], np.zeros((MOST_STATES, MOST_STATES))
    for before, after, rate in rule.reactions:
        low = round(used[before])
        used[before] += 2**32 * rate * size**2 / per_epoch
        spans.append((before, after, low, round(used[before])))
    edges = sorted({0, *(high for *_, high in spans)} - {2**32})
    if size**2 > MOST_SITES or len(edges) > MOST_BANDS:
        raise ValueError("The lattice has too many sites, or its rule too many distinct rates.")
    states = np.arange(MOST_STATES, dtype=np.uint16)
    outcomes = np.tile(states[:, None] | states << 8, (len(edges), 1, 1))
    for (site, neighbour), after, low, high in spans:
        bands = slice(*np.searchsorted(edges, (low, high)))
        outcomes[bands, site, neighbour] = after[0] | after[1] << 8
    cuts = np.array(edges[1:], u32)
    one_sided = all(before[0] == after[0] for before, after, _ in rule.reactions)
    return Moves(size, rule.species, per_epoch, cuts, outcomes.ravel(), one_sided)


@inline
def new_scratch() -> Array:
    return np.empty((3, BLOCK), u32)


@inline
def _draw_block(position: Any, count: int, moves: Moves, scratch: Array) -> None:
    """Leave each attempt's site, with its band in the low byte, and its neighbour in `scratch`."""
    sites, neighbours, chances = scratch[0], scratch[1], scratch[2]
    size = u32(moves.size)
    for a in range(count):
        bits = draw(position)
        position += STRIDE
        # Each half of the draw, times the size, has a coordinate above and spare bits below.
        down, across = (bits >> u64(32)) * u64(size), u64(u32(bits)) * u64(size)
        sites[a] = (down >> u64(32)) << u64(16) | across >> u64(32)
        neighbours[a] = across
        chances[a] = down
    for b in range(count):
        row, column, spare = u32(sites[b] >> u32(16)), u32(sites[b] & u32(0xFFFF)), neighbours[b]
        # The product left gaps of `size` between the chances. Unused bits fill them.
        chances[b] ^= u32(spare << u32(2)) >> u32(22)
        upright, forward = spare >= u32(2**31), spare & u32(2**30)
        moved = u32((row if upright else column) + (u32(1) if forward else u32(size - u32(1))))
        moved = min(moved, u32(moved - size))
        sites[b] = (row * size + column) << u32(8)
        neighbours[b] = u32(moved if upright else row) * size + u32(column if upright else moved)
    for cut in moves.cuts:
        for c in range(count):
            sites[c] += u32(MOST_STATES) * u32(chances[c] >= cut)


@kernel
def make_attempts(
    cells: Array, moves: Moves, stream: Any, first: int, last: int, scratch: Array
) -> None:
    """Apply the attempts numbered from `first` up to `last` to the flattened cells."""
    sites, neighbours, outcomes = scratch[0], scratch[1], moves.outcomes
    # A change of pace renumbers the attempts, so it takes other draws, lest any be used twice.
    origin = draw(u64(stream) + u64(moves.per_epoch))
    for begin in range(first, last, BLOCK):
        count = min(BLOCK, last - begin)
        _draw_block(origin + u64(begin) * STRIDE, count, moves, scratch)
        for k in range(count):
            site, band, neighbour = sites[k] >> u32(8), sites[k] & u32(0xFF), neighbours[k]
            outcome = outcomes[(band + cells[site]) * u64(MOST_STATES) + cells[neighbour]]
            if not moves.one_sided:
                cells[site] = outcome
            cells[neighbour] = outcome >> 8


@kernel
def populate(cells: Array, pattern: Array, thresholds: Array, stream: Any) -> None:
    """Copy the pattern, drawing its random sites. `thresholds` are the cumulative shares."""
    for k in range(len(cells)):
        chance, state = uniform(draw(u64(stream) + u64(k) * STRIDE)), 0
        for threshold in thresholds:
            state += chance >= threshold
        cells[k] = state if pattern[k] == AT_RANDOM else pattern[k]


@kernel
def count_state(cells: Array, state: int) -> int:
    # Narrow sums, so that more of them fit in a vector.
    count, wanted = u32(0), np.uint8(state)
    for k in range(len(cells)):
        count = u32(count + (cells[k] == wanted))
    return int(count)


def thresholds_of(shares: Sequence[float]) -> Array:
    """What `populate` takes. An absent last species has no chance at all, despite rounding."""
    totals = np.cumsum(shares)
    return totals[:-1] / totals[-1]


@dataclass
class Lattice:
    """One run. `cells` is flattened, and changes in place."""

    moves: Moves
    stream: np.uint64
    cells: Array
    attempts: int = 0

    @classmethod
    def start(
        cls, moves: Moves, stream: np.uint64, pattern: Array, shares: Sequence[float]
    ) -> "Lattice":
        cells = np.empty(pattern.size, np.uint8)
        populate(cells, pattern.ravel(), thresholds_of(shares), stream)
        return cls(moves, stream, cells)

    @property
    def epoch(self) -> float:
        return self.attempts / self.moves.per_epoch

    @property
    def grid(self) -> Array:
        return self.cells.reshape(self.moves.size, self.moves.size)

    def advance_to(self, attempts: int) -> None:
        make_attempts(self.cells, self.moves, self.stream, self.attempts, attempts, new_scratch())
        self.attempts = attempts

    def shares(self) -> Array:
        """The fraction of the sites in each state, the empty one last."""
        counts = [count_state(self.cells, state) for state in range(self.moves.species + 1)]
        return np.array(counts) / self.cells.size
