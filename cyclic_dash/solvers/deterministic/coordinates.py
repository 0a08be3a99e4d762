"""The coordinates in which an orbit is integrated, which are chosen species by species.

A species that can't reach zero is followed as u = ln x, with u̇ = ẋ/x. An amount of 1e-300 is then
as accurate as one of ½. One that starts at zero or is driven through it is followed as it is.

Kernels keep a state as a row: the time, then every ln |x|, then every x.
"""

import math
from typing import NamedTuple

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import inline, kernel, lean_kernel
from cyclic_dash.solvers.kernels.interpreter import run

# A plain species is read as zero where a step overshoots. A signed one may be negative.
LOGARITHMIC, PLAIN, SIGNED = range(3)
# Rates are evaluated at amounts no smaller than this, so that ẋ/x never becomes 0/0.
SMALLEST_SHARE = 1e-100


class Field(NamedTuple):
    """The velocity's program, and what else kernels need to know of one orbit."""

    code: Array
    registers: Array
    outputs: Array
    modes: Array
    # The logarithm of the least amount at which rates are evaluated.
    floor: float
    # The largest size that each species has had, and then the largest of all.
    peaks: Array
    # A row is a conservation law and its total.
    laws: Array
    # The orbit stops where section @ (1, logs, amounts) rises through zero.
    section: Array


@inline
def evaluate(code: Array, registers: Array, modes: Array, floor: float, time: float) -> None:
    """Run the program, with the coordinates in its first registers. Those become amounts."""
    for s in range(len(modes)):
        if modes[s] == LOGARITHMIC:
            registers[s] = math.exp(max(registers[s], floor))
        elif modes[s] == PLAIN:
            registers[s] = max(registers[s], 0.0)
    registers[len(modes)] = time
    run(code, registers)


@inline
def slope_of(s: int, registers: Array, outputs: Array, modes: Array) -> float:
    drift: float = registers[outputs[s]]
    return drift / registers[s] if modes[s] == LOGARITHMIC else drift


@inline
def coordinate(s: int, row: Array, modes: Array) -> float:
    return float(row[1 + s] if modes[s] == LOGARITHMIC else row[1 + len(modes) + s])


@inline
def record(s: int, u: float, row: Array, modes: Array) -> None:
    if modes[s] == LOGARITHMIC:
        row[1 + s], row[1 + len(modes) + s] = u, math.exp(u)
    else:
        x = max(u, 0.0) if modes[s] == PLAIN else u
        row[1 + s], row[1 + len(modes) + s] = math.log(abs(x)), x


@inline
def unit_of(s: int, u: float, modes: Array, peaks: Array) -> float:
    """What an error in a coordinate is measured against."""
    if modes[s] == LOGARITHMIC:
        return 1 + 1e-3 * abs(u)
    # A signed species may be a small difference of large terms, and so carry their rounding.
    least = 1e-12 * peaks[-1] if modes[s] == PLAIN else max(1e-4 * peaks[s], 1e-8 * peaks[-1])
    return float(max(abs(u), least, 1e-290))


@inline
def height_of(row: Array, section: Array) -> float:
    height = float(section[0])
    for k in range(1, len(row)):
        if section[k]:
            height += section[k] * row[k]
    return height


@lean_kernel
def conserve(row: Array, laws: Array, scratch: Array) -> float:
    """Restore the totals by the least relative changes, to first order. Returns the largest.

    The laws are made orthogonal in `scratch`, with the amounts as weights.
    """
    n, largest = laws.shape[1] - 1, 0.0
    for k in range(len(laws)):
        gross = 1e-300
        for s in range(n + 1):
            scratch[k, s] = laws[k, s]
        for s in range(n):
            gross += laws[k, s] ** 2 * abs(row[1 + n + s])
        for j in range(k):
            overlap = 0.0
            for s in range(n):
                overlap += scratch[k, s] * scratch[j, s] * abs(row[1 + n + s])
            for s in range(n + 1):
                scratch[k, s] -= overlap / scratch[j, n + 1] * scratch[j, s]
        # Where laws differ only in rare species, their rounding must not be put upon those.
        weight, missing = 1e-5 * gross, scratch[k, n]
        for s in range(n):
            weight += scratch[k, s] ** 2 * abs(row[1 + n + s])
            missing -= scratch[k, s] * row[1 + n + s]
        scratch[k, n + 1] = weight
        for s in range(n):
            change = min(max(scratch[k, s] * missing / weight, -0.5), 0.5)
            change = -change if row[1 + n + s] < 0 else change
            row[1 + s] += change if abs(change) < 1e-8 else math.log1p(change)
            row[1 + n + s] += change * row[1 + n + s]
            largest = max(largest, abs(change))
    return largest


@kernel
def conserve_each(rows: Array, laws: Array, scratch: Array) -> None:
    """To rounding, from any distance."""
    for k in range(len(rows)):
        for _ in range(40):
            if conserve(rows[k], laws, scratch) < 1e-11:
                break
