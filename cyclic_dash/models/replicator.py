"""Four populations whose mean field is the replicator–mutator equation

    ẋ_i = x_i((Px)_i − x·Px) + μ(1 − 3x_i).

They differ in their noise. Yang's β is Mobilia's ε − 1.
"""

import numpy as np
from numba.extending import register_jitable

from cyclic_dash.models.model import Array, Constants, Model, Values
from cyclic_dash.models.simplex import CONVERSIONS


@register_jitable(inline="always")
def minimal_rates(x: Values, p: Values) -> Values:
    """Yang et al. (2017), eqs. 4–8, with reactions of equal jump merged."""
    a, b, c = x
    beta, mu = p
    return (
        a * (b * (1 + beta * b) + mu),
        b * (c * (1 + beta * c) + mu),
        c * (a * (1 + beta * a) + mu),
        mu * b,
        mu * c,
        mu * a,
    )


@register_jitable(inline="always")
def noisy_rates(x: Values, p: Values) -> Values:
    """Yang et al. (2017), section 4 and eq. 45: A + 2B also reacts backwards, at rate 1."""
    a, b, c = x
    beta, mu = p
    return (
        a * (b * (1 + (1 + beta) * b) + mu),
        b * (c * (1 + (1 + beta) * c) + mu),
        c * (a * (1 + (1 + beta) * a) + mu),
        b * (a * b + mu),
        c * (b * c + mu),
        a * (c * a + mu),
    )


@register_jitable(inline="always")
def imitation_rates(x: Values, p: Values) -> Values:
    """Two players meet a third, and the one who earns less copies the other.

    The rate is the difference in payoff, so no rate is negative, whatever the matrix.
    """
    a, b, c = x
    mu = p[18]
    return (
        a * (b * (p[0] * a + p[1] * b + p[2] * c) + mu),
        b * (c * (p[3] * a + p[4] * b + p[5] * c) + mu),
        c * (a * (p[6] * a + p[7] * b + p[8] * c) + mu),
        b * (a * (p[9] * a + p[10] * b + p[11] * c) + mu),
        c * (b * (p[12] * a + p[13] * b + p[14] * c) + mu),
        a * (c * (p[15] * a + p[16] * b + p[17] * c) + mu),
    )


@register_jitable(inline="always")
def moran_rates(x: Values, p: Values) -> Values:
    """Mobilia (2010), eq. 10: i turns into j at (1 + π_j − π̄)·x_i·x_j + μ·x_i.

    For ε > 1 the first factor goes negative near the corners.
    """
    a, b, c = x
    epsilon, mu = p
    base = 1 - (1 - epsilon) * (a * b + b * c + c * a)
    to_a = (base + c - epsilon * b) * a + mu
    to_b = (base + a - epsilon * c) * b + mu
    to_c = (base + b - epsilon * a) * c + mu
    return a * to_b, b * to_c, c * to_a, b * to_a, c * to_b, a * to_c


SCHEMES = {
    "minimal": Model(CONVERSIONS, minimal_rates, ("beta", "mu"), cyclic=True),
    "noisy": Model(CONVERSIONS, noisy_rates, ("beta", "mu"), cyclic=True),
}
MORAN = Model(CONVERSIONS, moran_rates, ("epsilon", "mu"), cyclic=True, clamped=True)
IMITATION = Model(CONVERSIONS, imitation_rates, (*(f"gain{k}" for k in range(18)), "mu"))


def imitation_constants(payoff: Array, mu: float) -> Constants:
    """What each conversion gains against each third player, where it gains, and then μ."""
    gains = np.maximum(IMITATION.stoichiometry @ payoff, 0)
    return (*gains.ravel().tolist(), mu)


def cyclic_payoff(epsilon: float) -> Array:
    """Mobilia (2010): a win earns 1 and a loss costs ε."""
    return np.array([[0, -epsilon, 1], [1, 0, -epsilon], [-epsilon, 1, 0]], dtype=float)
