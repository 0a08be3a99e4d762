"""Poisson variates of any mean, from a stream of `random`."""

import math
from typing import Any

from cyclic_dash.solvers.kernels.compile import inline, kernel
from cyclic_dash.solvers.kernels.random import STRIDE, draw, logarithm, two_uniforms, uniform

# From this mean on, rejection is quicker than a search.
LARGE = 14.0


@inline
def poisson(mean: float, position: Any) -> tuple[float, Any]:
    """A variate, and the stream's next position."""
    if mean >= LARGE:
        return _by_rejection(mean, position)
    left, count = uniform(draw(position)), 0.0
    # e^−mean is at least 1 − mean, so a rare jump seldom needs the exponential.
    if left >= 1 - mean:
        chance = math.exp(-mean)
        while left >= chance > 0:
            count += 1
            left, chance = left - chance, chance * (mean / count)
    return count, position + STRIDE


@kernel
def _by_rejection(mean: float, position: Any) -> tuple[float, Any]:
    """The transformed rejection with squeeze of Hörmann (1993), with the constants given there."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = two_uniforms(draw(position))
        position += STRIDE
        inset = 0.5 - abs(u - 0.5)
        count = (2 * a / inset + b) * (u - 0.5) + mean + 0.43
        if not 0 <= count < 2.0**62:
            if mean < 2.0**61:
                continue
            return mean, position
        count = float(int(count))
        if inset >= 0.07 and (0.9277 - v) * (b - 2) >= 3.6224:
            return count, position
        height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / inset**2 + b)
        if (inset >= 0.013 or v <= inset) and _lies_under(height, count, mean):
            return count, position


@inline
def _lies_under(height: float, k: float, mean: float) -> bool:
    """Whether the chance of k is above a height. Stirling's series avoids a cancellation."""
    if k == 0:
        return logarithm(height) <= -mean
    r = 1 / k
    series = r * (1 / 12 - r * r * (1 / 360 - r * r / 1260))
    exponent = k - mean - k * math.log1p((k - mean) / mean) - series
    return logarithm(height * height * 2 * math.pi * k) <= 2 * exponent
