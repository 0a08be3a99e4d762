"""How the period of the rock–paper–scissors cycle scales (Yang et al. 2017, sections 3 and 4)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln

from cyclic_dash.models.model import Array


def hopf_mutation_rate(beta: float) -> float:
    """The mean field has a limit cycle for 0 < μ < β/18 (Mobilia 2010, eq. 5)."""
    return beta / 18


def logarithmic_law(beta: float, mu: ArrayLike) -> Array:
    """T = −3 ln(Kμ), the mean field's period as μ → 0 (eq. 27, with its constant worked out).

    Along an edge the invader's share grows from e^t as ȧ = a(1 − a)(1 + βa). The third species
    obeys a linear equation there, fed by mutation, and leaves the next corner as Kμe^t. So each
    third of the cycle takes −ln(Kμ). With ε = 1 + β, the integral for K is
    B(ε, 1/ε)·₂F₁(−2, 1/ε; ε + 1/ε; −β), and that series ends after three terms.
    """
    p, q = 1 + beta, 1 / (1 + beta)
    series = 1 + beta * q / (p + q) * (2 + beta * (q + 1) / (p + q + 1))
    return -3 * (np.log(mu) + betaln(p, q) + math.log(series))


def waiting_law(size: int, mu: ArrayLike) -> Array:
    """T = 3/(Nμ): the population waits at each corner for one mutant of the next species."""
    return 3 / (size * np.asarray(mu))


def edge_law(size: int, mu: float, fixation: float, hitting_time: float) -> float:
    """T = 3(1/(Nμ) + τ₁)/h̄₁: each attempt is a wait and a way along the edge (section 4.3).

    Its leading term is exact. Adding τ₁ overstates the rest, since the wait for the next mutant
    has in truth begun before the corner is reached.
    """
    return 3 * (1 / (size * mu) + hitting_time) / fixation


def hitting_time_bound(size: ArrayLike) -> Array:
    """The paper's upper bound on the time along an edge (eq. 40)."""
    return 4 * (1 + np.log(np.asarray(size) - 1))


def crossover(size: int) -> float:
    """The μ at which μN ln N = 1: about one mutation while the population crosses an edge."""
    return 1 / (size * math.log(size))


def region_two(size: int) -> tuple[float, float]:
    """The range of μ between regions III and I.

    The paper gives the crossover no width. Here it is a factor of ten on either side.
    """
    return crossover(size) / 10, crossover(size) * 10


def region(size: int, mu: float) -> str:
    low, high = region_two(size)
    return "III" if mu < low else "II" if mu <= high else "I"
