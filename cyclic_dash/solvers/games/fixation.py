"""One mutant's chance of taking over, and the long run when mutants are rare.

Chances are kept as logarithms, so that no size and no strength of selection overflows.
"""

import math

import numpy as np
from scipy.special import gammaln

from cyclic_dash.models.model import Array

# The Wright–Fisher chain is dense. Beyond this size its diffusion limit is used.
LARGEST_CHAIN = 500


def without_self(payoffs: Array, size: int) -> Array:
    """The game whose payoffs against the whole population are those against the others."""
    return (size * payoffs - payoffs.diagonal()[:, None]) / (size - 1)


def along_the_edge(pair: Array, size: int) -> Array:
    """What each of two strategies earns with 1, 2, … N − 1 of the second. Shape (2, N − 1)."""
    share = np.arange(1, size) / size
    return pair[:, :1] + (pair[:, 1:] - pair[:, :1]) * share


def by_single_steps(advantages: Array) -> tuple[float, float]:
    """For a chain that goes up e^advantage times as often as down: ρ = 1/Σ_k e^(−Σ_{j≤k} a_j).

    The logarithms of the chances of reaching the top from 1, and the bottom from N − 1.
    """
    heights = np.append(0, -np.cumsum(advantages))
    top = heights.max()
    whole = top + math.log(np.exp(np.maximum(heights - top, -700)).sum())
    return -whole, float(heights[-1] - whole)


def by_generations(advantages: Array) -> tuple[float, float]:
    """The same where each generation is a binomial sample, with the odds raised by e^advantage."""
    size = len(advantages) + 1
    # Sampling has twice the drift of single steps for the same noise (Kimura 1962).
    limit = by_single_steps(2 * advantages)
    if size > LARGEST_CHAIN:
        return limit
    counts = np.arange(size + 1)
    odds = (np.log(counts[1:-1] / counts[-2:0:-1]) + advantages)[:, None]
    ways = gammaln(size + 1) - gammaln(counts + 1) - gammaln(counts[::-1] + 1)
    steps = np.exp(ways + counts * odds - size * np.logaddexp(0, odds))
    # States are taken out with no subtraction (Grassmann, Taksar and Heyman 1985), which keeps a
    # tiny chance accurate. The two ends come first, and then the two starts.
    inner = np.unique([1, size - 1])
    order = np.concatenate([[0, size], inner, np.arange(2, size - 1)])
    table = steps[order[2:] - 1][:, order]
    with np.errstate(all="ignore"):
        for k in range(size - 2, len(inner) - 1, -1):
            table[:k, : k + 2] += np.outer(
                table[:k, k + 2], table[k, : k + 2] / table[k, : k + 2].sum()
            )
        found = []
        for own, end in ((0, 1), (len(inner) - 1, 0)):
            other = len(inner) - 1 - own
            onward = table[other, :2] / (table[other, :2].sum() + table[other, 2 + own])
            ends = table[own, :2] + (other != own) * table[own, 2 + other] * onward
            found.append(float(np.log(ends[end] / ends.sum())))
    # A chance below the smallest number is known only from the limit.
    up, down = (x if math.isfinite(x) else min(y, -700) for x, y in zip(found, limit, strict=True))
    return up, down


def abundance(log_chances: Array) -> Array:
    """The stationary distribution of the chain that moves from row to column at these rates."""
    logs = log_chances.copy()
    for k in range(len(logs) - 1, 0, -1):
        logs[:k, k] -= np.logaddexp.reduce(logs[k, :k])
        logs[:k, :k] = np.logaddexp(logs[:k, :k], logs[:k, k, None] + logs[k, :k])
    weights = np.zeros(len(logs))
    for k in range(1, len(logs)):
        weights[k] = np.logaddexp.reduce(weights[:k] + logs[:k, k])
    return np.exp(weights - np.logaddexp.reduce(weights))
