"""The lattice's two deterministic approximations: the mean field, and pairs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from cyclic_dash.models.lattice import Contacts, Rule, invasion, mobile
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.pairs import Bonds, pair_model
from cyclic_dash.models.webs import Web
from cyclic_dash.solvers.deterministic.coordinates import SMALLEST_SHARE
from cyclic_dash.solvers.deterministic.ode import Orbit, Sliced, State, Stop, following


@dataclass(frozen=True)
class Approximation:
    model: Model
    constants: Constants
    # From a lattice to the model's densities, and from those to the species' shares.
    from_grid: Callable[[Array], Array]
    to_shares: Callable[[Array], Array]
    # A rare density may come back, at a time that depends on just how rare it was.
    delicate: bool

    def start(self, grid: Array) -> State:
        return State.of(self.from_grid(grid))

    def following(self, start: State, times: Array, **options: float) -> Sliced[Orbit]:
        """The orbit ends early where a density that matters is too small for the integrator."""
        options = {"tolerance": 1e-8, **options}
        orbit = yield from following(self.model, self.constants, start, times, **options)
        too_rare = (np.isfinite(orbit.logs) & (orbit.logs < math.log(SMALLEST_SHARE))).any(axis=0)
        if not (self.delicate and too_rare.any()):
            return orbit
        end = int(too_rare.argmax())
        stop = Stop("undefined", f"A density becomes rarer than {SMALLEST_SHARE:g}.")
        return Orbit(orbit.times[:end], orbit.logs[:, :end], orbit.densities[:, :end], stop)


def pair_approximation(web: Web, contacts: Contacts) -> Approximation:
    bonds = Bonds(len(web.names))
    from_grid = partial(bonds.on, neighbours=contacts.neighbours)
    cyclic = bool(web.on_cycles().any())
    return Approximation(*pair_model(web, contacts), from_grid, bonds.shares_in, cyclic)


def _mean_field(rule: Rule, *, delicate: bool) -> Approximation:
    model = rule.mean_field()

    def shares_on(grid: Array) -> Array:
        return np.bincount(grid.ravel(), minlength=len(model.species)) / grid.size

    return Approximation(model, model.p, shares_on, lambda x: x[: rule.species], delicate)


@lru_cache(maxsize=32)
def approximations(rule: str, web: Web, contacts: Contacts) -> dict[str, Approximation]:
    """There are none if nothing can happen."""
    if not web.arrows:
        return {}
    if rule == "mobile":
        return {"mean field": _mean_field(mobile(web, 0), delicate=bool(web.on_cycles().any()))}
    return {
        "mean field": _mean_field(invasion(web), delicate=False),
        "pair approximation": pair_approximation(web, contacts),
    }
