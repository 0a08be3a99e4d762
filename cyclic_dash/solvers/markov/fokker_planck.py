"""The Fokker–Planck equation of a model, as a Markov chain on a grid.

Each pair of opposite jumps ±s adds a one-dimensional operator along s, with velocity v = r₊ − r₋
and diffusion D = (r₊ + r₋)/2N. Its flux vP − ∂(DP) between neighbouring cells is that of
Scharfetter and Gummel (1969). What leaves one cell enters the next, and no rate is negative, so
the scheme conserves probability and keeps it positive at any spacing h. Its error is of order h².
"""

import numpy as np
from scipy.special import exprel

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.text import title_of
from cyclic_dash.solvers.markov.chain import Chain, neighbours
from cyclic_dash.solvers.markov.elimination import announce
from cyclic_dash.solvers.needs import require, steady_rates, whole_individuals


def opposite_jumps(model: Model) -> str | None:
    """Along a lone jump v/D is 2N, so cells would have to be finer than one individual."""
    for jump, (reaction, *_) in model.channels.items():
        if tuple(-step for step in jump) not in model.channels:
            title = quoted(title_of(model, reaction))
            return f"an opposite to every jump, and nothing undoes {title}"
    return None


def discretise(
    model: Model, p: Constants, size: float, cells: Array, centres: Array, spacing: float
) -> Chain:
    """The chain on integer `cells`, whose densities are `centres`. Both are (species, cells).

    Nothing flows through the grid's edge.
    """
    require(model, "The Fokker–Planck grid", whole_individuals, steady_rates, opposite_jumps)

    def along(jump: tuple[int, ...], x: Array) -> tuple[Array, Array]:
        pair = [model.jumps.index(jump), model.jumps.index(tuple(-step for step in jump))]
        forth, back = np.maximum(model.rate_table(x, p)[pair], 0)
        return forth - back, (forth + back) / (2 * size)

    targets = neighbours(model, cells)
    rates = np.zeros(targets.shape)
    for jump, rate, inside in zip(model.jumps, rates, targets >= 0, strict=True):
        here = centres[:, inside]
        velocity, diffusion = along(jump, here + spacing / 2 * np.array(jump)[:, None])
        peclet = spacing * velocity / np.where(diffusion > 0, diffusion, 1)
        rate[inside] = along(jump, here)[1] / spacing**2 / exprel(-peclet)
    announce(cells.shape[1])
    return Chain(model, cells, targets, rates)
