"""The Fokker–Planck equation of a model, as a Markov chain on a grid.

Each pair of opposite jumps ±s adds a one-dimensional operator along s, with velocity v = r₊ − r₋
and diffusion D = (r₊ + r₋)/2N. Its flux vP − ∂(DP) between neighbouring cells is that of
Scharfetter and Gummel (1969). What leaves one cell enters the next, and no rate is negative, so
the scheme conserves probability and keeps it positive at any spacing h. Its error is of order h².
"""

import numpy as np
from scipy.special import exprel

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.markov.master import Chain, neighbours


def discretise(
    model: Model, p: Constants, size: float, cells: Array, centres: Array, spacing: float
) -> Chain:
    """The chain on integer `cells`, whose densities are `centres`. Both are (species, cells).

    Every jump's opposite must be a jump too. Nothing flows through the grid's edge.
    """

    def along(jump: tuple[int, ...], x: Array) -> tuple[Array, Array]:
        pair = [model.jumps.index(jump), model.jumps.index(tuple(-step for step in jump))]
        forth, back = np.maximum(model.rate_table(x, p)[pair], 0)
        return forth - back, (forth + back) / (2 * size)

    targets = neighbours(model, cells)
    rates = np.zeros(targets.shape)
    for jump, rate, inside in zip(model.jumps, rates, targets >= 0, strict=True):
        here = centres[:, inside]
        velocity, diffusion = along(jump, here + spacing / 2 * np.array(jump)[:, None])
        rate[inside] = along(jump, here)[1] / spacing**2 / exprel(-spacing * velocity / diffusion)
    return Chain(model, cells, targets, rates)
