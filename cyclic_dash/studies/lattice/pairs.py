"""The pair approximation's orbit and interior fixed point: Merckens et al. (2009), section 4."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.lattice import Contacts
from cyclic_dash.models.model import Array
from cyclic_dash.models.pairs import Bonds, pair_model
from cyclic_dash.models.webs import MOST_SPECIES, Web
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, polish
from cyclic_dash.solvers.deterministic.ode import TOLERANCE, State
from cyclic_dash.studies.common import DURATION
from cyclic_dash.studies.fields import Number, Numbers
from cyclic_dash.studies.lattice.approximations import pair_approximation
from cyclic_dash.studies.lattice.lattice import THEORY_BUDGET
from cyclic_dash.studies.lattice.lattice_setup import WebParams
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Answer, Status, Study, Table

# The duration times the fastest rate. It keeps the study quick.
LONGEST = 5000


class PairsParams(WebParams):
    start: Annotated[
        tuple[float, ...] | None,
        Numbers(
            "Start",
            Number("share", 1e-20, 1, or_zero=True),
            2,
            math.comb(MOST_SPECIES + 1, 2),
            optional=True,
            help="The shares of independent sites, or the pairs, as in RR, RP, RS, PP, PS, SS.",
        ),
    ] = (0.2, 0.1, 0.1, 0.1, 0.1, 0.1)
    t_end: Annotated[float, replace(DURATION, high=1e6)] = 250

    def check(self) -> None:
        web, kinds, start = self.web(), self.kinds(), self.shares()
        if not web.arrows:
            raise Refusal("invasions", "nothing can happen when all the rates are 0.")
        if len(start) not in (kinds.species, len(kinds.orderings)):
            needed = f"{kinds.species} shares or {len(kinds.orderings)} pairs are needed"
            raise Refusal("start", f"{needed}, not {len(start)} numbers.")
        paired = len(start) > kinds.species
        total = math.fsum(kinds.orderings * start if paired else start)
        if abs(total - 1) > 0.0101:
            what = "the pairs, with each unlike one counted twice," if paired else "the shares"
            raise Refusal("start", f"{what} add up to {total:.6g}, and must add up to 1.")
        if self.t_end > (longest := LONGEST / web.matrix.max()):
            raise Refusal("t_end", f"at these rates it can be {longest:g} at most.")

    def kinds(self) -> Bonds:
        return Bonds(len(self.web().names))

    def pair_names(self) -> list[str]:
        return self.kinds().names(self.web().names)

    def bonds(self) -> Array:
        kinds, start = self.kinds(), self.shares()
        bonds = kinds.independent(start) if len(start) == kinds.species else kinds.orderings * start
        return np.asarray(bonds / math.fsum(bonds))


def interior_point(web: Web, contacts: Contacts) -> Equilibrium | None:
    """Newton starts from the mean field's, or from equal shares if that has none."""
    count = len(web.names)
    if not web.on_cycles().any(axis=0).all():
        return None
    system = np.vstack([web.payoff() / web.matrix.max(), np.ones(count)])
    balance = np.linalg.lstsq(system, np.eye(count + 1)[-1], rcond=None)[0]
    shares = balance / balance.sum() if balance.min() > 0 else np.full(count, 1 / count)
    found = polish(*pair_model(web, contacts), Bonds(count).independent(shares))
    return found if found and found.point.min() > 1e-14 else None


def run(params: PairsParams) -> Iterator[Answer]:
    """The pair approximation to the invasion rule: an orbit, and the interior fixed point."""
    web, kinds = params.web(), params.kinds()
    theory = pair_approximation(web, params.contacts())
    samples = int(np.clip(3 * web.matrix.max() * params.t_end, 400, 6000))
    times = np.linspace(0, params.t_end, samples + 1)
    keys = ("growth_rate", "frequency", "fixed_point", "final", "final_pairs")
    summary: dict[str, Any] = {"species": list(web.names), **dict.fromkeys(keys)}
    start = State.of(params.bonds())
    work = theory.following(start, times, tolerance=TOLERANCE, budget=THEORY_BUDGET)
    orbit = yield from meanwhile(work, dict(summary), (0, 1))
    tables = {"orbit": {"t": orbit.times, **_columns(params, orbit.densities)}}
    notes = []
    if centre := interior_point(web, params.contacts()):
        leading = centre.eigenvalues[0]
        summary |= {
            "growth_rate": float(leading.real),
            "frequency": abs(float(leading.imag)),
            "fixed_point": (centre.point / kinds.orderings).tolist(),
        }
        stability = np.array([centre.stability])
        tables["fixed point"] = {**_columns(params, centre.point[:, None]), "stability": stability}
        values = centre.eigenvalues
        tables["eigenvalues"] = {"real part": values.real, "imaginary part": values.imag}
    else:
        notes.append("No fixed point was found that holds every species at these rates.")

    status: Status = "done"
    if orbit.stop:
        status = "budget" if orbit.stop.cause == "budget" else "out of range"
        cause = "Its budget of work is used up." if status == "budget" else orbit.stop.sentence
        notes.append(f"The orbit ends at t = {orbit.times[-1]:.4g}. {cause}")
    else:
        last = orbit.densities[:, -1]
        summary["final"] = kinds.shares_in(last).tolist()
        summary["final_pairs"] = (last / kinds.orderings).tolist()
    yield Answer(summary, tables, status, tuple(notes))


def _columns(params: PairsParams, bonds: Array) -> Table:
    kinds, names = params.kinds(), params.pair_names() + params.columns()
    columns = np.vstack([bonds / kinds.orderings[:, None], kinds.shares_in(bonds)])
    return dict(zip(names, columns, strict=True))


STUDY = Study("pairs", PairsParams, run)
