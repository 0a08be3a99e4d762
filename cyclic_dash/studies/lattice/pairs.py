"""The pair approximation's orbit and interior fixed point: Merckens et al. (2009), section 4."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.lattice import invasion
from cyclic_dash.models.model import Array, Constants
from cyclic_dash.models.pairs import BONDS, ORDERINGS, PAIRS, independent_bonds, shares_in
from cyclic_dash.solvers.deterministic.coordinates import SMALLEST_SHARE
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, polish
from cyclic_dash.solvers.deterministic.ode import TOLERANCE
from cyclic_dash.studies.common import DURATION, by_species
from cyclic_dash.studies.fields import Number, Numbers, Shares
from cyclic_dash.studies.lattice.approximations import pair_approximation
from cyclic_dash.studies.lattice.lattice_setup import Rates
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.parsing import Unreadable
from cyclic_dash.studies.study import Answer, Status, Study, Table

# The duration times the fastest rate. It keeps the study quick.
LONGEST = 5000


@dataclass(frozen=True, eq=False)
class _SharesOrPairs(Numbers):
    def read(self, given: Any) -> tuple[float, ...]:
        values = super().read(given)
        if len(values) == 3:
            return Shares(self.label).read(values)
        if len(values) != len(PAIRS):
            raise Unreadable(f"3 shares or 6 pairs are needed, not {len(values)} numbers")
        total = math.fsum(ORDERINGS * values)
        if abs(total - 1) > 0.0101:
            raise Unreadable(f"RR + PP + SS + 2(RP + RS + PS) is {total:.6g}, and must be 1")
        return values if abs(total - 1) < 1e-12 else tuple(each / total for each in values)

    def accepts(self) -> str:
        return "3 shares that add up to 1, or 6 pairs"


class PairsParams(Params):
    start: Annotated[
        tuple[float, ...],
        _SharesOrPairs(
            "Start",
            Number("share", 1e-20, 1, or_zero=True),
            3,
            len(PAIRS),
            help=f"Three shares of independent sites, or the six pairs {', '.join(PAIRS)}.",
        ),
    ] = (0.2, 0.1, 0.1, 0.1, 0.1, 0.1)
    rates: Rates = (1, 1, 1)
    t_end: Annotated[float, replace(DURATION, high=1e6)] = 250

    def check(self) -> None:
        longest = LONGEST / max(self.rates)
        if self.t_end > longest:
            raise Refusal("t_end", f"at these rates it can be {longest:g} at most.")

    def bonds(self) -> Array:
        return independent_bonds(self.start) if len(self.start) == 3 else ORDERINGS * self.start


def interior_point(rates: Constants) -> Equilibrium | None:
    """There is one only if every species can invade. Newton starts from the mean field's."""
    if not all(rates):
        return None
    payoff = invasion(rates).payoff()
    balance = np.cross(payoff[0], payoff[1])
    start = independent_bonds(balance / balance.sum())
    found = polish(BONDS, rates, start)
    return found if found and found.point.all() else None


def run(params: PairsParams) -> Iterator[Answer]:
    """The pair approximation to the invasion rule: an orbit, and the interior fixed point."""
    theory = pair_approximation(params.rates)
    samples = int(np.clip(3 * max(params.rates) * params.t_end, 400, 6000))
    times = np.linspace(0, params.t_end, samples + 1)
    orbit = theory.follow(theory.start(params.bonds()), times, tolerance=TOLERANCE)
    tables = {"orbit": {"t": orbit.times, **_columns(orbit.densities)}}
    summary: dict[str, Any] = dict.fromkeys(("growth_rate", "frequency", "fixed_point"))
    notes = []
    if centre := interior_point(theory.constants):
        leading = centre.eigenvalues[0]
        summary = {
            "growth_rate": float(leading.real),
            "frequency": abs(float(leading.imag)),
            "fixed_point": (centre.point / ORDERINGS).tolist(),
        }
        stability = np.array([centre.stability])
        tables["fixed point"] = {**_columns(centre.point[:, None]), "stability": stability}
        values = centre.eigenvalues
        tables["eigenvalues"] = {"real part": values.real, "imaginary part": values.imag}
    else:
        notes.append("No fixed point holds all three species at these rates.")

    last = orbit.densities[:, -1]
    summary["final"] = shares_in(last).tolist() if orbit.complete else None
    summary["final_pairs"] = (last / ORDERINGS).tolist() if orbit.complete else None
    status: Status = "done" if orbit.complete else "out of range"
    if not orbit.complete:
        notes.append(
            f"The orbit ends at t = {orbit.times[-1]:.4g}, where a pair becomes rarer than "
            f"{SMALLEST_SHARE:g}. Any real lattice lost a species long before."
        )
    yield Answer(summary, tables, status, tuple(notes))


def _columns(bonds: Array) -> Table:
    pairs = dict(zip(PAIRS, bonds / ORDERINGS[:, None], strict=True))
    return {**pairs, **by_species(shares_in(bonds))}


STUDY = Study("pairs", PairsParams, run)
