"""A bifurcation diagram: every branch of equilibria and of cycles as one parameter varies."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any

from cyclic_dash.solvers.continuation.branches import find_branches
from cyclic_dash.solvers.continuation.cycles import CycleBranch
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.deterministic.attractors import Attractor, central_attractor
from cyclic_dash.studies.bifurcation.branch_diagram import Diagram
from cyclic_dash.studies.bifurcation.branch_theory import normal_form_table, series_table
from cyclic_dash.studies.bifurcation.families import (
    FREE,
    Alpha,
    Beta,
    Epsilon,
    Mu,
    Setting,
    Window,
    check_window,
    competitors_equilibria,
)
from cyclic_dash.studies.bifurcation.may_leonard import cycle_round
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.theory.period_laws import hopf_mutation_rate

VARIABLE = {"may-leonard": ("alpha", "beta", "both", "mu"), "replicator": ("epsilon", "mu")}
# About 0.1 s of work.
CYCLES_AT_A_TIME = 8

Low = Annotated[float | None, Number("Branches from", 0, 20, optional=True)]
High = Annotated[
    float | None,
    Number("Branches up to", 0, 20, optional=True, help="Leave these empty for the usual window."),
]


def varying(*names: str) -> Choice:
    return Choice("Branches against", {name: FREE[name].symbol for name in names})


class BranchParams(Params):
    model: Annotated[
        str, Choice("Model", {"may-leonard": "May–Leonard", "replicator": "Replicator–mutator"})
    ] = "may-leonard"
    alpha: Alpha = 0.8
    beta: Beta = 2
    epsilon: Epsilon = 1.5
    mu: Mu = 0.03
    vary: Annotated[str, varying(*FREE)] = "mu"
    low: Low = None
    high: High = None

    def check(self) -> None:
        if self.vary not in VARIABLE[self.model]:
            known = ", ".join(VARIABLE[self.model])
            raise Refusal("vary", f"the {self.model} model has no {self.vary}. Try {known}.")
        check_window(self.vary, self.window(), "high" if self.low is None else "low", "high")

    def unused(self) -> Collection[str]:
        others = ("alpha", "beta") if self.model == "replicator" else ("epsilon",)
        return (*others, *(("alpha", "beta") if self.vary == "both" else (self.vary,)))

    def window(self) -> Window:
        given = {name: value for name, value in self if name not in self.unused()}
        return self.low or 0.0, usual_window(self.vary, given)[
            1
        ] if self.high is None else self.high


def usual_window(vary: str, values: Mapping[str, Any]) -> Window:
    """One that shows what there is to see. A game's reaches a little past its Hopf point."""
    if vary == "mu" and "epsilon" in values:
        past_hopf = float(f"{1.5 * hopf_mutation_rate(values['epsilon'] - 1):.1g}")
        return 0.0, min(past_hopf, 1) if past_hopf > 0.001 else 0.05
    return 0.0, {"epsilon": 3.0, "mu": 0.15}.get(vary, 8.0)


def run(params: BranchParams) -> Iterator[Answer]:
    """Equilibria and limit cycles against one parameter, with their folds and Hopf points."""
    setting = Setting(params.model, dict(params))
    family = setting.family(**{params.vary: params.window()})
    diagram = Diagram(family, params.vary)
    for branch in find_branches(family):
        diagram.add(branch)
        if len(diagram.branches) % 3 == 2:
            yield diagram.answer(0.1)
    yield diagram.answer(0.2)

    for done, cycles in enumerate(_cycle_branches(family, diagram)):
        diagram.cycles.append(cycles)
        for count, _ in enumerate(cycles, 1):
            if count % CYCLES_AT_A_TIME == 0:
                yield diagram.answer(0.95 - 0.75 * 0.5 ** (done + min(count / 50, 1)))
    yield diagram.answer(0.95)

    if params.model == "replicator":
        diagram.theory["normal form"] = normal_form_table(family, params.vary)
    else:
        diagram.theory["series"] = series_table(family, params.vary)
    yield diagram.answer(1)


def _cycle_branches(family: Family, diagram: Diagram) -> Iterator[CycleBranch]:
    """From each Hopf point, and then from any cycle at an end of the window that those missed."""
    for hopf in diagram.distinct("Hopf"):
        yield CycleBranch.from_hopf(family, hopf)
    for edge, value in enumerate(family.windows[0]):
        cycle = _stable_cycle(family, value)
        if cycle is None or cycle.period is None:
            continue
        reached = (branch.last_value for branch in diagram.cycles if branch.ending == "window")
        if any(math.isclose(last, value, abs_tol=1e-9) for last in reached):
            continue
        turn = cycle.one_turn(family.model, family.constants_at(value), 8000)
        if branch := CycleBranch.from_edge(family, edge, turn):
            yield branch


def _stable_cycle(family: Family, value: float) -> Attractor | None:
    p = family.constants_at(value)
    if not family.model.closed:
        return cycle_round(*competitors_equilibria(p), p)
    attractor = central_attractor(family.model, p)
    return attractor if attractor.kind == "limit cycle" else None


STUDY = Study("branch", BranchParams, run)
