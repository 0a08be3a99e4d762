"""Exact simulation of a lattice rule, one attempt at a time.

An attempt picks a site, one of its neighbours and a chance, all from one 64-bit draw, and shortcuts
take a second. None of these depends on the lattice, so a block of attempts is drawn in vectorised
loops, and then applied in order through a table. Attempt number k always has the same draws, so a
run does not depend on where it is interrupted, and can go on from just its cells and its clock.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclic_dash.models.lattice import AT_RANDOM, STEPS
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.random import STRIDE, draw, uniform
from cyclic_dash.solvers.lattice.moves import MOST_STATES, Moves

# A block's draws stay in the fastest cache.
BLOCK = 512
# Threads can't be killed, so a kernel call stays near 50 ms.
ATTEMPTS_PER_CALL = 20_000_000

u32, u64 = np.uint32, np.uint64
# Each direction's step plus one, in two bits. A shift vectorises where an array's lookup would not.
_DOWN, _ACROSS = (
    u32(sum(step[axis] + 1 << 2 * k for k, step in enumerate(STEPS))) for axis in (0, 1)
)


@inline
def new_scratch() -> Array:
    return np.empty((3, BLOCK), u32)


@inline
def _stepped(place: Any, steps: Any, shift: Any, size: Any) -> Any:
    """A coordinate after a step round the torus. Below zero it wraps to a huge number."""
    moved = u32(place + u32(u32(steps >> shift) & u32(3)) - u32(1))
    return min(min(moved, u32(moved + size)), u32(moved - size))


@inline
def _draw_block(position: Any, count: int, moves: Moves, scratch: Array) -> None:
    """Leave each attempt's site, with its band in the low byte, and its neighbour in `scratch`."""
    sites, neighbours, chances = scratch[0], scratch[1], scratch[2]
    size, directions = u32(moves.size), u32(moves.neighbours)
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
        shift = u32(u32(u32(spare >> u32(3)) * directions) >> u32(28)) & u32(14)
        sites[b] = (row * size + column) << u32(8)
        row, column = _stepped(row, _DOWN, shift, size), _stepped(column, _ACROSS, shift, size)
        neighbours[b] = row * size + column
    for cut in moves.cuts:
        for c in range(count):
            sites[c] += u32(MOST_STATES) * u32(chances[c] >= cut)


@inline
def _draw_shortcuts(position: Any, count: int, moves: Moves, neighbours: Array) -> None:
    """Replace some of the neighbours by sites from anywhere."""
    sites = u64(u32(moves.size**2))
    for a in range(count):
        bits = draw(position)
        position += STRIDE
        anywhere = u32(u64(u32(bits)) * sites >> u64(32))
        neighbours[a] = anywhere if bits >> u64(32) < u64(moves.shortcuts) else neighbours[a]


@inline
def _apply_block(cells: Array, count: int, moves: Moves, scratch: Array, limited: bool) -> None:
    sites, neighbours, chances = scratch[0], scratch[1], scratch[2]
    for k in range(count):
        site, band, neighbour = sites[k] >> u32(8), sites[k] & u32(0xFF), neighbours[k]
        own, other = cells[site], cells[neighbour]
        entry = (band + own) * u64(MOST_STATES) + other
        if limited:
            # The choice is arithmetic, since a branch on chance would often be mispredicted.
            kept, missed = u64(own) | u64(other) << u64(8), chances[k] > moves.limits[entry]
            outcome = kept ^ (kept ^ moves.outcomes[entry]) & u64(u64(missed) - u64(1))
        else:
            outcome = u64(moves.outcomes[entry])
        if not moves.one_sided:
            cells[site] = outcome
        cells[neighbour] = outcome >> u64(8)


@kernel
def make_attempts(
    cells: Array, moves: Moves, stream: Any, first: int, last: int, scratch: Array
) -> None:
    """Apply the attempts numbered from `first` up to `last` to the flattened cells."""
    # A change of pace renumbers the attempts, so it takes other draws, lest any be used twice.
    origin = draw(u64(stream) + u64(moves.per_epoch))
    for begin in range(first, last, BLOCK):
        count = min(BLOCK, last - begin)
        _draw_block(origin + u64(begin) * STRIDE, count, moves, scratch)
        if moves.shortcuts:
            _draw_shortcuts(draw(~origin) + u64(begin) * STRIDE, count, moves, scratch[1])
        if len(moves.limits):
            _apply_block(cells, count, moves, scratch, True)
        else:
            _apply_block(cells, count, moves, scratch, False)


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
