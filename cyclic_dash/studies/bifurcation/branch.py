"""A bifurcation diagram: every branch of equilibria and of cycles as one parameter varies."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Annotated, Any

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.solvers.continuation.axes import Window
from cyclic_dash.solvers.continuation.cycles import Cycle
from cyclic_dash.solvers.continuation.diagram import Diagram
from cyclic_dash.solvers.continuation.work import finished, paced
from cyclic_dash.solvers.deterministic.attractors import central_attractor
from cyclic_dash.studies.bifurcation.branch_theory import normal_form_table, series_table
from cyclic_dash.studies.bifurcation.families import (
    FREE,
    Alpha,
    Beta,
    Epsilon,
    Mu,
    Setting,
    check_window,
    competitors_equilibria,
)
from cyclic_dash.studies.bifurcation.may_leonard import cycle_round
from cyclic_dash.studies.bifurcation.normal_form import distances, mean_radius
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.model.branch_diagram import Report
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.theory.period_laws import hopf_mutation_rate

VARIABLE = {"may-leonard": ("alpha", "beta", "both", "mu"), "replicator": ("epsilon", "mu")}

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
    setting, window = Setting(params.model, dict(params)), params.window()
    diagram = Diagram(finished(setting.family(**{params.vary: window})))
    report = Report(diagram, params.vary, FREE[params.vary].symbol, SPECIES)
    if params.model == "replicator":
        report.measures = _radii
    for progress in paced(diagram.follow(partial(_stable_turn, setting, params.vary))):
        if diagram.branches:
            yield report.answer(progress)
    yield report.answer(0.95)

    if params.model == "replicator":
        report.theory["normal form"] = normal_form_table(setting, params.vary, window)
    else:
        report.theory["series"] = series_table(setting, params.vary, window)
    yield report.answer(1)


def _radii(cycle: Cycle) -> dict[str, float]:
    radii, mean = distances(cycle.states), mean_radius(cycle.times, cycle.states)
    return {"radius": mean, "least radius": radii.min(), "most radius": radii.max()}


def _stable_turn(setting: Setting, vary: str, value: float) -> tuple[Array, Array] | None:
    model, p = setting.model, setting.at(**{vary: value}).constants
    cycle = (
        central_attractor(model, p)
        if model.closed
        else cycle_round(competitors_equilibria(p)[0], p)
    )
    if cycle is None or cycle.kind != "limit cycle":
        return None
    turn = cycle.one_turn(model, p, 8000)
    return turn.times, turn.densities


STUDY = Study("branch", BranchParams, run)
