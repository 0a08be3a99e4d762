"""A population whose mean field is the replicator–mutator equation of a game P:

ẋ_i = x_i((Px)_i − x·Px) + μ(1 − 3x_i).
"""

from dataclasses import replace

import numpy as np

from cyclic_dash.models.expression import name, total
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.simplex import CONVERSIONS, SPECIES


def _imitation() -> Model:
    """Two players meet a third, and the one who earns less copies the other.

    The rate is the difference in payoff, so no rate is negative, whatever the matrix.
    """
    x = [name(each) for each in SPECIES]
    gains = [[f"gain{k}_{third}" for third in SPECIES] for k in range(len(CONVERSIONS))]
    rates = []
    for jump, row in zip(CONVERSIONS, gains, strict=True):
        gain = total(name(each) * third for each, third in zip(row, x, strict=True))
        rates.append(x[jump.index(-1)] * (x[jump.index(1)] * gain + name("mu")))
    values = dict.fromkeys([*(each for row in gains for each in row), "mu"], 0.0)
    return replace(Model.from_jumps(SPECIES, CONVERSIONS, rates, values), inlined=True)


IMITATION = _imitation()


def imitation_constants(payoff: Array, mu: float) -> Constants:
    """What each conversion gains against each third player, where it gains, and then μ."""
    gains = np.maximum(IMITATION.stoichiometry @ payoff, 0)
    return (*gains.ravel().tolist(), mu)


def cyclic_payoff(epsilon: float) -> Array:
    """Mobilia (2010): a win earns 1 and a loss costs ε."""
    return np.array([[0, -epsilon, 1], [1, 0, -epsilon], [-epsilon, 1, 0]], dtype=float)
