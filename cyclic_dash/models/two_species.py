"""The two populations of Russell and Blythe (2013), in which only the noise goes round.

Each has constants that add equally to a birth rate and to a death rate. They change the noise and
leave the mean field as it was.
"""

from numba.extending import register_jitable

from cyclic_dash.models.model import Model, Values


@register_jitable(inline="always")
def patch_rates(x: Values, constants: Values) -> Values:
    """Eqs. 4 and 15: A and B compete for the empty sites of a patch.

    `one` is one individual's share, 1/N, since none is its own cannibal. The mean field has 0.
    """
    x_a, x_b, empty = x
    a, d, c, p, r1, r2, one = constants
    return (
        2 * (a - r1) * x_a * empty,
        2 * (a - r2) * x_b * empty,
        x_a * (d - 2 * r1 + (c + 2 * r1) * (x_a - one) + 2 * (p + r1) * x_b),
        x_b * (d - 2 * r2 + (c + 2 * r2) * (x_b - one) + 2 * (p + r2) * x_a),
    )


@register_jitable(inline="always")
def ring_rates(x: Values, constants: Values) -> Values:
    """Eqs. 19 and 53, whose mean field rests anywhere on the circle of radius √q about (1, 1).

    The paper's propensities are K² times a polynomial, so each rate here is K times it.
    """
    a, b = x
    q, p1, p2, capacity = constants
    aa, bb, ab = a * a, b * b, a * b
    extra = ab * (p1 * bb + p2 * aa)
    births = 2 + aa + bb + 2 * ab
    return (
        capacity * (a * (births + 2 * aa) + extra),
        capacity * (b * (births + 2 * bb) + extra),
        capacity * (a * (q + 2 * b + a * (4 - q + (aa + bb))) + extra),
        capacity * (b * (q + 2 * a + b * (4 - q + (aa + bb))) + extra),
    )


PATCH = Model(
    ((1, 0, -1), (0, 1, -1), (-1, 0, 1), (0, -1, 1)),
    patch_rates,
    ("a", "d", "c", "p", "r1", "r2", "one"),
)
RING = Model(((1, 0), (0, 1), (-1, 0), (0, -1)), ring_rates, ("q", "p1", "p2", "K"))
