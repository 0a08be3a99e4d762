"""A bifurcation diagram of any model, or of any game."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Self

import numpy as np

from cyclic_dash.models.model import Array, Model
from cyclic_dash.solvers.continuation.diagram import Diagram
from cyclic_dash.solvers.continuation.family import Family, survey
from cyclic_dash.solvers.continuation.work import paced
from cyclic_dash.solvers.deterministic.attractors import attractor_of
from cyclic_dash.solvers.deterministic.ode import State
from cyclic_dash.solvers.needs import Declined
from cyclic_dash.studies.fields import Name
from cyclic_dash.studies.game.params import PAYOFFS, GameParams
from cyclic_dash.studies.matrix import Matrix
from cyclic_dash.studies.model.branch_diagram import Report
from cyclic_dash.studies.model.params import ModelParams, name_in
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.model.varying import High, Low, window
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.study import Answer, Study

# For the search for a cycle at each end of the window, in rough seconds.
BUDGET = 0.3
UNKNOWN = dict.fromkeys(("folds", "hopfs", "branch_points"))


class Varying(Params):
    """Goes with the parameters of a model or of a game."""

    vary: Annotated[str, Name("Against", "The first parameter")] = ""
    low: Low = None
    high: High = None

    def network(self) -> Model:
        raise NotImplementedError

    def varied(self) -> str:
        model = self.network()
        return name_in(model, self.vary or (*model.constants, *model.species)[0], "vary")

    def present_value(self) -> float:
        model = self.network()
        start = model.readings(model.start, model.p)
        names, values = (*model.constants, *model.species), (*model.p, *start)
        return float(values[names.index(self.varied())])

    def window(self) -> tuple[float, float]:
        """Zero is left out if it can be, since most models are degenerate there."""
        now = self.present_value()
        usual = (
            (min(4 * now, now / 10), max(4 * now, now / 10))
            if now
            else (0, 0.1 if self.varied() == "mu" else 1)
        )
        return window(self.low, self.high, usual)

    def implied(self) -> Mapping[str, Any]:
        low, high = self.window()
        return {**super().implied(), "low": low, "high": high}

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"vary": self.network().constants}

    def outdated(self, before: Self) -> dict[str, object]:
        stale = super().outdated(before)
        moved = "vary" in stale or self.vary != before.vary
        return stale | dict.fromkeys(("low", "high") * moved)


class BranchParams(GameParams, ModelParams, Varying):
    payoff: Annotated[Matrix | None, replace(PAYOFFS, optional=True)] = None  # type: ignore[assignment]

    def check(self) -> None:
        if self.payoff and self.model != ModelParams().model:
            raise Refusal("payoff", "give a model or a game's payoffs, and not both.")
        if self.payoff and self.dynamic == "best-response":
            raise Refusal("dynamic", "best response jumps, so it has no branches. Try logit.")
        (GameParams if self.payoff else ModelParams).check(self)
        self.window()

    def unused(self) -> Collection[str]:
        if self.payoff:
            return ("model", *GameParams.unused(self))
        return GameParams.fields().keys() - ModelParams.fields().keys()

    def network(self) -> Model:
        return GameParams.network(self) if self.payoff else ModelParams.network(self)


def run(params: BranchParams) -> Iterator[Answer]:
    """Equilibria and limit cycles of any model or game against one parameter."""
    model, varied = params.network(), params.varied()
    known = {"vary": varied, "species": list(model.species)}
    try:
        family = yield from meanwhile(survey(model, {varied: params.window()}), UNKNOWN, (0, 0))
        diagram = Diagram(family)
        report = Report(diagram, "value", varied, model.species)
        for progress in paced(diagram.follow(partial(_stable_turn, family))):
            answer = report.answer(progress)
            yield replace(answer, summary={**answer.summary, **known})
        answer = report.answer(1)
        yield replace(answer, summary={**answer.summary, **known})
    except Declined as declined:
        yield Answer({**UNKNOWN, **known}, status="out of range", notes=(str(declined),))


def _stable_turn(family: Family, value: float) -> tuple[Array, Array] | None:
    p, start = family.constants_at(value), family.start_at(value)
    if not np.isfinite([*p, *start]).all():
        return None
    cycle = attractor_of(family.model, p, State.of(start), BUDGET)
    if cycle.kind != "limit cycle":
        return None
    turn = cycle.one_turn(family.model, p, 8000)
    return turn.times, turn.densities


STUDY = Study("model-branch", BranchParams, run)
