"""The approximations that are laid over a bifurcation diagram."""

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import MAY_LEONARD
from cyclic_dash.solvers.continuation.axes import Window
from cyclic_dash.solvers.continuation.taylor import equilibrium_series
from cyclic_dash.studies.bifurcation.families import ON_THE_AXIS, Setting
from cyclic_dash.studies.bifurcation.normal_form import Polar
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.study import Table
from cyclic_dash.theory.may_leonard import lone_species, two_species

POINTS = 90


def outer_series(alpha: float, beta: float, mu: float) -> Array:
    """The equilibria that grow from one species and from two, to second order in μ.

    Shape (2, species). They are positive only for α and β above 1, and are NaN elsewhere.
    """
    if min(alpha, beta) < 1 + 1e-6:
        return np.full((2, 3), np.nan)
    terms = [
        equilibrium_series(MAY_LEONARD, (alpha, beta, 0.0), "mu", point, 2)
        for point in (lone_species(), two_species(alpha, beta))
    ]
    return mu ** np.arange(3) @ np.array(terms)


def series_table(setting: Setting, vary: str, window: Window) -> Table:
    values = np.linspace(*window, POINTS)
    states = np.array([outer_series(*setting.at(**{vary: value}).constants) for value in values])
    # Towards α = 1 or β = 1 the series diverge. They stop once they make no sense.
    states[((states < -0.05) | (states > 1.2)).any(axis=-1)] = np.nan
    return {
        "from": np.repeat(["one species", "two species"], POINTS),
        vary: np.tile(values, 2),
        **by_species(np.vstack([states[:, 0], states[:, 1]]).T),
    }


def normal_form_table(setting: Setting, vary: str, window: Window) -> Table:
    """Over the part of the window where the centre repels."""
    ends = np.array(window)
    growth = np.array([Polar.at(setting.at(**{vary: end}).constants).growth_rate for end in ends])
    values = np.empty(0)
    if growth.max() > 2 * ON_THE_AXIS:
        # The growth rate is linear in both parameters, and the radius goes as its square root.
        order = np.argsort(growth)
        rates = (
            np.linspace(max(growth.min(), 2 * ON_THE_AXIS) ** 0.5, growth.max() ** 0.5, POINTS // 2)
            ** 2
        )
        values = np.sort(np.interp(rates, growth[order], ends[order]))
    forms = [Polar.at(setting.at(**{vary: value}).constants) for value in values]
    return {
        vary: values,
        "radius": np.array([form.radius for form in forms], dtype=float),
        "frequency": np.array([form.frequency for form in forms], dtype=float),
    }
