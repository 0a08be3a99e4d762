"""Three competitors with mutation (Jaramillo, Mrad and Stepien 2023, eq. 6):

    ṁ₁ = m₁(1 − m₁ − αm₂ − βm₃) + μ(m₂ + m₃ − 2m₁), and cyclically.

The total is not fixed. Without mutation this is the model of May and Leonard (1975).
"""

from numba.extending import register_jitable

from cyclic_dash.models.model import Model, Values
from cyclic_dash.models.simplex import CONVERSIONS

BIRTHS = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
DEATHS = ((-1, 0, 0), (0, -1, 0), (0, 0, -1))


@register_jitable(inline="always")
def competition_rates(x: Values, p: Values) -> Values:
    a, b, c = x
    alpha, beta, mu = p
    from_a, from_b, from_c = mu * a, mu * b, mu * c
    return (
        a,
        b,
        c,
        a * (a + alpha * b + beta * c),
        b * (b + alpha * c + beta * a),
        c * (c + alpha * a + beta * b),
        from_a,
        from_b,
        from_c,
        from_b,
        from_c,
        from_a,
    )


MAY_LEONARD = Model(
    (*BIRTHS, *DEATHS, *CONVERSIONS), competition_rates, ("alpha", "beta", "mu"), cyclic=True
)
